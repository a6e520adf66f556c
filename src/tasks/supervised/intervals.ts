import type { LearnedTable } from '../../core/stage/declaration.js';
import type { RunContext } from '../../experiment/engine.js';
import { fitIntervals, type PredictionIntervals } from '../../metrics/conformal.js';
import { DEFAULT_LEVEL } from '../../metrics/declarations/errors.js';
import type { Scored } from '../../metrics/metrics.js';
import { mean, sum } from '../../numeric/stats.js';
import type { Tested, Trained } from './validate.js';

/** Beyond chance, a shortfall of this much is worth a warning. */
const SHORTFALL = 0.05;

/** With no `level`, no fit is spent on intervals: the held-out errors give them, which leaves no rows to test them on. */
export function intervalsToSave(
  { experiment }: RunContext,
  { rule }: Trained,
  heldOut?: Scored,
): PredictionIntervals | undefined {
  if (rule.intervals || experiment.settings.level !== undefined) return rule.intervals;
  return heldOut && fitIntervals(heldOut, DEFAULT_LEVEL);
}

/** Says how the intervals did on the held-out rows, and warns where they fall short. */
export function judgeIntervals({ context }: RunContext, { rule }: Trained, tested: readonly Tested[]): LearnedTable[] {
  const judged = tested.filter(({ intervalWidth }) => intervalWidth !== undefined);
  if (!rule.intervals || judged.length === 0) return [];
  const { level } = rule.intervals;
  const coverage = mean(judged.map(({ metrics }) => Number(metrics.coverage)));
  const chance = Math.sqrt((level * (1 - level)) / sum(judged.map(({ sample }) => sample.truth.length)));
  const percent = (share: number): string => `${Number((100 * share).toFixed(1))}%`;
  if (coverage < level - SHORTFALL - 3 * chance) {
    context.warn(
      `The intervals aim to cover ${percent(level)} of rows, but covered ${percent(coverage)} of the held-out ones, which must differ from the training rows. Expect the same of new rows.`,
    );
  }
  const width = mean(judged.map(({ intervalWidth }) => Number(intervalWidth)));
  return [
    {
      title: 'Prediction intervals',
      columns: ['aim to cover', 'held-out rows covered', 'mean width'],
      rows: [[percent(level), percent(coverage), width]],
    },
  ];
}
