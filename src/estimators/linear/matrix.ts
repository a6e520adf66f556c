import { eachBlock, mapInSteps, type Steps } from '../../numeric/steps.js';
import { loadKernel, sharedMemory } from '../../numeric/wasm.js';

/** Stored as (value − centre) / scale. With `rows`, every other row equals `centre` and is not stored. */
export interface MatrixColumn {
  values: Float64Array;
  centre: number;
  scale: number;
  rows?: Int32Array;
}

type Layout = [dense: number, starts: number, slots: number, values: number, rows: number, width: number];
interface Kernels {
  multiply(...args: [...Layout, vector: number, out: number]): void;
  combine(...args: [...Layout, factors: number, out: number, list: number]): void;
  gram(...args: [...Layout, factors: number, out: number, size: number, scratch: number, batch: number]): void;
}

/** Rows are handled this many at a time, to stay in the processor's cache. */
const BATCH_ROWS = 48;
const FILL_ROWS = 512;
const PRODUCTS_A_STEP = 2e6;
/** Gram matrices are never formed for more columns than this. */
export const MAX_GRAM_COLUMNS = 2048;

/**
 * A design matrix in WebAssembly memory. One-hot and other mostly constant columns are stored sparsely, so the cost of
 * a product follows the number of source columns, not the number of categories.
 */
export class Matrix {
  readonly rowCount: number;
  /** Where each column sits in a stored row: dense columns first, padded to a multiple of four. */
  private slotOf: number[];
  private readonly slotCount: number;
  private readonly kernels: Kernels;
  private readonly layout: Layout;
  private readonly scratchAt: number;
  private readonly listAt: number;
  private readonly batchesAStep: number;
  private readonly bySlot: Float64Array;
  private readonly byRow: Float64Array;
  private readonly square: Float64Array;

  /** The steps that copy the columns in. */
  private readonly filling: Steps<void>[];

  static *of(columns: readonly MatrixColumn[], rowCount: number): Steps<Matrix> {
    const matrix = new Matrix(columns, rowCount);
    for (const steps of matrix.filling) yield* steps;
    return matrix;
  }

  private constructor(columns: readonly MatrixColumn[], rowCount: number) {
    const dense = columns.filter(({ rows }) => !rows);
    const sparse = columns.filter(({ rows }) => rows);
    const width = Math.ceil(dense.length / 4) * 4;
    const entries = sparse.reduce((total, { rows }) => total + (rows?.length ?? 0), 0);
    const slotCount = width + sparse.length;
    const squareCells = columns.length <= MAX_GRAM_COLUMNS ? slotCount ** 2 : 0;
    const { memory, at } = sharedMemory({
      dense: rowCount * width * 8,
      starts: (rowCount + 1) * 4,
      slots: entries * 4,
      values: entries * 8,
      bySlot: slotCount * 8,
      byRow: rowCount * 8,
      list: (rowCount + 1) * 4,
      square: squareCells * 8,
      scratch: 2 * BATCH_ROWS * width * 8,
    });
    const { buffer } = memory;
    this.filling = [
      fillDense(dense, new Float64Array(buffer, at.dense, rowCount * width), rowCount, width),
      fillSparse(sparse, width, {
        starts: new Int32Array(buffer, at.starts, rowCount + 1),
        slots: new Int32Array(buffer, at.slots, entries),
        values: new Float64Array(buffer, at.values, entries),
      }),
    ];
    const next = { dense: 0, sparse: width };
    this.slotOf = columns.map(({ rows }) => next[rows ? 'sparse' : 'dense']++);
    this.rowCount = rowCount;
    this.slotCount = slotCount;
    this.kernels = loadKernel<Kernels>('linear', memory);
    this.layout = [at.dense, at.starts, at.slots, at.values, rowCount, width];
    this.scratchAt = at.scratch;
    this.listAt = at.list;
    this.batchesAStep = Math.ceil(PRODUCTS_A_STEP / BATCH_ROWS / (1 + width + entries / (rowCount || 1)) ** 2);
    this.bySlot = new Float64Array(buffer, at.bySlot, slotCount);
    this.byRow = new Float64Array(buffer, at.byRow, rowCount);
    this.square = new Float64Array(buffer, at.square, squareCells);
  }

