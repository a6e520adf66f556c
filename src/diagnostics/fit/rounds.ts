import { counted } from '../../core/errors.js';
import type { Section } from '../../core/stage/section.js';
import type { Step } from '../../core/stage/stage.js';
import { MAX_ROUNDS } from '../../estimators/trees/boosting/gbt.js';
import { percent, rounded } from '../../report/wording.js';
import { builtInCheck, type FittedRun } from '../check.js';
import { tableFrom } from '../review/table-from.js';
import { lossByRound, type RoundsCurve } from './loss-by-round.js';
import { stopsEarly } from './remedies.js';

/** A smaller change in the held-out loss is not worth acting on. After early stopping, it takes more. */
const [MIN_CHANGE, MIN_CHANGE_AFTER_STOPPING] = [0.003, 0.01];

interface RoundsResult {
  curve: RoundsCurve;
  /** Absent if the number of rounds is about right. */
  advice?: string;
  notes: string[];
}

export function riseText({ points, lowest, rise }: RoundsCurve): string {
  return `The held-out loss was lowest near round ${points[lowest].round}, and is ${percent(rise)} higher by round ${points.at(-1)?.round}.`;
}

function adviceOf(curve: RoundsCurve, { chosen, run }: FittedRun): string | undefined {
  const { options } = chosen.model as Step;
  const canStop = run.session.dialect !== 'spark';
  const stops = canStop && stopsEarly(options);
  const hasStopped = stops && curve.range[1] < Number(options.maxIter ?? MAX_ROUNDS);
  const least = hasStopped ? MIN_CHANGE_AFTER_STOPPING : MIN_CHANGE;
  if (curve.rise > least) {
    const fewer = canStop ? 'Set earlyStopping: true.' : 'Lower maxIter.';
    const remedy = stops
      ? 'Early stopping sees only training rows, which were too few or unlike the held-out ones. Limit maxIter.'
      : fewer;
    return `Boosting went too far. ${riseText(curve)} ${remedy}`;
  }
  if (curve.lateFall <= least) return undefined;
  const remedy = hasStopped ? 'Raise patience.' : 'Raise maxIter or stepSize.';
  return `More rounds would probably help: the held-out loss was still falling at round ${curve.range[1]}. ${remedy}`;
}

function notesOf(
  { kept, range: [fewest, most], samples }: RoundsCurve,
  { tested, final, chosen }: FittedRun,
): string[] {
  const sampled = [
    ...(samples.training ? [counted(samples.training, 'training row')] : []),
    ...(samples.heldOut ? [counted(samples.heldOut, 'held-out row')] : []),
  ];
  const ofFolds = fewest === most ? most : `${fewest} to ${most}`;
  return [
    `The dashed line marks the ${counted(kept, 'round')} that the saved model kept. The held-out rows had no part in that choice.`,
    tested.length > 1 && `The lines are means over the folds, whose models kept ${ofFolds} rounds.`,
    sampled.length > 0 && `The loss is that of a sample of ${sampled.join(' and ')}.`,
    final.rule.calibration && 'It is measured before calibration.',
    chosen.sampling && 'The sampler inflates the probabilities of the rare class, which adds to both losses.',
  ].filter((note) => typeof note === 'string');
}

function describe({ curve: { label, points, kept, lowest }, advice, notes }: RoundsResult): Section[] {
  const line = (side: 'training' | 'heldOut'): number[][] => points.map((point) => [point.round, point[side]]);
  const series = [
    { name: 'Held out', points: line('heldOut') },
    { name: 'Training', points: line('training') },
  ];
  const verdict =
    advice ?? 'The held-out loss gives no clear sign that more rounds, or fewer, would make the model better.';
  const rows = points.map(({ round, training, heldOut }, at) => [
    round,
    rounded(training),
    rounded(heldOut),
    [round === kept && 'kept', at === lowest && 'lowest held out'].filter(Boolean).join(', '),
  ]);
  return [
    {
      title: 'The loss by boosting round',
      text: [verdict, ...notes].join(' '),
      charts: [{ kind: 'line', title: `${label} by round`, x: 'Round', y: label, series, markX: kept }],
      tables: [{ columns: ['Round', 'Training', 'Held out', ''], rows, isFolded: true }],
      summary: advice ? [advice] : [],
    },
  ];
}

export const rounds = builtInCheck({
  type: 'rounds',
  summary: 'Measures the training and held-out loss of boosted trees, round by round.',
  phase: 'fitted',
  async run(subject) {
    const curve = await lossByRound(subject);
    if (!curve) return undefined;
    const table = tableFrom(curve.points, {
      round: ({ round }) => round,
      training: ({ training }) => training,
      held_out: ({ heldOut }) => heldOut,
      kept: ({ round }) => Number(round === curve.kept),
    });
    const result: RoundsResult = { curve, advice: adviceOf(curve, subject), notes: notesOf(curve, subject) };
    return { result, adds: { tables: { rounds: table } } };
  },
  describe,
});
