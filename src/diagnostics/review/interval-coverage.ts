import { mean, sum } from '../../numeric/stats.js';
import { builtInCheck } from '../check.js';

/** Coverage may fall this far below the level, in addition to three standard errors. */
const MAX_SHORTFALL = 0.05;

const shortPercent = (share: number): string => `${Number((100 * share).toFixed(1))}%`;

export const intervalCoverage = builtInCheck({
  type: 'interval-coverage',
  summary: "Measures how many held-out rows a regression's prediction intervals cover.",
  phase: 'fitted',
  findings: {
    'calibration.low-coverage': {
      severity: 'warning',
      meaning:
        'The prediction intervals cover clearly fewer held-out rows than `level` asks for. The held-out rows must differ from the training rows.',
      hint: 'Expect the same on new rows. Train on rows that are more like them, or raise `level`.',
    },
  },
  run({ final: { rule }, tested }) {
    const judged = tested.filter(({ intervalWidth }) => intervalWidth !== undefined);
    if (!rule.intervals || judged.length === 0) return undefined;
    const { level } = rule.intervals;
    const coverage = mean(judged.map(({ metrics }) => Number(metrics.coverage)));
    const error = Math.sqrt((level * (1 - level)) / sum(judged.map(({ sample }) => sample.truth.length)));
    const [aim, reached] = [level, coverage].map(shortPercent);
    const table = {
      title: 'Prediction intervals',
      columns: ['aim to cover', 'held-out rows covered', 'mean width'],
      rows: [[aim, reached, mean(judged.map(({ intervalWidth }) => Number(intervalWidth)))]],
    };
    const message = `The intervals aim to cover ${aim} of rows, but covered ${reached} of the held-out ones. Those rows must differ from the training rows. Expect the same of new rows.`;
    const isShort = coverage < level - MAX_SHORTFALL - 3 * error;
    return { findings: isShort ? [{ code: 'calibration.low-coverage', message }] : [], adds: { learned: [table] } };
  },
});
