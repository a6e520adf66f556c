// The totals of every bootstrap resample. Each is summed for all resamples at once, when a metric first reads it.

import { measurementOf, type TaskName } from '../core/task.js';
import { extent } from '../numeric/stats.js';
import type { Bootstrap } from './bootstrap.js';
import { confusionMatrix, costOfRow, lossesOfRow } from './classification.js';
import { type ApprovalTotals, approvalsOf, approvalTotals, type GroupTotals } from './fairness/impact.js';
import type { Metric } from './metric.js';
import type { Scored } from './metrics.js';
import { areConstant, type Policy } from './policy.js';
import { type RankedTotals, rank } from './ranking.js';
import { areaDraws, gapDraws, precisionDraws, type RankedRows, rankRows } from './resampled-ranking.js';
import { sizeOfTop, topHitDraws, topTotals } from './top.js';
import {
  type ClassTotals,
  type ErrorTotals,
  type LossTotals,
  rankedClasses,
  type TopTotals,
  type Totals,
  totalsOfConfusion,
} from './totals.js';
import { weightedMean } from './weighted.js';

/** The totals of the resample that `cursor.at` points to. */
export interface Resamples {
  count: number;
  cursor: Cursor;
  totals: Totals;
}

interface Cursor {
  at: number;
}

function once<T>(make: () => T): () => T {
  let made: [T] | undefined;
  return () => {
    made ??= [make()];
    return made[0];
  };
}

/** An object whose every field reads the current resample's place in its sums. One that is not finite reads null. */
function viewOf<T>(cursor: Cursor, sums: Record<keyof T, () => Float64Array | undefined>): T {
  const fields = Object.entries<() => Float64Array | undefined>(sums).map(([name, make]) => {
    const values = once(make);
    const get = (): number | null => {
      const value = values()?.[cursor.at];
      return value !== undefined && Number.isFinite(value) ? value : null;
    };
    return [name, { get }];
  });
  return Object.defineProperties({}, Object.fromEntries(fields)) as T;
}

function errorsOf({ truth, predicted, weights }: Scored, bootstrap: Bootstrap, cursor: Cursor): ErrorTotals {
  return viewOf<ErrorTotals>(cursor, {
    squared: () => bootstrap.totals((row) => (predicted[row] - truth[row]) ** 2),
    absolute: () => bootstrap.totals((row) => Math.abs(predicted[row] - truth[row])),
    relative: () => bootstrap.totals((row) => (truth[row] ? Math.abs((predicted[row] - truth[row]) / truth[row]) : 0)),
    zeros: () => (truth.includes(0) ? bootstrap.totals((row) => (truth[row] ? 0 : 1)) : bootstrap.weight.map(() => 0)),
    spread() {
      const centre = weightedMean(truth, weights);
      const shifts = bootstrap.totals((row) => truth[row] - centre);
      return bootstrap
        .totals((row) => (truth[row] - centre) ** 2)
        .map((squares, i) => {
          const spread = squares - shifts[i] ** 2 / bootstrap.weight[i];
          // A resample whose true values are all equal has a spread of rounding noise.
          return spread > 1e-12 * squares ? spread : 0;
        });
    },
  });
}

function rankedOf(ranking: () => RankedRows | undefined, bootstrap: Bootstrap, cursor: Cursor): RankedTotals {
  const ifRanked = (draws: (rows: RankedRows) => Float64Array) => (): Float64Array | undefined => {
    const rows = ranking();
    return rows && draws(rows);
  };
  return viewOf<RankedTotals>(cursor, {
    auc: ifRanked((rows) => areaDraws(rows, bootstrap)),
    prAuc: ifRanked((rows) => precisionDraws('prAuc', rows, bootstrap)),
    averagePrecision: ifRanked((rows) => precisionDraws('averagePrecision', rows, bootstrap)),
    ks: ifRanked((rows) => gapDraws(rows, bootstrap)),
  });
}

