// What a fitted stage computes, as plain data. Each engine and each exporter translates each kind once, and knows
// no stage by name. Operations are derived from a stage's state, and never stored.

import { AssayError, suggest } from '../errors.js';
import type { DatePart } from '../table/date-parts.js';
import type { Folding } from '../table/terms.js';

/** Changes the named columns where they stand, and leaves the others alone. A column that the table lacks is skipped. */
interface OnColumns<Entry> {
  columns: readonly ({ name: string } & Entry)[];
  /** The step under which changed values are counted. Default: the stage's type. */
  countedAs?: string;
}

/** Ascending edges divide the numbers into one bin more than there are edges. */
export interface Binning {
  edges: readonly number[];
  /** Whether a value that equals an edge falls in the bin above it, or the one below. Default: above. */
  ties?: 'above' | 'below';
}

/** From columns to columns. A blank stays blank, unless the operation says otherwise. */
export interface ColumnOperations {
  /** Keeps these columns, in this order. A time becomes days since 1970. */
  select: { columns: readonly string[] };
  /** A blank becomes `value`, and is counted. */
  fill: OnColumns<{ value: number }>;
  /** x becomes (x - shift) * scale + base. */
  affine: OnColumns<{ shift: number; scale: number; base: number }>;
  /** A value beyond `low` or `high` becomes that limit, and is counted. */
  clip: OnColumns<{ low: number; high: number }>;
  /**
   * A value of any kind, spelled as the summary `categories` spells it, becomes a number. Values that are not among
   * `categories` are counted, or refused. Without `to`, the column becomes categorical: a value is its position, and
   * an unseen one is the number of categories.
   */
  lookup: OnColumns<{
    categories: readonly string[];
    to?: { values: readonly number[]; unseen: number; blank?: number };
    /** False where another entry counts the same values. */
    isCounted?: boolean;
  }> & { refuseUnseen?: boolean };
  /** A number becomes the one of `values` that stands for its bin, unless it equals the `code` of a special. */
  bucket: OnColumns<
    Binning & { values: readonly number[]; blank?: number; specials?: readonly { code: number; value: number }[] }
  >;
  /** A categorical column is replaced by columns that are 1 where it holds `position`, and else 0. -1 stands for a blank. */
  indicator: OnColumns<{ indicators: readonly { name: string; position: number }[] }>;
  /** A column of any kind is replaced by copies of itself under these names, which may include its own. */
  copy: OnColumns<{ names: readonly string[] }>;
  /** Each entry's columns are replaced by their sum, added from the left, in a new last column. An entry with a missing column is skipped. */
  addUp: { columns: readonly { name: string; terms: readonly { column: string; times: number }[] }[] };
  /** A date or timestamp is replaced by its parts: see `PART_OF`. */
  dateParts: OnColumns<{ parts: readonly { name: string; part: DatePart }[] }>;
  /**
   * A text is replaced by columns that are 1 where it contains `term`, and else 0, as for a blank. The text is folded
   * first, character by character, and gets a space at each end. No term is empty, and no two are equal.
   */
  terms: OnColumns<{ terms: readonly { name: string; term: string }[] }> & { folding: Folding };
}

export type LinkName = 'identity' | 'log' | 'inverse' | 'sqrt' | 'logit' | 'probit' | 'cloglog';

export interface CentreNode {
  centre: number[];
  /** On a split: the positions of its two children, which come after it. */
  children?: [left: number, right: number];
  /** On a leaf: its number, counting depth first from the left. */
  cluster?: number;
}

/**
 * From a list of numbers to a list of numbers. The first operation takes the features, and the last gives a value,
 * a cluster, or a score for each class; of two classes, the second's is enough. `trees` adds itself in `estimators/`.
 */
