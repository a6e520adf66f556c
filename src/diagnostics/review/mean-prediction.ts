import type { Section } from '../../core/stage/section.js';
import { type MeanGap, meanGaps, widestGap } from '../../metrics/mean-gap.js';
import { meanOff, meanText } from '../../model/predict/mean-off.js';
import { extent, sum } from '../../numeric/stats.js';
import { percent, rounded } from '../../report/wording.js';
import { type FittedRun, scoredCheck } from '../check.js';
import { heldOutRowCount, pooledScores } from './held-out.js';

interface Means {
  gaps: MeanGap[];
  label: string;
  classes?: readonly string[];
  /** The number of held-out rows, or their weight. */
  rows: number;
  /** True if no label is negative, so that the gap can be given as a share. */
  isAmount: boolean;
}

function describe({ gaps, label, classes, rows, isAmount }: Means): Section[] {
  const [first] = gaps;
  if (classes) {
    const lines = gaps.map((gap) => [
      `${label} = ${classes[gap.of ?? 0]}`,
      meanText(gap, gap.predicted),
      meanText(gap, gap.actual),
    ]);
    const table = { columns: ['class', 'mean probability', 'real rate'], rows: lines };
    return [{ title: 'Predicted and real rates', tables: [table] }];
  }
  const { predicted, actual } = first;
  const share = predicted / actual - 1;
  const by =
    isAmount && share > -1 && share < 10
      ? `, which is ${percent(Math.abs(share))} ${share < 0 ? 'too low' : 'too high'}`
      : '';
  const text = `The held-out predictions add up to ${rounded(predicted * rows)}${by}. The real total is ${rounded(actual * rows)}.`;
  const lines = [
    ['predicted', rounded(predicted), rounded(predicted * rows)],
    ['real', rounded(actual), rounded(actual * rows)],
  ];
  return [{ title: 'Predicted and real totals', text, tables: [{ columns: ['', 'mean', 'total'], rows: lines }] }];
}

export const meanPrediction = scoredCheck({
  type: 'mean-prediction',
  summary: 'Compares the mean prediction with the mean of the held-out labels.',
  run(subject) {
    const { settings, tested, label, classes, evaluation } = subject;
    if (tested.length === 0) return undefined;
    const scored = pooledScores(subject);
    // Under folds, the chance in the training rows and in the held-out rows cancels out.
    const gaps = meanGaps(scored, tested.length === 1 ? evaluation.trainRows || undefined : undefined);
    if (gaps.length === 0) return undefined;
    const { weights, truth } = scored;
    const rows = (weights ? sum(weights) : truth.length) * (heldOutRowCount(subject) / truth.length);
    const result: Means = { gaps, label: label.name, classes, rows, isAmount: extent(truth)[0] >= 0 };
    const gap = widestGap(gaps);
    const { run, final } = subject as Partial<FittedRun>;
    // The check `inflation` reports what a sampler does.
    if (!gap || (run?.experiment.sampling && !final?.rule.calibration)) return { result };
    const areLater = !run || settings.split?.type === 'time' || settings.split?.type === 'column';
    return {
      result,
      findings: [
        meanOff(gap, { label: label.name, classes, settings }, run ? 'the held-out rows' : 'these rows', {
          areLater,
          areOwn: run !== undefined,
        }),
      ],
    };
  },
  describe,
});
