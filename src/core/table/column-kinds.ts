// The kinds of column that a table in memory can hold.

/** A value as a program gave it. */
export type GivenValue = string | number | boolean | bigint | object | null;

/** How a column's cells go back to a program. The cells themselves are the same with or without these. */
interface GivenAs {
  readonly holds?: 'boolean' | 'bigint';
  /** For ids such as Dates: the value that each cell was made from. */
  readonly originals?: ReadonlyMap<unknown, GivenValue>;
}

/** Blanks are NaN. */
export interface NumberColumn extends GivenAs {
  readonly kind: 'number';
  readonly name: string;
  readonly values: Float64Array;
  /** Set when the values are positions in this list. Its length is the code of any value not seen in training. */
  readonly categories?: readonly string[];
  /** Set on a one-hot column: the column that it came from. */
  readonly indicatorOf?: string;
}

/** Each code is a position in `levels`, or -1 for a blank. Booleans are the texts `true` and `false`. */
export interface TextColumn extends GivenAs {
  readonly kind: 'text';
  readonly name: string;
  readonly codes: Int32Array;
  readonly levels: readonly string[];
}

/** Milliseconds since 1970 on the wall clock of the experiment's time zone. Blanks are NaN. */
export interface TimeColumn extends GivenAs {
  readonly kind: 'date' | 'timestamp';
  readonly name: string;
  readonly values: Float64Array;
}

export type Column = NumberColumn | TextColumn | TimeColumn;
