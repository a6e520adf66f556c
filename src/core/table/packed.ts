// Most columns hold small whole numbers or amounts in cents, which fit exactly in far less than a double each.

/** A value is `cell / scale`, and the cell `blank` is a blank. */
export interface Packed {
  cells: Int8Array | Int16Array | Int32Array | Float64Array;
  scale: number;
  blank: number;
}

/** The packed forms, smallest first. A column that none of them holds exactly stays as doubles. */
const FORMS = [
  [Int8Array, 1],
  [Int16Array, 1],
  [Int16Array, 100],
  [Int32Array, 1],
  [Int32Array, 100],
  [Int32Array, 10_000],
] as const;

/** In a smaller table, packing takes more time than the memory is worth. */
const MIN_PACKED_CELLS = 20_000_000;

export const isWorthPacking = (rowCount: number, columnCount: number): boolean =>
  rowCount * columnCount >= MIN_PACKED_CELLS;

export const asDoubles = (cells: Float64Array): Packed => ({ cells, scale: 1, blank: Number.NaN });

export const packedValue = ({ cells, scale, blank }: Packed, row: number): number =>
  cells[row] === blank ? Number.NaN : cells[row] / scale;

/** Fills `values` from these rows, or else from the first ones. */
export function unpack(packed: Packed, rows: Int32Array | undefined, values: Float64Array): Float64Array {
  const { cells, scale, blank } = packed;
  for (let i = 0; i < values.length; i++) {
    const cell = cells[rows ? rows[i] : i];
    values[i] = cell === blank ? Number.NaN : scale === 1 ? cell : cell / scale;
  }
  return values;
}

/** Writes values into the cells. Returns false as soon as one would not read back exactly. */
function tryToWrite({ cells, scale, blank }: Packed, values: Float64Array, start: number): boolean {
  if (cells instanceof Float64Array) {
    cells.set(values, start);
    return true;
  }
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    const cell = Math.floor(value * scale + 0.5);
    // No cell holds -0.
    const isExact = cell / scale === value && (cell !== 0 || 1 / value > 0);
    if (isExact && cell > blank && cell < -blank) cells[start + i] = cell;
    else if (Number.isNaN(value)) cells[start + i] = blank;
    else return false;
  }
  return true;
}

/** Packs a column that arrives in batches, and moves to a wider form when a value needs one. */
export class Packer {
  packed: Packed;
  private form = 0;
  private filled = 0;

  constructor(private readonly rowCount: number) {
    this.packed = this.allocate();
  }

  add(values: Float64Array): this {
    if (!tryToWrite(this.packed, values, this.filled)) {
      const earlier = unpack(this.packed, undefined, new Float64Array(this.filled));
      do {
        this.form++;
        this.packed = this.allocate();
      } while (!(tryToWrite(this.packed, values, this.filled) && tryToWrite(this.packed, earlier, 0)));
    }
    this.filled += values.length;
    return this;
  }

  private allocate(): Packed {
    if (this.form === FORMS.length) return asDoubles(new Float64Array(this.rowCount));
    const [Cells, scale] = FORMS[this.form];
    return { cells: new Cells(this.rowCount), scale, blank: -(2 ** (8 * Cells.BYTES_PER_ELEMENT - 1)) };
  }
}
