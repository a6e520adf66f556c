import type { Context } from '../../../core/context.js';
import { AssayError, counted } from '../../../core/errors.js';
import type { Step } from '../../../core/stage/stage.js';
import { type NumberColumn, numberColumn, type Table, tableOf } from '../../../core/table/table.js';
import { double } from '../../../export/sql/expressions.js';
import { deriveSeed } from '../../../numeric/random.js';
import { sum } from '../../../numeric/stats.js';
import { weightsByClass } from '../../../sampling/class-weights.js';
import { rowsToAdd, rowsToKeep, warnOfNoChange } from '../../../sampling/classes.js';
import { blendColumn, planBlend, rowsForWeight, type SmoteOptions } from '../../../sampling/synthesis.js';
import { columnsOf, type Frame } from '../features/frame.js';
import { conditionsFromRanks, randomKey } from '../ranks.js';

/** The limit on the cells that SMOTE fetches of one class, and on those that it sends back. */
const MAX_SMOTE_CELLS = 25_000_000;
const SYNTHETIC_CELLS_AT_ONCE = 2_000_000;

/** Training rows, and how many there are of each class. */
export interface Classified {
  frame: Frame;
  classes: readonly string[];
  counts: number[];
  /** True under the experiment's `weight`: the size of a class is then its weight. */
  weightsAreCounts?: boolean;
}

type RemoteSampler = (data: Classified, options: Step['options'], context: Context) => Promise<Classified>;

const byClass = (values: readonly string[]): string =>
  `CASE ${values.map((sql, k) => `WHEN label = ${k} THEN ${sql}`).join(' ')} END`;

/** For each class, a condition that exactly `sizes[k]` of its rows meet, drawn at random. */
async function draw({ frame, counts }: Classified, sizes: readonly number[], seed: number): Promise<string[]> {
  const classes = counts.map((count, k) => ({ member: `label = ${k}`, count, ranks: [sizes[k]] }));
  const onwards = await conditionsFromRanks(
    frame.session,
    frame.table,
    { key: randomKey(seed, 'place'), order: 'place' },
    classes,
  );
  return onwards.map(([condition]) => `NOT ${condition}`);
}

async function redefined(data: Classified, sql: string, counts: number[]): Promise<Classified> {
  return { ...data, counts, frame: { ...data.frame, table: await data.frame.session.view(sql) } };
}

interface Weighed {
  /** The rows with a weight above 0. Weights that are shares are scaled to average 1, as `withCounts` does. */
  data: Classified;
  /** The weight of each class. */
  sizes: number[];
}

/** Drops the rows of weight 0, and totals each class's weight. Undefined unless weights are counts. */
async function weigh(data: Classified, step: string, context: Context): Promise<Weighed | undefined> {
  const { session, table, carried } = data.frame;
  if (!data.weightsAreCounts || !carried.includes('weight')) return undefined;
  const totals = await session.totals(table, [
    ...data.counts.map((_, k) => `count_if(label = ${k} AND weight > 0)`),
    ...data.counts.map((_, k) => `sum(IF(label = ${k}, weight, 0))`),
  ]);
  const counts = totals.splice(0, data.counts.length);
  const count = sum(data.counts) - sum(counts);
  if (count > 0)
    context.count({
      step,
      what: 'training rows of weight 0 left out',
      one: 'training row of weight 0 left out',
      dropped: true,
      count,
    });
  const scale = Math.max(1, sum(counts) / sum(totals));
  const sql = `SELECT * EXCEPT (weight), weight * ${double(scale)} AS weight FROM ${table} WHERE weight > 0`;
  return { data: await redefined(data, sql, counts), sizes: totals.map((total) => total * scale) };
}

/** Scales each class to the wanted weight. On average, that equals sampling from rows repeated by their weights. */
function reweigh(
  { data, sizes }: Weighed,
  wanted: number[],
  step: string,
  ratio: number,
  context: Context,
): Promise<Classified> {
  const factors = sizes.map((size, k) => (size > 0 ? wanted[k] / size : 1));
  const count = sum(data.counts.filter((_, k) => factors[k] !== 1));
  if (count === 0) warnOfNoChange(step, ratio, context);
  context.count({
    step,
    what: 'training rows whose weight was changed',
    one: 'training row whose weight was changed',
    count,
  });
  const weight = `weight * ${byClass(factors.map(double))}`;
  return redefined(data, `SELECT * EXCEPT (weight), ${weight} AS weight FROM ${data.frame.table}`, data.counts);
}

const undersample: RemoteSampler = async (data, { ratio }, context) => {
  const weighed = await weigh(data, 'undersample', context);
  if (weighed) return reweigh(weighed, rowsToKeep(weighed.sizes, Number(ratio)), 'undersample', Number(ratio), context);
  const sizes = rowsToKeep(data.counts, Number(ratio));
  const count = sum(data.counts) - sum(sizes);
  if (count === 0) warnOfNoChange('undersample', Number(ratio), context);
  context.count({
    step: 'undersample',
    what: 'training rows left out',
    one: 'training row left out',
    dropped: true,
    count,
  });
  const drawn = await draw(data, sizes, deriveSeed(context.seed, 'undersample'));
  return redefined(data, `SELECT * FROM ${data.frame.table} WHERE ${byClass(drawn)}`, sizes);
};