  get columnCount(): number {
    return this.slotOf.length;
  }

  /** From now on the matrix has these columns alone. */
  keepColumns(kept: readonly number[]): void {
    this.slotOf = kept.map((column) => this.slotOf[column]);
  }

  /** X v */
  times(vector: Float64Array, out: Float64Array = new Float64Array(this.rowCount)): Float64Array {
    this.bySlot.fill(0);
    for (const [column, slot] of this.slotOf.entries()) this.bySlot[slot] = vector[column];
    this.kernels.multiply(...this.layout, this.bySlot.byteOffset, this.byRow.byteOffset);
    out.set(this.byRow);
    return out;
  }

  /** Xᵀ f. Rows whose factor is 0 cost nothing. */
  combine(factors: Float64Array): Float64Array {
    this.byRow.set(factors);
    this.kernels.combine(...this.layout, this.byRow.byteOffset, this.bySlot.fill(0).byteOffset, this.listAt);
    return Float64Array.from(this.slotOf, (slot) => this.bySlot[slot]);
  }

  /** Xᵀ diag(f) X. Rows whose factor is 0 cost nothing. */
  *gram(factors: Float64Array): Steps<Float64Array> {
    const { square, slotCount, slotOf, byRow } = this;
    byRow.set(factors);
    square.fill(0);
    const [dense, starts, slots, values, rowCount, width] = this.layout;
    for (let from = 0, to = 0; from < rowCount; from = to) {
      yield;
      // A step ends where a batch does, so that the sums are those of one pass over all rows.
      to = endOfCounted(byRow, from, this.batchesAStep * BATCH_ROWS);
      const part: Layout = [dense + from * width * 8, starts + from * 4, slots, values, to - from, width];
      this.kernels.gram(...part, byRow.byteOffset + from * 8, square.byteOffset, slotCount, this.scratchAt, BATCH_ROWS);
    }
    const gram = new Float64Array(slotOf.length ** 2);
    let at = 0;
    for (const a of slotOf) for (const b of slotOf) gram[at++] = square[Math.max(a, b) * slotCount + Math.min(a, b)];
    return gram;
  }
}

/** The row after the first `count` rows from `from` whose factor is not 0. */
function endOfCounted(factors: Float64Array, from: number, count: number): number {
  let row = from;
  for (let left = count; left > 0 && row < factors.length; row++) left -= +(factors[row] !== 0);
  return row;
}

function fillDense(
  columns: readonly MatrixColumn[],
  cells: Float64Array,
  rowCount: number,
  width: number,
): Steps<void> {
  return eachBlock(rowCount, FILL_ROWS, (from, to) => {
    for (let j = 0; j < columns.length; j++) fillRange(columns[j], from, to, cells, j, width);
  });
}

function fillRange(
  column: MatrixColumn,
  from: number,
  to: number,
  cells: Float64Array,
  slot: number,
  width: number,
): void {
  const { values, centre } = column;
  const factor = 1 / column.scale;
  for (let i = from; i < to; i++) cells[i * width + slot] = (values[i] - centre) * factor;
}

function* fillSparse(
  columns: readonly MatrixColumn[],
  firstSlot: number,
  { starts, slots, values }: { starts: Int32Array; slots: Int32Array; values: Float64Array },
): Steps<void> {
  yield* mapInSteps(columns, (column) => {
    const rows = column.rows as Int32Array;
    for (let k = 0; k < rows.length; k++) starts[rows[k] + 1]++;
  });
  for (let i = 1; i < starts.length; i++) starts[i] += starts[i - 1];
  const next = Int32Array.from(starts);
  yield* mapInSteps(columns, ({ rows, values: source, centre, scale }, j) => {
    for (const row of rows as Int32Array) {
      slots[next[row]] = firstSlot + j;
      values[next[row]++] = (source[row] - centre) / scale;
    }
  });
}
