// Summaries of training rows in memory.
import { valuesAtRanks } from '../../numeric/ranks.js';
import { countBelow, extent, mean, present, sampleVariance, selectRank, sum } from '../../numeric/stats.js';
import { atOnce, mapInSteps, type Steps, sortInSteps, stepsOf, stepwise } from '../../numeric/steps.js';
import { type Context, SILENT } from '../context.js';
import type { Awaitable } from '../stage/declaration.js';
import type { Estimator } from '../stage/estimator.js';
import { type ColumnOperation, requireNumbers } from '../stage/operations.js';
import {
  type Answers,
  byValue,
  columnsAsked,
  deviationOf,
  type RowGroup,
  rankOfShare,
  SHARE_SLACK,
  type Summary,
  type SummaryKind,
  type TrainingRows,
  trainingColumn,
} from '../stage/summaries.js';
import { classesOf, hasLabel, type Target } from '../stage/target.js';
import type { TrainingSet } from '../stage/training-set.js';
import { hash } from '../system/bytes.js';
import { asText, type Column, type NumberColumn, rowsWhere, type Table, takeValues } from '../table/table.js';
import { binFinder, loadOperations } from './operations.js';

interface Labelled {
  target: Target;
  /** Set only when the weights count as repeated rows. */
  weights?: Float64Array;
}

/** A copy of the values that count, and their weights. */
function observed(column: Column, { weights }: Labelled): { values: Float64Array; weights?: Float64Array } {
  const { values } = column as NumberColumn;
  if (!weights) return { values: present(values) };
  const rows = rowsWhere(values.length, (row) => weights[row] > 0 && !Number.isNaN(values[row]));
  return { values: takeValues(values, rows), weights: takeValues(weights, rows) };
}

/** The distinct values in ascending order, and the count of each. */
function distribution({ values, weights }: ReturnType<typeof observed>): {
  distinct: Float64Array;
  counts: Float64Array;
} {
  const sorted = (weights ? values.slice() : values).sort();
  const counts = new Float64Array(sorted.length);
  let size = 0;
  for (let i = 0; i < sorted.length; i++) {
    if (size === 0 || sorted[i] !== sorted[size - 1]) sorted[size++] = sorted[i];
    if (!weights) counts[size - 1]++;
  }
  const distinct = sorted.subarray(0, size);
  if (weights) for (let i = 0; i < values.length; i++) counts[countBelow(distinct, values[i])] += weights[i];
  return { distinct, counts: counts.subarray(0, size) };
}

/** The rows with each of the codes 0 to `size - 1`, and those with -1, the blanks. */
function groupRows(
  codes: Int32Array,
  size: number,
  { target, weights }: Labelled,
  withLabel = false,
): { groups: RowGroup[]; blanks: RowGroup } {
  const counts = new Float64Array(size + 1);
  for (let row = 0; row < codes.length; row++) counts[codes[row] + 1] += weights ? weights[row] : 1;
  const all = Array.from(counts, (count): RowGroup => ({ count }));
  if (withLabel && hasLabel(target)) {
    const classes = classesOf(target);
    const width = classes?.length ?? 1;
    const totals = new Float64Array(all.length * width);
    for (let row = 0; row < codes.length; row++) {
      const weight = weights ? weights[row] : 1;
      if (classes) totals[(codes[row] + 1) * width + target.values[row]] += weight;
      else totals[codes[row] + 1] += weight * target.values[row];
    }
    for (const [at, group] of all.entries())
      group.labelTotals = Array.from(totals.subarray(at * width, (at + 1) * width));
  }
  return { groups: all.slice(1), blanks: all[0] };
}

/** Like `asText`, but quicker for a categorical column, because it needs no lookup for each row. */
function codesOf(column: Column): { codes: Int32Array; levels: readonly string[] } {
  if (column.kind !== 'number' || !column.categories) return asText(column);
  const { values, categories } = column;
  const codes = new Int32Array(values.length);
  for (let row = 0; row < codes.length; row++) codes[row] = values[row] >= 0 ? values[row] : -1;
  return { codes, levels: Array.from({ length: categories.length + 1 }, (_, position) => String(position)) };
}

function* commonest<G extends RowGroup & { value: string }>(groups: G[], most = groups.length): Steps<G[]> {
  if (groups.length <= most) return groups;
  const counts = Float64Array.from(groups, ({ count }) => count);
  const least = selectRank(counts, groups.length - most);
  const sure = groups.filter(({ count }) => count > least);
  const tied = groups.filter(({ count }) => count === least);
  const hashed = yield* mapInSteps(tied, (group) => ({ group, value: hash('md5', [group.value]) }));
  const drawn = yield* sortInSteps(hashed, byValue);
  return [...sure, ...drawn.slice(0, most - sure.length).map(({ group }) => group)];
}

/** Beyond this many quantiles, one search for all is quicker than a selection for each. */
const MAX_SELECTIONS = 8;