const oversample: RemoteSampler = async (data, { ratio }, context) => {
  const weighed = await weigh(data, 'oversample', context);
  if (weighed) {
    const wanted = rowsToAdd(weighed.sizes, Number(ratio)).map((lacking, k) => weighed.sizes[k] + lacking);
    return reweigh(weighed, wanted, 'oversample', Number(ratio), context);
  }
  const added = rowsToAdd(data.counts, Number(ratio));
  if (sum(added) === 0) warnOfNoChange('oversample', Number(ratio), context);
  context.count({
    step: 'oversample',
    what: 'copies of training rows added',
    one: 'copy of a training row added',
    count: sum(added),
  });
  const sizes = data.counts.map((count, k) => count + added[k]);
  // Every row of a class is repeated equally often, and a draw makes up the rest.
  const rest = await draw(
    data,
    sizes.map((size, k) => size % data.counts[k] || 0),
    deriveSeed(context.seed, 'oversample'),
  );
  const times = byClass(sizes.map((size, k) => `${Math.floor(size / data.counts[k]) || 0} + IF(${rest[k]}, 1, 0)`));
  const { table } = data.frame;
  return redefined(
    data,
    `SELECT ${table}.* FROM ${table} LATERAL VIEW explode(array_repeat(0, ${times})) AS copy`,
    sizes,
  );
};

const classWeights: RemoteSampler = async (data, { weights }) => {
  const { session, table, carried } = data.frame;
  const isWeighted = carried.includes('weight');
  const totals = isWeighted
    ? await session.totals(
        table,
        data.counts.map((_, k) => `sum(IF(label = ${k}, weight, 0))`),
      )
    : data.counts;
  const factor = byClass(
    weightsByClass(data.classes, totals, weights as Record<string, number> | undefined).map(double),
  );
  const items = isWeighted ? `* EXCEPT (weight), weight * ${factor}` : `*, ${factor}`;
  const frame = { ...data.frame, carried: [...new Set([...carried, 'weight'])] };
  return redefined({ ...data, frame }, `SELECT ${items} AS weight FROM ${table}`, data.counts);
};

/** Fetches the rows of the smaller classes, and makes the synthetic rows with the local code. */
const smote: RemoteSampler = async (given, options, context) => {
  const weighed = await weigh(given, 'smote', context);
  const { data, sizes: before } = weighed ?? { data: given, sizes: given.counts };
  const { frame, classes, counts } = data;
  const lacking = rowsToAdd(before, Number(options.ratio));
  const added = lacking.map((weight) => rowsForWeight(weight, sum(before) / sum(counts)));
  const features = columnsOf(frame) as (NumberColumn & { sql: string })[];
  const carried = frame.carried.filter((name) => name !== 'place');
  const names = [...features.map(({ sql }) => sql), ...carried];
  const maxRows = Math.floor(MAX_SMOTE_CELLS / names.length);
  if (sum(added) > maxRows || counts.some((count, k) => added[k] > 0 && count > maxRows)) {
    const limit = `at most ${counted(maxRows, 'row')} of this width`;
    throw new AssayError(
      'LIMIT_EXCEEDED',
      `On Spark, smote fetches and adds ${limit}, and the classes have ${counts.join(', ')}.`,
      {
        hint: 'Use class-weights, oversample or undersample, which stay in the cluster.',
      },
    );
  }
  if (sum(added) === 0) warnOfNoChange('smote', Number(options.ratio), context);
  context.count({
    step: 'smote',
    what: 'synthetic training rows added',
    one: 'synthetic training row added',
    count: sum(added),
  });

  async function* synthetic(k: number): AsyncGenerator<Table> {
    context.progress(`smote: finding neighbours in class ${classes[k]}`);
    const real = await frame.session.collect(
      `SELECT ${names.join(', ')} FROM ${frame.table} WHERE label = ${k} ORDER BY place`,
    );
    const columns = (real.columns as NumberColumn[]).map((column, at) => ({ ...features[at], ...column }));
    const points = tableOf(columns.slice(0, features.length));
    const weight = weighed && columns[features.length + carried.indexOf('weight')];
    const { from, to, shares } = await planBlend(
      points,
      classes[k],
      added[k],
      { ...(options as unknown as SmoteOptions), counts: weight?.values },
      context,
    );
    const step = Math.ceil(SYNTHETIC_CELLS_AT_ONCE / names.length);
    for (let start = 0; start < added[k]; start += step) {
      const end = start + step;
      const blend = {
        from: from.subarray(start, end),
        to: to.subarray(start, end),
        shares: shares.subarray(start, end),
      };
      const valuesOf = (column: NumberColumn): Float64Array =>
        column === weight ? blend.shares.map(() => lacking[k] / added[k]) : blendColumn(column, blend);
      yield tableOf(columns.map((column) => numberColumn(column.name, valuesOf(column))));
    }
  }
  const parts = [`SELECT ${names.join(', ')} FROM ${frame.table}`];
  for (const k of classes.keys()) {
    if (added[k] > 0)
      parts.push(`TABLE ${(await frame.session.uploadAll(frame.session.freshName(), synthetic(k))).name}`);
  }
  const columns = frame.columns.map(({ digits: _, ...column }) => column);
  const sizes = counts.map((count, k) => count + added[k]);
  return redefined({ ...data, frame: { ...frame, columns, carried } }, parts.join(' UNION ALL '), sizes);
};

export const REMOTE_SAMPLERS: ReadonlyMap<string, RemoteSampler> = new Map(
  Object.entries({ undersample, oversample, smote, 'class-weights': classWeights }),
);
