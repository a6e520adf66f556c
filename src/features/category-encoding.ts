// What `target-encoder` and `count-encoder` share: each category, or pair of categories, becomes numbers.
import { z } from 'zod';
import { AssayError } from '../core/errors.js';
import type { Awaitable, PlannedColumn } from '../core/stage/declaration.js';
import type { ColumnOperation } from '../core/stage/operations.js';
import { type Answers, after, type TrainingRows } from '../core/stage/summaries.js';
import { findColumn } from '../core/table/columns.js';
import { nameList } from '../core/validate.js';
import { chosenColumns, isCategorical, madeName, withMadeColumns } from './columns.js';

export const encodingOptions = {
  columns: nameList.optional().describe('Default: every text or indexed column. A number column may be listed too.'),
  pairs: z
    .array(z.tuple([z.string(), z.string()]))
    .optional()
    .describe('Pairs of columns whose combinations are encoded too, as `a × b`. List those that act together.'),
  keep: z.boolean().default(false).describe('Keeps each column beside its encoding, for a later stage or the model.'),
  maxCategories: z
    .int()
    .min(1)
    .optional()
    .describe(
      'How many of the commonest values are kept. Rarer ones count as never seen. Default: no limit. Lower it for a smaller model.',
    ),
};
export type EncodingOptions = z.output<z.ZodObject<typeof encodingOptions>>;

/** A column that an encoding makes: a number for each category, for other values, and for a blank. */
export interface EncodedOutput {
  name: string;
  values: number[];
  unseen: number;
  blank: number;
}

export interface Encoding {
  name: string;
  categories: string[];
  outputs: EncodedOutput[];
}

/**
 * A combination is numbered by the positions of its two values. Each column has two extra positions, for unseen values
 * and for blanks.
 */
interface Pair {
  name: string;
  sides: { name: string; categories: string[] }[];
}

export interface EncoderState {
  keep: boolean;
  columns: Encoding[];
  pairs: (Pair & Encoding)[];
}

/** The outputs for a column or pair, which `nameOf` names by what they hold. */
export type Encode = (
  found: Answers['categories'],
  nameOf: (what: string, isOnly: boolean) => string,
) => EncodedOutput[];

const byDefault = (column: PlannedColumn): boolean => column.kind === 'text' || isCategorical(column);
const pairName = (names: readonly string[]): string => names.join(' × ');

function chosen(columns: readonly PlannedColumn[], options: EncodingOptions): { names: string[]; pairs: string[][] } {
  const pairs = (options.pairs ?? []).map((pair, at) => {
    const names = pair.map((name, side) => findColumn(columns, name, ['pairs', at, side]).name);
    if (names[0] !== names[1]) return names;
    throw new AssayError('INVALID_EXPERIMENT', `"${names[0]}" is paired with itself.`, { path: ['pairs', at] });
  });
  return { names: chosenColumns(columns, options.columns, byDefault).map(({ name }) => name), pairs };
}

/** `what` names the one output of each column and pair. */
export function planEncoding(
  columns: readonly PlannedColumn[],
  options: EncodingOptions,
  what: string,
): PlannedColumn[] {
  const { names, pairs } = chosen(columns, options);
  const added = pairs.map((pair) => madeName(pairName(pair), what));
  if (options.keep) return withMadeColumns(columns, [], [...names.map((name) => madeName(name, what)), ...added]);
  return withMadeColumns(
    columns,
    names.map((name) => ({ name, names: [name] })),
    added,
  );
}

/** Adds a column that numbers the combinations of each pair. */
function pairing(pairs: readonly Pair[]): ColumnOperation[] {
  if (pairs.length === 0) return [];
  const sides = pairs.flatMap((pair) => pair.sides.map((side) => ({ ...side, copy: madeName(pair.name, side.name) })));
  const copies = [...new Set(sides.map(({ name }) => name))].map((name) => ({
    name,
    names: [name, ...sides.filter((side) => side.name === name).map(({ copy }) => copy)],
  }));
  const positions = sides.map(({ copy, categories }) => ({
    name: copy,
    categories,
    to: { values: [...categories.keys()], unseen: categories.length, blank: categories.length + 1 },
    isCounted: false,
  }));
  const sums = pairs.map(({ name, sides: [first, second] }) => ({
    name,
    terms: [
      { column: madeName(name, first.name), times: second.categories.length + 2 },
      { column: madeName(name, second.name), times: 1 },
    ],
  }));
  return [
    { kind: 'copy', columns: copies },
    { kind: 'lookup', columns: positions },
    { kind: 'addUp', columns: sums },
  ];
}

export function learnEncoding(
  rows: TrainingRows,
  options: EncodingOptions,
  withLabel: boolean,
  encode: Encode,
): Awaitable<EncoderState> {
  const { keep, maxCategories: most } = options;
  const { names, pairs: named } = chosen(rows.columns, options);
  const ask = (column: string) => ({ kind: 'categories' as const, column, withLabel, most });
  const valuesOf = ({ categories }: Answers['categories']): string[] => categories.map(({ value }) => value);
  const encoded = (name: string, found: Answers['categories'], isReplaced: boolean): Encoding => ({
    name,
    categories: valuesOf(found),
    outputs: encode(found, (what, isOnly) => (isReplaced && isOnly ? name : madeName(name, what))),
  });
  const asked = [...new Set([...names, ...named.flat()])];
  return after(rows.summarise(asked.map(ask)), (answers) => {
    const columns = names.map((name, at) => encoded(name, answers[at], !keep));
    const pairs = named.map((pair) => ({
      name: pairName(pair),
      sides: pair.map((name) => ({ name, categories: valuesOf(answers[asked.indexOf(name)]) })),
    }));
    const requests = pairs.map(({ name }) => ask(name));
    return after(rows.summarise(requests, pairing(pairs)), (ofPairs) => ({
      keep,
      columns,
      pairs: pairs.map((pair, at) => ({ ...pair, ...encoded(pair.name, ofPairs[at], false) })),
    }));
  });
}

export function encodingOperations({ keep, columns, pairs }: EncoderState): ColumnOperation[] {
  const all = [...columns, ...pairs];
  const isColumn = (at: number): boolean => at < columns.length;
  const copies = all.map(({ name, outputs }, at) => ({
    name,
    names: [...(keep && isColumn(at) ? [name] : []), ...outputs.map((output) => output.name)],
  }));
  const lookups = all.flatMap(({ categories, outputs }, at) =>
    // An unseen value is counted only for the first output. An unseen combination is expected, and is not counted.
    outputs.map(({ name, ...to }, output) => ({ name, categories, to, isCounted: isColumn(at) && output === 0 })),
  );
  return [...pairing(pairs), { kind: 'copy', columns: copies }, { kind: 'lookup', columns: lookups }];
}
