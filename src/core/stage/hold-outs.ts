import { type Random, shuffle } from '../../numeric/random.js';
import { countBelow, indexes, tally } from '../../numeric/stats.js';
import type { Notes } from '../context.js';
import { raise } from '../context.js';
import { rowsWhere, type Table } from '../table/table.js';
import { DAY_MS } from '../table/time.js';
import { stageFinding } from './findings.js';
import { hasClasses } from './target.js';
import type { TrainingSet } from './training-set.js';

/** Rows to fit on, and rows to judge that fit by. A row may be in neither. */
export interface HoldOut {
  train: Int32Array;
  /** Real rows only. Each is listed again for every row made from it, so that the classes have the same weight as in training. */
  validation: Int32Array;
}

export interface HoldOutRequest {
  /** The share of the real rows in each validation set. */
  fraction: number;
  random: Random;
  /** With fewer real rows, nothing is held out. */
  minRows?: number;
  /** How many hold-outs are wanted of this many real rows. Default: 1. Under `times` there is one. */
  count?(realRows: number): number;
  /** False to draw single rows without regard to their class. */
  stratified?: boolean;
}

/** Rows of a group move together, so few groups are a small sample however many rows they have. */
const ENOUGH_VALIDATION_GROUPS = 100;
const MAX_HOLD_OUTS_OF_GROUPS = 5;
/** Many rows can share a group or a time, so sizes are never exact. A hold-out must train on this share of the rows, and validate on this share of the rows asked for. */
const MIN_SHARE = 0.25;
/** A gap removes many rows. A smaller share is then enough, provided that it is this many rows. */
const [MIN_SHARE_BEFORE_GAP, MIN_ROWS_BEFORE_GAP] = [0.1, 1000];

function minTrainingRows({ gap }: TrainingSet<Table>, realRows: number): number {
  const usual = MIN_SHARE * realRows;
  return gap ? Math.min(usual, Math.max(MIN_SHARE_BEFORE_GAP * realRows, MIN_ROWS_BEFORE_GAP)) : usual;
}

/**
 * Holds training rows out inside a fit, the way that the experiment holds out its test rows: the latest times after
 * any gap, or whole groups, or else rows of every class at random. A resampled row is trained on only where its parents are.
 */
export function holdOutsOf(data: TrainingSet<Table>, request: HoldOutRequest, notes: Notes): HoldOut[] {
  const parents = parentsOf(data);
  const { rowCount } = data.features;
  const real = parents ? rowsWhere(rowCount, (row) => parents.row[row] === row) : indexes(rowCount);
  if (real.length < (request.minRows ?? 2)) return [];
  const count = request.count?.(real.length) ?? 1;
  let found: HoldOut[] = [];
  if (data.times) found = byTime(data, data.times, real, request.fraction);
  else if (data.groups) found = byGroup(data, data.groups, real, count, request);
  if (found.length === 0 && data.gap) {
    raise(
      notes,
      stageFinding(
        'split.no-validation-set',
        `The training rows are too few, or cover too short a time, to hold out the latest after a gap of ${data.gap / DAY_MS} days, so there is no early stopping, ` +
          'and the model trains for its default number of rounds. Add earlier rows, or set `maxIter`.',
      ),
    );
  } else if (found.length === 0) {
    if (data.times || data.groups) {
      const [what, whole] = data.times ? ['times', 'the latest'] : ['groups', 'whole ones'];
      raise(
        notes,
        stageFinding(
          'split.no-validation-set',
          `The training rows have too few ${what} to hold out ${whole}, so early stopping holds out rows at random, ` +
            'and may stop too late. Add rows, or set `maxIter` and turn early stopping off.',
        ),
      );
    }
    const classes = request.stratified === false ? undefined : rowClassesOf(data);
    found = drawSlices(real, (row) => classes?.[row] ?? 0, count, request).filter(
      ({ validation }) => validation.length > 0,
    );
  }
  return parents ? found.map((holdOut) => withOffspring(holdOut, parents)) : found;
}

/**
 * One of `count` folds for each row, for a statistic that a row must get from other rows. Folds are runs of time, or
 * whole groups, where there are enough of those; a resampled row is in the fold of its real one.
 */
export function foldOfEachRow(data: TrainingSet<Table>, count: number, random: Random): Uint8Array {
  const { groups, times } = data;
  let folds = new Uint8Array(data.features.rowCount).map(() => random.below(count));
  if (times && new Set(times).size >= count) {
    const sorted = times.slice().sort();
    folds = folds.map((_, row) => Math.floor((countBelow(sorted, times[row]) * count) / times.length));
  } else if (groups && new Set(groups).size > 1) {
    const foldOf = new Map(shuffle([...new Set(groups)], random).map((group, place) => [group, place % count]));
    folds = folds.map((_, row) => foldOf.get(groups[row]) as number);
  }
  const parents = parentsOf(data);
  return parents ? folds.map((_, row) => folds[parents.row[row]]) : folds;
}

type Parents = NonNullable<TrainingSet['origin']>;

const rowClassesOf = ({ target }: TrainingSet<Table>): Float64Array | undefined =>
  hasClasses(target) ? target.values : undefined;

