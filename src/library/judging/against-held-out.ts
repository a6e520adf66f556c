// Puts a model's figures on a test beside those on its own held-out rows. The rows differ, so the two cannot be paired.
import { type Notes, raise } from '../../core/context.js';
import type { SectionTable } from '../../core/stage/section.js';
import type { Interval } from '../../metrics/intervals.js';
import { customOf, dependsOnRowCount, lossOf } from '../../metrics/metrics.js';
import { metricLabel, metricText, metricUnit, range, signedGap } from '../../report/wording.js';
import type { Intervals } from '../../runs/compare/intervals.js';
import { hiddenMetrics, isHeldOut, isRedefined, rankingMetric, shownMetrics } from '../../runs/compare/rank.js';
import type { RunRecord } from '../../runs/store/record.js';
import { judgingFinding } from './findings.js';

export interface Figures {
  run: RunRecord;
  intervals: Intervals;
}

/** Widens a 95% interval to 99%, so that a sound model seldom gets the warning. */
const WIDENING = 2.576 / 1.96;

const figureOf = ({ run, intervals }: Figures, metric: string): string => {
  const interval = intervals[metric];
  const text = (value: number | null): string => metricText(metric, value, customOf(run));
  return `${text(run.metrics[metric])}${interval ? ` (${range(interval, text)})` : ''}`;
};

/** How far an interval reaches from its value towards another. */
const reachOf = (value: number, { low, high }: Interval, towards: number): number =>
  towards < value ? value - low : high - value;

/** Undefined where either figure has no interval. */
function isBeyondChance(test: Figures, heldOut: Figures, metric: string): boolean | undefined {
  const [own, other] = [test, heldOut].map(({ run }) => Number(run.metrics[metric]));
  const [first, second] = [test.intervals[metric], heldOut.intervals[metric]];
  if (!first || !second) return undefined;
  return Math.abs(own - other) > WIDENING * Math.hypot(reachOf(own, first, other), reachOf(other, second, own));
}

export function againstHeldOut(
  test: Figures,
  heldOut: Figures | undefined,
  notes: Notes,
  hasSeenRows: boolean,
): { sentence: string; table?: SectionTable } {
  if (!heldOut) return { sentence: "The model's run is not in this folder, so its held-out figures are not known." };
  if (!isHeldOut(heldOut.run)) return { sentence: "The model's run held no rows out, so it has no figure to compare." };
  const ranking = rankingMetric(test.run);
  const metrics = shownMetrics([test.run], ranking).filter(
    (name) =>
      [test, heldOut].every(({ run }) => typeof run.metrics[name] === 'number') &&
      !hiddenMetrics([test.run], ranking).includes(name) &&
      !isRedefined(test.run, heldOut.run, name) &&
      (!dependsOnRowCount(name, test.run) || test.run.evaluation?.testRows === heldOut.run.evaluation?.testRows),
  );
  if (metrics.length === 0) return { sentence: 'No metric is defined both here and on the held-out rows.' };
  const labelOf = (name: string): string => metricLabel(name, customOf(test.run));
  const changeOf = (name: string): number => Number(test.run.metrics[name]) - Number(heldOut.run.metrics[name]);
  const table = {
    title: 'Held-out rows and this test',
    columns: ['Metric', 'Held out', 'This test', 'Change', 'Beyond chance'],
    rows: metrics.map((name) => {
      const isBeyond = isBeyondChance(test, heldOut, name);
      const verdict = isBeyond === undefined ? 'not known' : isBeyond ? 'yes' : 'no';
      return [
        labelOf(name),
        figureOf(heldOut, name),
        figureOf(test, name),
        signedGap(changeOf(name), metricUnit(name, customOf(test.run))),
        verdict,
      ];
    }),
  };
  const [metric] = metrics;
  const [own, other] = [test, heldOut].map(({ run }) => Number(run.metrics[metric]));
  const isWorse = lossOf(test.run, metric)(own) > lossOf(heldOut.run, metric)(other);
  const isBeyond = isBeyondChance(test, heldOut, metric);
  const text = (value: number): string => metricText(metric, value, customOf(test.run));
  const lead = `${labelOf(metric)} is ${text(own)} here, and was ${text(other)} on the held-out rows of run ${heldOut.run.id}.`;
  if (hasSeenRows)
    return { sentence: `${lead} The two cannot be compared, because the model was trained on some rows of this test.` };
  if (isBeyond === undefined) return { sentence: `${lead} There are too few rows to tell that from chance.`, table };
  if (!isBeyond) return { sentence: `${lead} Chance can explain the difference.`, table };
  const sentence = `${lead} That is ${isWorse ? 'worse' : 'better'} by more than chance explains.`;
  const finding = isWorse
    ? judgingFinding('test.worse-than-held-out', `${sentence} Look for drift, or for a leak in training.`)
    : judgingFinding('test.better-than-held-out', `${sentence} Look for a leak in the test, or for easier rows.`);
  raise(notes, finding);
  return { sentence, table };
}
