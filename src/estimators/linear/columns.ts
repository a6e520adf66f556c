import { AssayError } from '../../core/errors.js';
import type { NumberColumn } from '../../core/table/table.js';
import { mapInSteps, type Steps } from '../../numeric/steps.js';

const SAMPLE_SIZE = 101;
/** A column is stored sparsely when one value fills this share of it. */
const SPARSE_SHARE = 0.7;
/** A deviation this small, relative to the mean, is rounding error, as between 0.3 and 0.1 + 0.2. */
const ROUNDING = 1e-15;

export interface ColumnMoments {
  mean: number;
  /** The weighted population standard deviation; exactly 0 for a constant. */
  deviation: number;
}

export interface ColumnSummary extends ColumnMoments {
  /** Set if most rows hold the same value, `usual`. `rows` lists the other rows. */
  sparse?: { usual: number; rows: Int32Array };
}

/** `shares` are row weights that sum to 1. Sums are taken around `centre`, to keep their precision. */
export function momentsOf(
  values: Float64Array,
  shares: Float64Array,
  centre = sampleOf(values, shares)[0],
): ColumnMoments {
  let total = 0;
  let squares = 0;
  for (let i = 0; i < values.length; i++) {
    const gap = values[i] - centre;
    total += shares[i] * gap;
    squares += shares[i] * gap * gap;
  }
  return fromSums(centre, total, squares);
}

function fromSums(centre: number, total: number, squares: number): ColumnMoments {
  const mean = centre + total;
  const deviation = Math.sqrt(Math.max(0, squares - total * total));
  return { mean, deviation: deviation <= ROUNDING * Math.abs(mean) ? 0 : deviation };
}

/** The median of a sample of the rows with a weight above 0, and the share of that sample that equals it. */
function sampleOf(values: Float64Array, shares: Float64Array): [median: number, share: number] {
  const sample: number[] = [];
  const stride = Math.ceil(values.length / SAMPLE_SIZE);
  for (let i = 0; i < values.length; i += shares[i] > 0 ? stride : 1) if (shares[i] > 0) sample.push(values[i]);
  const median = sample.sort((a, b) => a - b)[sample.length >> 1];
  return [median, sample.filter((value) => value === median).length / sample.length];
}

function sparseSummary(values: Float64Array, shares: Float64Array, usual: number, scratch: Int32Array): ColumnSummary {
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    scratch[count] = i;
    count += +(values[i] !== usual);
  }
  const rows = scratch.slice(0, count);
  let total = 0;
  let squares = 0;
  for (let k = 0; k < count; k++) {
    const gap = values[rows[k]] - usual;
    total += shares[rows[k]] * gap;
    squares += shares[rows[k]] * gap * gap;
  }
  return { ...fromSums(usual, total, squares), sparse: { usual, rows } };
}

/** Without an intercept, columns cannot be centred, so a sparse column can leave out only zeros. */
export function summarise(
  columns: readonly NumberColumn[],
  shares: Float64Array,
  hasIntercept: boolean,
): Steps<ColumnSummary[]> {
  const scratch = new Int32Array(shares.length);
  return mapInSteps(columns, ({ name, values }) => {
    const [median, share] = sampleOf(values, shares);
    const isSparse = share >= SPARSE_SHARE && (hasIntercept || median === 0);
    const summary = isSparse ? sparseSummary(values, shares, median, scratch) : momentsOf(values, shares, median);
    if (Number.isFinite(summary.mean + summary.deviation)) return summary;
    throw new AssayError('INVALID_DATA', `"${name}" holds a value that is blank, infinite or too large to square.`, {
      hint: 'Correct or filter those rows in `prep`, or add the column to `ignore`.',
    });
  });
}
