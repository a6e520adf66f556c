import type { Context } from '../core/context.js';
import { raise } from '../core/context.js';
import { AssayError, counted } from '../core/errors.js';
import type { Features, NumberColumn } from '../core/table/table.js';
import { createRandom } from '../numeric/random.js';
import { indexes } from '../numeric/stats.js';
import { inTurns } from '../numeric/steps.js';
import { samplingFinding } from './findings.js';
import { findNeighbours } from './neighbours.js';
import { isCategorical, toPoints } from './points.js';
import { drawByCount, drawEvenly } from './row-lists.js';

export interface SmoteOptions {
  k: number;
  candidates: number;
  /** How many rows each row counts as. New rows start from them in proportion. */
  counts?: Float64Array;
}

/** New row i lies `shares[i]` of the way from row `from[i]` to its neighbour `to[i]`. */
export interface SyntheticRow {
  from: Int32Array;
  to: Int32Array;
  shares: Float64Array;
}

/** How many new rows make up the `weight` that a class lacks, where a row weighs `meanWeight` on average. */
export const rowsForWeight = (weight: number, meanWeight: number): number => Math.ceil(weight / meanWeight);

/** Plans `count` new rows from the rows of one class. It needs no other rows, and the same rows give the same plan. */
export async function planBlend(
  rows: Features,
  className: string,
  count: number,
  options: SmoteOptions,
  context: Context,
): Promise<SyntheticRow> {
  const { rowCount } = rows;
  const size = `The class "${className}" has ${counted(rowCount, 'training row')}`;
  if (rowCount < 2) {
    throw new AssayError('TOO_FEW_ROWS', `${size}; smote needs at least 2 to draw a line between.`, {
      hint: 'Add rows of that class, or use `sampling: oversample` or `class-weights`.',
    });
  }
  const k = Math.min(options.k, rowCount - 1);
  if (k < options.k) {
    const message = `${size}, so smote lowered k from ${options.k} to ${k}.`;
    raise(context, samplingFinding('sampling.few-neighbours', message));
  }
  if (rowCount > options.candidates) {
    context.count({
      step: 'smote',
      what: 'rows whose neighbours were found approximately',
      one: 'row whose neighbours were found approximately',
      count: rowCount,
    });
  }
  const random = createRandom(context.seed, 'smote', className);
  const points = await inTurns(toPoints(rows), context.signal);
  const neighbours = await findNeighbours(points, { ...options, k }, random, context);
  const from = options.counts
    ? Int32Array.from(
        [...drawByCount(indexes(rowCount), options.counts, count, random)].flatMap(([row, times]) =>
          Array(times).fill(row),
        ),
      )
    : drawEvenly(indexes(rowCount), count, random);
  return {
    from,
    to: from.map((row) => neighbours[row * k + random.below(k)]),
    shares: new Float64Array(count).map(() => random.next()),
  };
}

/**
 * Makes one column of the new rows. Every category comes from the nearer parent, so the combination is one that exists.
 * The nearer parent also gives the value when either is blank, so blanks stay as common as they were and cannot give
 * the class away.
 */
export function blendColumn(
  column: NumberColumn,
  { from, to, shares }: SyntheticRow,
  out: Float64Array = new Float64Array(from.length),
): Float64Array {
  const { values } = column;
  const canInterpolate = !isCategorical(column);
  for (let i = 0; i < from.length; i++) {
    const start = values[from[i]];
    const end = values[to[i]];
    const between = start + shares[i] * (end - start);
    if (canInterpolate && Number.isFinite(between)) out[i] = between;
    else out[i] = shares[i] < 0.5 ? start : end;
  }
  return out;
}