const LOCAL: { [K in SummaryKind]: (column: Column, rows: Labelled, request: Summary<K>) => Answers[K] } = {
  moments(column, rows) {
    const { values, weights } = observed(column, rows);
    if (values.length === 0) return { count: 0, mean: 0, deviation: 0 };
    // Rounding gives a column that is always 0.1 a tiny variance, so constants are found by their range.
    const [least, greatest] = extent(values);
    const varies = greatest > least;
    if (!weights)
      return { count: values.length, mean: mean(values), deviation: varies ? Math.sqrt(sampleVariance(values)) : 0 };
    const count = sum(weights);
    let [total, squares] = [0, 0];
    for (let i = 0; i < values.length; i++) total += weights[i] * values[i];
    const centre = total / count;
    for (let i = 0; i < values.length; i++) squares += weights[i] * (values[i] - centre) ** 2;
    return { count, mean: centre, deviation: varies ? deviationOf(squares, count) : 0 };
  },

  range(column, rows) {
    const [least, greatest] = extent((rows.weights ? observed(column, rows) : (column as NumberColumn)).values);
    return { least, greatest };
  },

  mode(column, rows) {
    const { distinct, counts } = distribution(observed(column, rows));
    return { value: distinct[counts.indexOf(extent(counts)[1])] };
  },

  quantiles(column, rows, { shares, descending }) {
    const { values, weights } = observed(column, rows);
    const { length } = values;
    if (length === 0) return { values: [] };
    if (!weights) {
      const ranks = shares
        .map((share) => rankOfShare(share, length))
        .map((rank) => (descending ? length - 1 - rank : rank));
      return {
        values:
          ranks.length > MAX_SELECTIONS ? valuesAtRanks(values, ranks) : ranks.map((rank) => selectRank(values, rank)),
      };
    }
    const { distinct, counts: reached } = distribution({ values, weights });
    if (descending) for (const list of [distinct, reached]) list.reverse();
    for (let i = 1; i < reached.length; i++) reached[i] += reached[i - 1];
    const total = reached[reached.length - 1];
    return { values: shares.map((share) => distinct[countBelow(reached, Math.min(share, 1) * total * SHARE_SLACK)]) };
  },

  categories: stepwise(function* (column, rows, { withLabel, most }) {
    const { codes, levels } = codesOf(column);
    const { groups, blanks } = groupRows(codes, levels.length, rows, withLabel);
    yield;
    const categories = groups
      .map((group, code) => ({ value: levels[code], ...group }))
      .filter(({ count }) => count > 0);
    yield;
    return { categories: yield* sortInSteps(yield* commonest(categories, most), byValue), blanks };
  }),

  bins(column, rows, request) {
    const { values } = column as NumberColumn;
    const { weights } = rows;
    const binOf = binFinder(request);
    const size = request.edges.length + 1;
    const least = new Float64Array(size).fill(Number.POSITIVE_INFINITY);
    const greatest = new Float64Array(size).fill(Number.NEGATIVE_INFINITY);
    const codes = new Int32Array(values.length).fill(-1);
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      if (Number.isNaN(value) || weights?.[row] === 0) continue;
      const bin = binOf(value);
      codes[row] = bin;
      if (value < least[bin]) least[bin] = value;
      if (value > greatest[bin]) greatest[bin] = value;
    }
    const { groups, blanks } = groupRows(codes, size, rows, request.withLabel);
    return { bins: groups.map((group, bin) => ({ ...group, least: least[bin], greatest: greatest[bin] })), blanks };
  },
};

/** `run` decides whether the answers come at once, or in turns with the event loop. */
export function localTrainingRows(
  data: TrainingSet<Table>,
  context: Context,
  run: <Result>(steps: Steps<Result>, signal?: AbortSignal) => Awaitable<Result> = atOnce,
): TrainingRows {
  const { features, target } = data;
  const rows = { target, weights: data.weightsAreCounts ? data.weights : undefined };
  function* answers(requests: readonly Summary[], operations: readonly ColumnOperation[]): Steps<unknown[]> {
    const table = yield* stepsOf(loadOperations(operations, ''), [features, SILENT]);
    const columns = columnsAsked(requests, table.columns, target.task);
    const all: unknown[] = [];
    for (const [at, request] of requests.entries()) {
      const summarise = LOCAL[request.kind] as (column: Column, rows: Labelled, request: Summary) => unknown;
      all.push(yield* stepsOf(summarise, [columns[at], rows, request]));
      yield;
    }
    return all;
  }
  function* fitted(estimator: Estimator, given: unknown, operations: readonly ColumnOperation[]): Steps<unknown> {
    const { rowCount, columns } = yield* stepsOf(loadOperations(operations, estimator.type), [features, SILENT]);
    const prepared = { ...data, features: { rowCount, columns: columns.map(requireNumbers) } };
    return yield* stepsOf(estimator.fit, [prepared, estimator.options.parse(given), context], estimator);
  }
  return {
    task: target.task,
    classes: classesOf(target),
    columns: features.columns.map(trainingColumn),
    countRows: () => features.rowCount,
    summarise: (requests, operations = []) => run(answers(requests, operations), context.signal) as never,
    fitEstimator: (estimator, given, operations) => run(fitted(estimator, given, operations), context.signal) as never,
  };
}
