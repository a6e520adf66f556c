/** The values kept from all the columns of a table together, and the limits for one column. */
const [MAX_CELLS, MIN_VALUES, MAX_VALUES] = [2 ** 16, 128, 2 ** 14];

/** A sample spread over a whole column, used to find its frequent values. A short column is kept whole. */
export class ValueSample {
  texts: string[] = [];
  private readonly capacity: number;
  /** About one row in this many is kept. */
  private stride = 1;
  private toSkip = 0;
  private state = 1;

  /** `width` is the number of columns in the table. */
  constructor(width: number) {
    this.capacity = Math.min(MAX_VALUES, Math.max(MIN_VALUES, Math.floor(MAX_CELLS / width)));
  }

  /** Keeps at most about one row in `stride` from now on, to save work. */
  thin(stride: number): void {
    this.stride = Math.max(this.stride, Math.floor(stride));
  }

  /** Samples from the column's next `rows` rows. It calls `textAt` only for the rows that it keeps. */
  offer(rows: number, textAt: (row: number) => string): void {
    let row = this.toSkip;
    for (; row < rows; row += this.step()) {
      if (this.texts.push(textAt(row)) <= this.capacity) continue;
      this.texts = this.texts.filter((_, at) => at % 2 === 0);
      this.stride *= 2;
    }
    this.toSkip = row - rows;
  }

  /** The step is random, so that a value in every tenth row is neither always sampled nor always missed. */
  private step(): number {
    this.state = (this.state * 48_271) % 2_147_483_647;
    return 1 + (this.state % (2 * this.stride - 1));
  }
}
