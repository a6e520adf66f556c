// How a report says which rows a two-class model flags, for each kind of `threshold`.
import type { Settings } from '../../experiment/schema.js';
import type { CutOff } from '../../metrics/gains.js';
import type { MistakeCosts } from '../../metrics/policy.js';
import { thresholdInPoints, thresholdText } from '../../report/tasks/cut-off-values.js';
import type { Words } from '../../report/tasks/words.js';
import { costText, shareText } from '../../report/wording.js';
import type { RunRecord } from '../../runs/store/record.js';
import { thresholdGoalOf } from '../supervised/rule-from.js';
import type { ClassificationDetails } from './result.js';

export interface CutOffWords {
  /** Such as `A row is flagged when its probability is above 0.5.` Absent for scores that only rank. */
  sentence?: string;
  /** As in `Words`. */
  decidedBy: string;
  /** The note under a chart whose axis is the threshold. */
  onChart: string;
}

const NO_LINE = 'A higher threshold flags fewer rows.';

const byRow = ({ falsePositive, falseNegative }: MistakeCosts): CutOffWords => ({
  sentence: `Each row has its own cut-off: it is flagged when its probability p makes p × ${costText(falseNegative)} greater than (1 − p) × ${costText(falsePositive)}.`,
  decidedBy: "each row's own cut-off, which follows from its costs",
  onChart: `${NO_LINE} The model uses no single threshold, because each row's costs decide it.`,
});

export function cutOffWords(
  { kind, config, evaluation }: RunRecord,
  { threshold, costs }: ClassificationDetails,
  cutOffs: readonly CutOff[],
  score: Words['score'],
): CutOffWords {
  if (costs) return byRow(costs);
  if (!threshold) return { decidedBy: 'a cut-off that flags as many rows as the run did', onChart: NO_LINE };
  const { value, rule, ofFolds } = threshold;
  const hasFolds = evaluation?.folds !== undefined;
  const text = thresholdText(value, cutOffs);
  const line = (whose: string): string => `The dashed line is ${whose}: ${text} (${rule}).`;
  const inUse = { decidedBy: 'the threshold in use', onChart: line('the threshold in use') };
  const ofSaved = line("the saved model's threshold");
  // Runs of earlier releases did not keep the thresholds of their folds.
  const ends = [...new Set(ofFolds?.map((end) => (end > 0.9999 && end < 1 ? 0.9999 : Number(end.toPrecision(4)))))];
  const spread = ends.length > 0 ? ` (${ends.join(' to ')})` : '';
  const { points: minPoints, top } = Object(config.threshold);
  if (minPoints !== undefined) {
    return {
      sentence: `A row is flagged when it has fewer than ${minPoints} points. ${ofFolds ? 'In the saved model, that' : 'That'} cut-off is a probability of ${text}.`,
      decidedBy: `the cut-off of ${minPoints} points`,
      onChart: ofFolds
        ? `${ofSaved} In each fold, those points stood for another probability${spread}.`
        : inUse.onChart,
    };
  }
  const points = thresholdInPoints(value, cutOffs, hasFolds);
  const when = [
    `when its ${score.toLowerCase()} is above ${text}.`,
    points && `In points, that is below ${points.startsWith('between') ? 'a cut-off ' : ''}${points}.`,
    top && `That cut-off was chosen to flag ${shareText(top)} of the training rows.`,
  ]
    .filter(Boolean)
    .join(' ');
  if (!hasFolds || kind || !thresholdGoalOf(config as Pick<Settings, 'threshold'>))
    return { ...inUse, sentence: `A row is flagged ${when}` };
  return {
    sentence: `Each fold chose its own cut-off.${ends.length > 1 ? ` They run from ${ends.join(' to ')}.` : ''} The saved model flags a row ${when}`,
    decidedBy: `each fold's own threshold${spread}, and not the saved model's`,
    onChart: `${ofSaved} The held-out rows were decided by each fold's own threshold${spread}.`,
  };
}
