// The totals behind the metrics, summed in the cluster.

import { type Notes, SILENT } from '../../../core/context.js';
import type { Fit, Measured } from '../../../experiment/row-set.js';
import { notFinite } from '../../../experiment/score.js';
import { clamp, double } from '../../../export/sql/expressions.js';
import {
  classificationMetrics,
  MIN_PROBABILITY,
  majorityBaseline,
  warnOfConfusion,
} from '../../../metrics/classification.js';
import { type Metrics, metricsOfTotals } from '../../../metrics/metrics.js';
import { COST_KINDS, constantCostsOf, costsByRowOf, type MistakeCosts, policyOf } from '../../../metrics/policy.js';
import type { RankedTotals } from '../../../metrics/ranking.js';
import { warnOfErrors } from '../../../metrics/regression.js';
import { sizeOfTop } from '../../../metrics/top.js';
import { rankedClasses, type Totals, totalsOfConfusion } from '../../../metrics/totals.js';
import { sum } from '../../../numeric/stats.js';
import { quoted } from '../session.js';
import { fromSubset, LABEL, type Labelled, type Subset } from './labelled.js';
import type { ScoredView } from './score.js';

const isFiniteSql = (sql: string): string => `coalesce(abs(${sql}) < ${double(Number.POSITIVE_INFINITY)}, false)`;

/** The scored rows, each with a `weight` above 0. */
const weightedRows = ({ table, weighted }: ScoredView): string =>
  weighted ? `(SELECT * FROM ${table} WHERE weight > 0)` : `(SELECT *, 1e0 AS weight FROM ${table})`;

/** One step for each distinct score, as in `rankedTotals`. MLlib's evaluator would bin the scores. */
async function rankingsOf({ session }: Labelled, scored: ScoredView): Promise<RankedTotals[]> {
  const { scores } = scored;
  const classes = rankedClasses(scores.length);
  const entries = classes.map((k) => `${k}, ${scores[k]}, label = ${k}`);
  const rows = await session.rows(`
    WITH entries AS (SELECT stack(${classes.length}, ${entries.join(', ')}) AS (k, score, hit), weight FROM ${weightedRows(scored)}),
    steps AS (
      SELECT k, score, sum(IF(hit, weight, 0e0)) AS p, sum(IF(hit, 0e0, weight)) AS n FROM entries GROUP BY k, score
    ),
    running AS (
      SELECT k, p, n, sum(p) OVER above AS tp, sum(n) OVER above AS fp,
        nullif(sum(p) OVER (PARTITION BY k), 0) AS positives, nullif(sum(n) OVER (PARTITION BY k), 0) AS negatives
      FROM steps WINDOW above AS (PARTITION BY k ORDER BY score DESC ROWS UNBOUNDED PRECEDING)
    )
    SELECT
      sum(n * (2 * tp - p) / (2 * positives * negatives)) AS auc,
      sum(p * (tp / (tp + fp) + coalesce(try_divide(tp - p, (tp - p) + (fp - n)), tp / (tp + fp))) / (2 * positives)) AS prAuc,
      sum(p * tp / (tp + fp) / positives) AS averagePrecision,
      max(abs(tp / positives - fp / negatives)) AS ks
    FROM running GROUP BY k`);
  return rows.map((row) =>
    row.auc === null ? { auc: null, prAuc: null, averagePrecision: null, ks: null } : (row as RankedTotals),
  );
}

/** As `topTotals`: rows that tie for the last place count in proportion. */
async function topOf(
  { session }: Labelled,
  scored: ScoredView,
  top: number,
  confusion: number[][],
): Promise<Totals['top']> {
  const rows = sizeOfTop(top, sum(confusion.flat()));
  const steps = `SELECT ${scored.scores[1]} AS score, sum(weight * label) AS p, sum(weight) AS n FROM ${weightedRows(scored)} GROUP BY 1`;
  const running = `(SELECT p, n, sum(n) OVER (ORDER BY score DESC ROWS UNBOUNDED PRECEDING) - n AS above FROM (${steps}))`;
  const [hits] = await session.totals(running, [`sum(p * ${clamp(`(${double(rows)} - above) / n`, 0, 1)})`]);
  return { rows, hits, positives: sum(confusion[1]) };
}

/** What it would cost to be wrong about a row: the cost of a false alarm for a negative row, and of a miss for a positive one. */
function stakeSql(costs: MistakeCosts): string {
  const [ofNegative, ofPositive] = COST_KINDS.map((kind) =>
    typeof costs[kind] === 'number' ? double(costs[kind]) : kind,
  );
  return `weight * IF(label = 0, ${ofNegative}, ${ofPositive})`;
}