/** A group keeps its number of rows, so that the same groups may be the reference in every resample. */
function resampledApprovals(scored: Scored, bootstrap: Bootstrap, cursor: Cursor): ApprovalTotals[] | undefined {
  return scored.protected?.map((grouped) => {
    const { totals, ...column } = approvalsOf(grouped, scored);
    const sumsOf = (values?: Float64Array): Float64Array[] =>
      bootstrap.counts(new Float64Array(grouped.codes), totals.length, values);
    const [weight, approved] = [once(sumsOf), once(() => sumsOf(scored.predicted.map((flag) => 1 - flag)))];
    const viewAt = (at: number): Omit<GroupTotals, 'rows'> =>
      viewOf<Omit<GroupTotals, 'rows'>>(cursor, { weight: () => weight()[at], approved: () => approved()[at] });
    return { ...column, totals: totals.map(({ rows }, at) => Object.assign(viewAt(at), { rows })) };
  });
}

const classCountOf = ({ truth, predicted, scores }: Scored): number =>
  scores?.length ?? Math.max(1, extent(truth)[1], extent(predicted)[1]) + 1;

function classificationOf(
  scored: Scored,
  bootstrap: Bootstrap,
  cursor: Cursor,
  { top }: Policy,
): Omit<Totals, 'weight'> {
  const { truth, predicted, scores, probabilities, weights } = scored;
  const count = classCountOf(scored);
  const hits = (): Float64Array => truth.map((k, row) => (predicted[row] === k ? k : -1));
  const [right, actual, called] = [hits, () => truth, () => predicted].map((kinds) =>
    once(() => bootstrap.counts(kinds(), count)),
  );
  const ofRow = scores && probabilities ? lossesOfRow(truth, scores) : undefined;
  const rankings = scores && rankedClasses(count).map((k) => once(() => rankRows(scores[k], truth, k, weights)));
  const topOf = (size: number, ranking: () => RankedRows | undefined): TopTotals =>
    viewOf<TopTotals>(cursor, {
      rows: () => bootstrap.weight.map((weight) => sizeOfTop(size, weight)),
      hits() {
        const rows = ranking();
        return rows && topHitDraws(rows, size, bootstrap);
      },
      positives: () => actual()[1],
    });
  return {
    classes: Array.from({ length: count }, (_, k) =>
      viewOf<ClassTotals>(cursor, { right: () => right()[k], actual: () => actual()[k], called: () => called()[k] }),
    ),
    ranked: rankings?.map((ranking) => rankedOf(ranking, bootstrap, cursor)),
    top: top && rankings?.length === 1 ? topOf(top, rankings[0]) : undefined,
    approvals: resampledApprovals(scored, bootstrap, cursor),
    losses:
      ofRow &&
      viewOf<LossTotals>(cursor, {
        logarithmic: () => bootstrap.totals(ofRow.logarithmic),
        squared: () => bootstrap.totals(ofRow.squared),
      }),
  };
}

/** No row of `scored` may have a weight of 0. */
export function resampledTotals(task: TaskName, scored: Scored, bootstrap: Bootstrap, policy: Policy = {}): Resamples {
  const cursor = { at: 0 };
  const parts =
    measurementOf({ task }).predicts === 'class'
      ? {
          ...classificationOf(scored, bootstrap, cursor, policy),
          costs: areConstant(policy.costs) ? policy.costs : undefined,
        }
      : { errors: errorsOf(scored, bootstrap, cursor) };
  const costOf = costOfRow(scored, policy);
  const sums = { weight: () => bootstrap.weight, ...(costOf && { costOfMistakes: () => bootstrap.totals(costOf) }) };
  const totals = Object.assign(viewOf<Pick<Totals, 'weight'>>(cursor, sums), parts);
  return { count: bootstrap.weight.length, cursor, totals };
}

/** A metric in every resample; NaN where it is undefined. */
export function drawsOf({ of }: Metric, { count, cursor, totals }: Resamples): Float64Array {
  const draws = new Float64Array(count);
  for (cursor.at = 0; cursor.at < count; cursor.at++) draws[cursor.at] = of(totals) ?? Number.NaN;
  return draws;
}

/** The totals with each row counted once, as an interval counts it. */
export function countedTotals(scored: Scored, { top }: Policy = {}): Totals {
  const counted = { ...scored, weights: undefined };
  const totals = {
    ...totalsOfConfusion(confusionMatrix(counted, classCountOf(scored))),
    approvals: approvalTotals(counted),
  };
  if (!top || !scored.scores) return totals;
  return { ...totals, top: topTotals(rank(scored.scores[1], scored.truth), top) };
}