/** `origin` as positions in this set. Where a real row is no longer there, the first row made from it takes its place. */
function parentsOf({ origin }: TrainingSet<Table>): Parents | undefined {
  if (!origin) return undefined;
  const positions = new Int32Array(origin.row.reduce((most, real) => Math.max(most, real), -1) + 1).fill(-1);
  const isBlend = (row: number): boolean => origin.row[row] !== origin.partner[row];
  origin.row.forEach((real, row) => {
    if (positions[real] < 0 || (isBlend(positions[real]) && !isBlend(row))) positions[real] = row;
  });
  const row = origin.row.map((real) => positions[real]);
  return { row, partner: origin.partner.map((real, at) => (positions[real] >= 0 ? positions[real] : row[at])) };
}

function withOffspring({ train, validation }: HoldOut, { row, partner }: Parents): HoldOut {
  const [isTrained, isValidation] = [train, validation].map((rows) => marked(rows, row.length));
  return {
    train: rowsWhere(row.length, (at) => isTrained[row[at]] === 1 && isTrained[partner[at]] === 1),
    validation: row.filter((real) => isValidation[real]),
  };
}

function marked(rows: Int32Array, rowCount: number): Uint8Array {
  const marks = new Uint8Array(rowCount);
  for (let i = 0; i < rows.length; i++) marks[rows[i]] = 1;
  return marks;
}

/** Disjoint random slices of the items, each with its share of every stratum. */
function drawSlices(
  items: Int32Array,
  stratumOf: (item: number) => number,
  count: number,
  { fraction, random }: HoldOutRequest,
): HoldOut[] {
  const order = shuffle(items.slice(), random);
  const strata = new Int32Array(order.length);
  const sizes: number[] = [];
  const places = order.map((item, at) => {
    const stratum = stratumOf(item);
    strata[at] = stratum;
    sizes[stratum] ??= 0;
    return sizes[stratum]++;
  });
  return Array.from({ length: Math.min(count, Math.floor(1 / fraction)) }, (_, slice) => {
    const [from, to] = [slice, slice + 1].map((end) => sizes.map((size) => Math.round(size * fraction * end)));
    const [train, validation] = [new Int32Array(order.length), new Int32Array(order.length)];
    let taken = 0;
    for (let at = 0; at < order.length; at++) {
      if (places[at] >= from[strata[at]] && places[at] < to[strata[at]]) validation[taken++] = order[at];
      else train[at - taken] = order[at];
    }
    return { train: train.subarray(0, order.length - taken), validation: validation.slice(0, taken) };
  });
}

function isUsable(
  data: TrainingSet<Table>,
  { train, validation }: HoldOut,
  realRows: number,
  fraction: number,
): boolean {
  const classes = rowClassesOf(data);
  if (classes && train.every((row) => classes[row] === classes[train[0]])) return false;
  return train.length >= minTrainingRows(data, realRows) && validation.length >= MIN_SHARE * fraction * realRows;
}

function byTime(data: TrainingSet<Table>, times: Float64Array, real: Int32Array, fraction: number): HoldOut[] {
  const sorted = Float64Array.from(real, (row) => times[row]).sort();
  const wanted = Math.min(Math.round(real.length * (1 - fraction)), real.length - 1);
  // Equal times stay together, so the cut moves to an end of their run: the nearer one, if that will do.
  const cuts = [countBelow(sorted, sorted[wanted]), sorted.lastIndexOf(sorted[wanted]) + 1];
  cuts.sort((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted));
  const { groups, gap = 0 } = data;
  // If neither works, try the first cut that leaves enough rows before the gap.
  if (gap) cuts.push(countBelow(sorted, sorted[Math.ceil(minTrainingRows(data, real.length)) - 1] + gap));
  for (const cut of cuts) {
    const isSettled = (row: number): boolean => times[row] < sorted[cut] && times[row] + gap <= sorted[cut];
    const validation = real.filter((row) => times[row] >= sorted[cut]);
    const validationGroups = new Set(groups && validation.map((row) => groups[row]));
    const train = real.filter((row) => isSettled(row) && !(groups && validationGroups.has(groups[row])));
    if (isUsable(data, { train, validation }, real.length, fraction)) return [{ train, validation }];
  }
  return [];
}

function byGroup(
  data: TrainingSet<Table>,
  groups: Int32Array,
  real: Int32Array,
  count: number,
  request: HoldOutRequest,
): HoldOut[] {
  // A group counts as the rarest class in it, which spreads that class over the hold-outs.
  const classes = rowClassesOf(data);
  const sizes =
    classes && hasClasses(data.target)
      ? tally(
          Float64Array.from(real, (row) => classes[row]),
          data.target.classes.length,
        )
      : [0];
  const strata = new Map<number, number>();
  for (const row of real) {
    const [own, known] = [classes?.[row] ?? 0, strata.get(groups[row])];
    if (known === undefined || sizes[own] < sizes[known]) strata.set(groups[row], own);
  }
  const forFewGroups = Math.ceil(ENOUGH_VALIDATION_GROUPS / (strata.size * request.fraction));
  const wanted = request.count ? Math.max(count, Math.min(forFewGroups, MAX_HOLD_OUTS_OF_GROUPS)) : 1;
  const stratumOf = (group: number): number => strata.get(group) as number;
  const found: HoldOut[] = [];
  for (const slice of drawSlices(Int32Array.from(strata.keys()), stratumOf, Number.POSITIVE_INFINITY, request)) {
    const chosen = new Set(slice.validation);
    const holdOut = {
      train: real.filter((row) => !chosen.has(groups[row])),
      validation: real.filter((row) => chosen.has(groups[row])),
    };
    if (isUsable(data, holdOut, real.length, request.fraction) && found.push(holdOut) === wanted) break;
  }
  return found;
}
