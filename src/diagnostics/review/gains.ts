import { counted } from '../../core/errors.js';
import { scoreRows, thinned } from '../../experiment/score.js';
import {
  type CutOff,
  cutOffsOf,
  type GainsBand,
  gainsOf,
  stabilityOf,
  type TwoClassScored,
} from '../../metrics/gains.js';
import { costsOf } from '../../metrics/totals.js';
import { sum } from '../../numeric/stats.js';
import { inTurns, pause } from '../../numeric/steps.js';
import { builtInCheck, type FittedRun } from '../check.js';
import { heldOutScores } from './held-out.js';
import { type Getters, tableFrom } from './table-from.js';

const MAX_TRAINING_ROWS = 10_000;

function gainsColumns(bands: readonly GainsBand[], score: string): Getters<GainsBand> {
  const upTo = (at: number, of: 'rows' | 'bads'): number => sum(bands.slice(0, at + 1).map((band) => band[of]));
  const [rows, bads] = [upTo(bands.length, 'rows'), upTo(bands.length, 'bads')];
  return {
    band: (_, at) => at + 1,
    rows: (band) => band.rows,
    bads: (band) => band.bads,
    bad_rate: (band) => band.bads / band.rows,
    [`mean_${score}`]: (band) => band.meanScore,
    [`min_${score}`]: (band) => band.to,
    [`max_${score}`]: (band) => band.from,
    min_points: (band) => band.points?.[0],
    max_points: (band) => band.points?.[1],
    lift: (band) => band.bads / band.rows / (bads / rows),
    cumulative_row_share: (_, at) => upTo(at, 'rows') / rows,
    cumulative_bad_share: (_, at) => upTo(at, 'bads') / bads,
  };
}

const cutOffColumns = (score: string): Getters<CutOff> => ({
  [`max_${score}`]: (cut) => cut.score,
  min_points: (cut) => cut.points,
  approved: (cut) => cut.approved,
  approved_bads: (cut) => cut.approvedBads,
  approval_rate: (cut) => cut.approvalRate,
  bad_rate: (cut) => cut.badRate,
  cost: (cut) => cut.cost,
});

/** The size of the sample, if a cluster sent only some of the held-out rows. The others are counted. */
function countSample({ run, partitions, repeats }: FittedRun, { truth }: TwoClassScored): number | undefined {
  const heldOutRows = sum(partitions.slice(0, partitions.length / repeats).map(({ test }) => test.rowCount));
  if (truth.length >= heldOutRows) return undefined;
  const outside = `outside the sample of ${counted(truth.length, 'row')} for gains, cut-offs and segments`;
  const count = heldOutRows - truth.length;
  run.context.count({ step: 'evaluate', what: `held-out rows ${outside}`, one: `held-out row ${outside}`, count });
  return truth.length;
}

export const gains = builtInCheck({
  type: 'gains',
  summary: "Measures a two-class model's gains, its cut-offs, and the stability of its score.",
  phase: 'fitted',
  async run(subject) {
    const { run, data, first, tested, pooled, sample } = subject;
    if (data.classes?.length !== 2 || !first) return undefined;
    const scored = heldOutScores(subject);
    const bands = gainsOf(scored);
    await pause(run.context.signal);
    const cutOffs = cutOffsOf(scored, costsOf(run.experiment.settings));
    const rows = thinned(await sample(first.rows), MAX_TRAINING_ROWS);
    const training = await inTurns(scoreRows(rows, first.fit, first.rule), run.context.signal);
    const stability = stabilityOf(training as TwoClassScored, tested[0].sample as TwoClassScored);
    const score = (pooled?.probabilities ?? true) ? 'probability' : 'score';
    const tables = {
      ...(bands.length > 0 && { gains: tableFrom(bands, gainsColumns(bands, score)) }),
      ...(cutOffs.length > 0 && { approvals: tableFrom(cutOffs, cutOffColumns(score)) }),
    };
    return { adds: { review: { gains: bands, cutOffs, stability, sampled: countSample(subject, scored) }, tables } };
  },
});
