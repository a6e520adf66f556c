import { counted } from '../../core/errors.js';
import { type CutOff, cutOffsOf, type GainsBand, gainsOf, type TwoClassScored } from '../../metrics/gains.js';
import { constantCostsOf, costsByRowOf, costsOfRows } from '../../metrics/policy.js';
import { sum } from '../../numeric/stats.js';
import { pause } from '../../numeric/steps.js';
import { type ScoredRun, scoredCheck } from '../check.js';
import { heldOutRowCount, heldOutScores } from './held-out.js';
import { type Getters, tableFrom, withCounts } from './table-from.js';

function gainsColumns(bands: readonly GainsBand[], score: string): Getters<GainsBand> {
  const upTo = (at: number, of: 'rows' | 'bads'): number => sum(bands.slice(0, at + 1).map((band) => band[of]));
  const [rows, bads] = [upTo(bands.length, 'rows'), upTo(bands.length, 'bads')];
  return {
    band: (_, at) => at + 1,
    ...withCounts<GainsBand>(['rows', 'bads'], (band) => band),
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
  ...withCounts<CutOff>(['approved', 'approved_bads'], (cut) => ({
    ...cut,
    rows: cut.approved,
    bads: cut.approvedBads,
  })),
  approval_rate: (cut) => cut.approvalRate,
  bad_rate: (cut) => cut.badRate,
  cost: (cut) => cut.cost,
});

/** The size of the sample, if a cluster sent only some of the held-out rows. The others are counted. */
function countSample(subject: ScoredRun, { truth }: TwoClassScored): number | undefined {
  const heldOutRows = heldOutRowCount(subject);
  if (truth.length >= heldOutRows) return undefined;
  const outside = `outside the sample of ${counted(truth.length, 'row')} for gains, cut-offs and segments`;
  const count = heldOutRows - truth.length;
  subject.context.count({ step: 'evaluate', what: `held-out rows ${outside}`, one: `held-out row ${outside}`, count });
  return truth.length;
}

export const gains = scoredCheck({
  type: 'gains',
  summary: "Measures a two-class model's gains and its cut-offs.",
  async run(subject) {
    const { settings, context, classes, tested } = subject;
    if (classes?.length !== 2 || tested.length === 0) return undefined;
    const scored = heldOutScores(subject);
    const bands = gainsOf(scored);
    await pause(context.signal);
    const cutOffs = cutOffsOf(scored, constantCostsOf(settings) ?? costsOfRows(scored, costsByRowOf(settings)));
    const score = (scored.probabilities ?? true) ? 'probability' : 'score';
    const tables = {
      ...(bands.length > 0 && { gains: tableFrom(bands, gainsColumns(bands, score)) }),
      ...(cutOffs.length > 0 && { approvals: tableFrom(cutOffs, cutOffColumns(score)) }),
    };
    return { adds: { review: { gains: bands, cutOffs, sampled: countSample(subject, scored) }, tables } };
  },
});
