// Translates column operations into steps.
import {
  type ColumnOperation,
  type ColumnOperations,
  requireNumbers,
  type Translation,
  translate,
} from '../../core/stage/operations.js';
import type { Column } from '../../core/table/table.js';
import { DAY_MS } from '../../core/table/time.js';
import { datePart } from './date-parts.js';
import { cannotWrite, clamp, oneIf, type Program, sumOf } from './program.js';

export interface NamedValue {
  name: string;
  value: string;
}

export interface ProgramColumn extends NamedValue {
  kind: Column['kind'];
}

type Columns = readonly ProgramColumn[];

/** Replaces each column that has an entry with the numeric columns that `make` gives. */
function replace<Entry extends { name: string }>(
  entries: readonly Entry[],
  columns: Columns,
  make: (column: ProgramColumn, entry: Entry) => string | NamedValue[],
): Columns {
  const entryOf = new Map(entries.map((entry) => [entry.name, entry]));
  return columns.flatMap((column) => {
    const entry = entryOf.get(column.name);
    const made = entry && make(column, entry);
    if (made === undefined) return column;
    const named = typeof made === 'string' ? [{ name: column.name, value: made }] : made;
    return named.map((one): ProgramColumn => ({ ...one, kind: 'number' }));
  });
}

const numbersOf = (column: ProgramColumn): string => requireNumbers(column).value;

const unlessBlank = (value: string, result: string, blank: number | undefined, program: Program): string =>
  program.step('Where', program.step('IsNaN', value), blank ?? Number.NaN, result);

/** Whether a double would lose digits of this category. */
export const isLongInteger = (text: string): boolean => /^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text));

/** Numbers and times are matched by value, so that an export never has to format them as text. */
export const categoryNumber = (text: string, kind: Column['kind']): number =>
  kind === 'number' ? Number(text) : Date.parse(kind === 'date' ? text : `${text}Z`);

function categoryOf({ name, kind, value }: ProgramColumn, categories: readonly string[], program: Program): string {
  if (kind === 'text') return program.categoryOf(value, categories);
  if (categories.some((text) => isLongInteger(text) && String(Number(text)) !== text)) {
    throw cannotWrite(
      `The categories of "${name}", which are too long for a double,`,
      program,
      'Give it the type text.',
    );
  }
  const known = categories
    .map((text, position) => ({ key: categoryNumber(text, kind), position }))
    .filter(({ key }) => !Number.isNaN(key))
    .sort((a, b) => a.key - b.key);
  const keys = known.map(({ key }) => key);
  const at = program.countBelow(keys, value);
  const isKnown = program.step('Equal', program.itemAt([...keys, Number.NaN], at), value);
  const position = program.itemAt([...known.map((category) => category.position), 0], at);
  return unlessBlank(value, program.step('Where', isKnown, position, categories.length), undefined, program);
}

const STEPS: Translation<ColumnOperations, [Columns, Program], Columns> = {
  select({ columns: names }, columns, program) {
    const named = new Map(columns.map((column) => [column.name, column]));
    const kept = names.flatMap((name) => named.get(name) ?? []);
    const times = kept.filter(({ kind }) => kind === 'date' || kind === 'timestamp');
    return replace(times, kept, ({ value }) => program.step('Div', value, DAY_MS));
  },

  fill: (operation, columns, program) =>
    replace(operation.columns, columns, (column, { value }) =>
      unlessBlank(numbersOf(column), column.value, value, program),
    ),

  affine: (operation, columns, program) =>
    replace(operation.columns, columns, (column, { shift, scale, base }) =>
      program.step('Add', program.step('Mul', program.step('Sub', numbersOf(column), shift), scale), base),
    ),

  clip: (operation, columns, program) =>
    replace(operation.columns, columns, (column, { low, high }) => clamp(numbersOf(column), low, high, program)),

  lookup: (operation, columns, program) =>
    replace(operation.columns, columns, (column, { name, categories, to }) => {
      const position = categoryOf(column, categories, program);
      if (operation.refuseUnseen) {
        const isUnseen = program.step('Equal', position, categories.length);
        program.failIf(isUnseen, `Column "${name}" holds a value that training never saw.`);
      }
      if (!to) return position;
      const numbers = [...to.values, to.unseen, to.blank ?? Number.NaN];
      const found = program.itemAt(numbers, unlessBlank(position, position, numbers.length - 1, program));
      program.binned?.(found, { source: column, categories, ...to });
      return found;
    }),

  bucket: (operation, columns, program) =>
    replace(operation.columns, columns, (column, entry) => {
      const { edges, ties = 'above', values, blank, specials = [] } = entry;
      const value = numbersOf(column);
      // `countBelow` leaves out an edge that equals the value. Negating both puts such a value in the bin above.
      const mirrored = edges.map((edge) => -edge).reverse();
      const binned =
        ties === 'below'
          ? program.itemAt(values, program.countBelow(edges, value))
          : program.itemAt(values.toReversed(), program.countBelow(mirrored, program.step('Mul', value, -1)));
      const result = specials.reduce(
        (usual, special) => program.step('Where', program.step('Equal', value, special.code), special.value, usual),
        binned,
      );
      const found = unlessBlank(value, result, blank, program);
      program.binned?.(found, { source: column, ...entry });
      return found;
    }),

  indicator: (operation, columns, program) =>
    replace(operation.columns, columns, (column, { indicators }) => {
      const code = unlessBlank(numbersOf(column), column.value, -1, program);
      return indicators.map(({ name, position }) => ({
        name,
        value: oneIf(program.step('Equal', code, position), program),
      }));
    }),

  copy: (operation, columns) =>
    columns.flatMap((column) => {
      const names = operation.columns.findLast(({ name }) => name === column.name)?.names ?? [column.name];
      return names.map((name) => ({ ...column, name }));
    }),

  addUp({ columns: sums }, columns, program) {
    const named = new Map(columns.map((column) => [column.name, column]));
    const used = new Set<string>();
    const made: ProgramColumn[] = [];
    for (const { name, terms } of sums) {
      const products = terms.flatMap(({ column, times }) => {
        used.add(column);
        const found = named.get(column);
        return found ? program.step('Mul', times, numbersOf(found)) : [];
      });
      if (products.length === terms.length) made.push({ name, kind: 'number', value: sumOf(products, program) });
    }
    return [...columns.filter(({ name }) => !used.has(name)), ...made];
  },

  dateParts: (operation, columns, program) =>
    replace(operation.columns, columns, ({ value }, { parts }) =>
      parts.map(({ name, part }) => ({ name, value: datePart(part, value, program) })),
    ),

  terms: (operation, columns, program) =>
    replace(operation.columns, columns, ({ name, kind, value }, { terms }) => {
      if (kind !== 'text') throw cannotWrite(`A search for terms in the ${kind} column "${name}"`, program);
      const sought = terms.map(({ term }) => term);
      return program.findTerms(value, sought, operation.folding).map((found, at) => ({ ...terms[at], value: found }));
    }),
};

export const writeColumns = (operations: readonly ColumnOperation[], inputs: Columns, program: Program): Columns =>
  operations.reduce((columns, operation) => translate(STEPS, operation, columns, program), inputs);