/** The cost of the mistakes that `predicted`, an SQL expression, makes. Undefined unless a cost is a column. */
async function costOfMistakes(
  { session, run }: Labelled,
  scored: ScoredView,
  predicted: string,
): Promise<number | undefined> {
  const costs = costsByRowOf(run.experiment.settings);
  if (!costs) return undefined;
  return (await session.totals(weightedRows(scored), [`sum(IF(label = ${predicted}, 0e0, ${stakeSql(costs)}))`]))[0];
}

async function classify(data: Labelled, fit: Fit, scored: ScoredView, notes: Notes): Promise<Measured> {
  const { scores, probabilities } = scored;
  const own = clamp(`array(${scores.join(', ')})[CAST(label AS INT)]`, MIN_PROBABILITY, 1 - MIN_PROBABILITY);
  const squared = rankedClasses(scores.length).map((k) => `pow(${scores[k]} - IF(label = ${k}, 1e0, 0e0), 2)`);
  const cells = await data.session.rows(
    `SELECT label, predicted, sum(weight) AS n, sum(-weight * ln(${own})) AS logarithmic, sum(weight * (${squared.join(' + ')})) AS squared,
       bool_and(${scores.map(isFiniteSql).join(' AND ')}) AS finite
     FROM ${weightedRows(scored)} GROUP BY label, predicted ORDER BY label, predicted`,
  );
  if (!cells.every(({ finite }) => finite)) throw notFinite(fit);
  const confusion = scores.map(() => scores.map(() => 0));
  for (const { label, predicted, n } of cells) confusion[Number(label)][Number(predicted)] = Number(n);
  const total = (name: string): number => sum(cells.map((cell) => Number(cell[name])));
  const losses = probabilities ? { logarithmic: total('logarithmic'), squared: total('squared') } : undefined;
  const { settings } = data.run.experiment;
  warnOfConfusion(confusion, data.classes ?? [], notes, policyOf(settings));
  const { top } = policyOf(settings);
  const totals = {
    ...totalsOfConfusion(confusion),
    losses,
    ranked: await rankingsOf(data, scored),
    costs: constantCostsOf(settings),
    costOfMistakes: await costOfMistakes(data, scored, 'predicted'),
    top: top ? await topOf(data, scored, top, confusion) : undefined,
  };
  return { metrics: metricsOfTotals('classification', totals), confusion };
}

async function regress(
  data: Labelled,
  scored: ScoredView,
  predicted: string,
  notes: Notes,
): Promise<Metrics | undefined> {
  const error = `abs(${predicted} - label)`;
  const rows = weightedRows(scored);
  const centred = `${rows} CROSS JOIN (SELECT sum(weight * label) / sum(weight) AS centre FROM ${rows})`;
  const [faulty, weight, squared, absolute, relative, zeros, spread] = await data.session.totals(centred, [
    `count_if(NOT ${isFiniteSql(predicted)})`,
    'sum(weight)',
    `sum(weight * ${error} * ${error})`,
    `sum(weight * ${error})`,
    `sum(try_divide(weight * ${error}, abs(label)))`,
    'count_if(label = 0)',
    'IF(min(label) < max(label), sum(weight * pow(label - centre, 2)), 0)',
  ]);
  if (faulty) return undefined;
  const errors = { squared, absolute, relative, zeros, spread };
  warnOfErrors({ weight, errors }, notes);
  return metricsOfTotals('regression', { weight, errors });
}

export async function measure(data: Labelled, fit: Fit, scored: ScoredView, notes: Notes = SILENT): Promise<Measured> {
  if (data.classes) return classify(data, fit, scored, notes);
  const metrics = await regress(data, scored, 'predicted', notes);
  if (!metrics) throw notFinite(fit);
  return { metrics };
}

/** The metrics, on the same rows, of always predicting the training rows' mean or class shares. */
export async function baselineOf(
  data: Labelled,
  train: Subset,
  scored: ScoredView,
  { confusion }: Measured,
): Promise<Metrics> {
  const column = scored.weighted && data.columns.weight;
  const weight = column ? `CAST(${quoted(column.name)} AS DOUBLE)` : '1e0';
  const shares = await data.session.totals(
    fromSubset(data, train),
    confusion?.map((_, k) => `sum(IF(${LABEL} = ${k}, ${weight}, 0e0)) / sum(${weight})`) ?? [
      `sum(${weight} * ${LABEL}) / sum(${weight})`,
    ],
  );
  if (!confusion) return (await regress(data, scored, double(shares[0]), SILENT)) ?? {};
  // The baseline scores all rows of a class alike, so one row of their total weight stands for them.
  const baseline = majorityBaseline(Float64Array.from(shares.keys()), shares, Float64Array.from(confusion, sum));
  const metrics = classificationMetrics(baseline, data.classes ?? [], SILENT, policyOf(data.run.experiment.settings));
  const cost = await costOfMistakes(data, scored, double(baseline.predicted[0]));
  return cost === undefined ? metrics : { ...metrics, cost: cost / sum(confusion.flat()) };
}