export interface ScoreOperations {
  /** Output k is `intercepts[k] + coefficients[k] · x`, added up from the left. */
  linear: {
    coefficients: readonly (readonly number[])[];
    intercepts: readonly number[];
    /** The row that contributions are measured from. It changes no output. */
    reference?: readonly number[];
  };
  /** Straight lines between corners, flat beyond the ends, of the number at position `input`. */
  piecewise: { input: number; corners: ArrayLike<number>; heights: ArrayLike<number> };
  /** The position of the nearest centre by squared distance, and the first one in a tie. */
  nearestCentre: { centres: readonly (readonly number[])[] };
  /** Goes down from the first node to the child with the nearer centre, or the left one in a tie, and gives the leaf's cluster. */
  centreTree: { nodes: readonly CentreNode[] };
  /** Adds the row's offset to each number, where the model has an offset column. */
  addOffset: unknown;
  divide: { by: number };
  /** Undoes a link on each number: `logit` is undone by the sigmoid. A number p is the link μ^p. */
  inverseLink: { link: LinkName | number };
  /** Applies a link to each number, which lies between 0 and 1. */
  link: { link: 'log' | 'logit' };
  softmax: unknown;
  clamp: { low: number; high: number };
}

type OneOf<Kinds> = { [Kind in keyof Kinds]: { kind: Kind } & Kinds[Kind] }[keyof Kinds];
export type ColumnOperation = OneOf<ColumnOperations>;
export type ScoreOperation = OneOf<ScoreOperations>;

/** One function for each kind of operation, so that the compiler lists what a translation lacks. */
export type Translation<Kinds, Arguments extends unknown[], Result> = {
  [Kind in keyof Kinds]: (operation: Kinds[Kind], ...rest: Arguments) => Result;
};

export function translate<Kinds, Arguments extends unknown[], Result>(
  translation: Translation<Kinds, Arguments, Result>,
  operation: { kind: keyof Kinds },
  ...rest: Arguments
): Result {
  const { kind } = operation;
  if (Object.hasOwn(translation, kind)) return translation[kind](operation as Kinds[keyof Kinds], ...rest);
  throw new AssayError('UNSUPPORTED', `A stage gave the unknown operation "${String(kind)}".`, {
    hint: suggest(String(kind), Object.keys(translation)),
  });
}

/** What the operations that change values count, in the same words on every engine. */
export const COUNTED = {
  fill: { what: 'blanks filled', one: 'blank filled' },
  clip: { what: 'values clipped', one: 'value clipped' },
  lookup: { what: 'values not seen in training', one: 'value not seen in training' },
} as const;

/** The columns that an operation makes under new names, each with those that it is made of. */
function madeBy(operation: ColumnOperation): [made: string, sources: string[]][] {
  const from = (source: string, made: readonly { name: string }[]): [string, string[]][] =>
    made.map(({ name }) => [name, [source]]);
  switch (operation.kind) {
    case 'indicator':
      return operation.columns.flatMap(({ name, indicators }) => from(name, indicators));
    case 'dateParts':
      return operation.columns.flatMap(({ name, parts }) => from(name, parts));
    case 'terms':
      return operation.columns.flatMap(({ name, terms }) => from(name, terms));
    case 'copy':
      return operation.columns.flatMap(({ name, names }) => names.map((made): [string, string[]] => [made, [name]]));
    case 'addUp':
      return operation.columns.map(({ name, terms }) => [name, terms.map(({ column }) => column)]);
    default:
      return [];
  }
}

/** For each of the outgoing columns in turn, the incoming ones that it comes from: one, or two for a gap or a pair. */
export function sourcesThrough(operations: readonly ColumnOperation[], outputs: readonly string[]): readonly string[] {
  return operations.reduceRight((names, operation) => {
    const sourcesOf = new Map(madeBy(operation));
    return names.flatMap((name) => sourcesOf.get(name) ?? name);
  }, outputs);
}

/** Arithmetic on text or times is a fault of the stage, which every engine reports alike. */
export function requireNumbers<C extends { name: string; kind: string }>(column: C): C & { kind: 'number' } {
  if (column.kind === 'number') return column as C & { kind: 'number' };
  throw new AssayError(
    'INVALID_DATA',
    `Column "${column.name}" holds ${column.kind} values, where numbers are needed.`,
  );
}
