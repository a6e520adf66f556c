/** A column's type in terms that every store shares. */
export type StoreKind =
  | 'integer'
  /** Exact, with `digits` and `scale` where they are fixed. Whole numbers beyond 64 bits are decimals too. */
  | 'decimal'
  | 'float'
  | 'boolean'
  | 'date'
  /** A time on the wall clock. */
  | 'timestamp'
  /** A moment, the same in every zone. */
  | 'instant'
  | 'text'
  /** Bytes, which travel as text such as `\x00ff`. */
  | 'binary'
  /** Text whose type is detected, as a CSV column's is. */
  | 'untyped';

export interface StoreColumn {
  name: string;
  kind: StoreKind;
  digits?: number;
  /** Digits after the point, of a decimal or of a time's seconds. */
  scale?: number;
}

/** Makes a value fit a column. It throws if the value cannot fit, and calls `changed` if the store will alter it. */
export type ColumnFit = (text: string, changed: (what: string) => void) => string;

export interface TargetColumn extends StoreColumn {
  /** Further limits of the store's own type. It runs after the value has been fitted to the `kind`. */
  fit?: ColumnFit;
}

/** The shortest number that stands for the same 32-bit float: 0.1, and not 0.10000000149011612. */
export function shortestSingle(value: number): number {
  const single = Math.fround(value);
  for (let digits = 6; digits < 9; digits++) {
    const shorter = Number(single.toPrecision(digits));
    if (Math.fround(shorter) === single) return shorter;
  }
  return Number(single.toPrecision(9));
}

/** Values move between stores as text, because only text holds every value exactly. Null is a blank. */
export type TextCell = string | null;
export type TextRow = TextCell[];

export const hexText = (bytes: Uint8Array): string => `\\x${Buffer.from(bytes).toString('hex')}`;

export const bytesOf = (text: string): Buffer =>
  /^\\x(?:[0-9a-f]{2})*$/.test(text) ? Buffer.from(text.slice(2), 'hex') : Buffer.from(text);

/** A CSV field. An empty field is a blank, and `""` is empty text. */
export const csvField = (text: TextCell | undefined): string =>
  text === null || text === undefined ? '' : `"${text.includes('"') ? text.replaceAll('"', '""') : text}"`;
