// Column operations on a table in memory.

import { countBelow } from '../../numeric/stats.js';
import { eachBlock, stepsOf, stepwise } from '../../numeric/steps.js';
import type { Notes } from '../context.js';
import { AssayError } from '../errors.js';
import {
  type Binning,
  COUNTED,
  type ColumnOperation,
  type ColumnOperations,
  requireNumbers,
  type Translation,
  translate,
} from '../stage/operations.js';
import { PART_OF } from '../table/date-parts.js';
import { unpadded } from '../table/padding.js';
import {
  asText,
  type Column,
  countBlanks,
  type NumberColumn,
  numberColumn,
  type Table,
  type TimeColumn,
} from '../table/table.js';
import { folder, termFinder } from '../table/terms.js';
import { DAY_MS } from '../table/time.js';

export type Transform = (table: Table, notes: Notes) => Table;
type Change = (column: Column, notes: Notes) => Column | Column[];

/** Fewer rows are changed in one step, so that a request for one row pays for no more. */
const MIN_ROWS_FOR_STEPS = 500;
const TEXTS_A_STEP = 100;

/**
 * Changes the columns that have an entry, and shares the rest. `prepare` runs once for each entry, not for each batch.
 */
function changeColumns<Entry extends { name: string }>(
  entries: readonly Entry[],
  prepare: (entry: Entry) => Change,
): Transform {
  const changes = new Map(entries.map((entry) => [entry.name, prepare(entry)]));
  return stepwise(function* (table, notes) {
    const columns: Column[] = [];
    for (const column of table.columns) {
      const change = changes.get(column.name);
      const isLong = change && table.rowCount >= MIN_ROWS_FOR_STEPS;
      if (isLong) yield;
      const changed = isLong ? yield* stepsOf(change, [column, notes]) : (change?.(column, notes) ?? column);
      if (Array.isArray(changed)) columns.push(...changed);
      else columns.push(changed);
    }
    return { rowCount: table.rowCount, columns };
  });
}

/** Gives the position of a number's bin. */
export function binFinder({ edges, ties = 'above' }: Binning): (value: number) => number {
  const ascending = Float64Array.from(edges);
  if (ties === 'below') return (value) => countBelow(ascending, value);
  const mirrored = ascending.map((edge) => -edge).reverse();
  return (value) => mirrored.length - countBelow(mirrored, -value);
}

const asDays = (column: Column): Column =>
  column.kind === 'number' || column.kind === 'text'
    ? column
    : numberColumn(
        column.name,
        column.values.map((time) => time / DAY_MS),
      );

const LOCAL: Translation<ColumnOperations, [step: string], Transform> = {
  select({ columns: names }) {
    const positions = new Map(names.map((name, position) => [name, position]));
    return (table) => {
      const slots = new Array<Column | undefined>(names.length);
      for (const column of table.columns) {
        const position = positions.get(column.name);
        if (position !== undefined) slots[position] = asDays(column);
      }
      return { rowCount: table.rowCount, columns: slots.filter((column) => column !== undefined) };
    };
  },

  fill: ({ columns, countedAs }, step) =>
    changeColumns(columns, ({ name, value }) => (column, notes) => {
      const numbers = requireNumbers(column);
      const count = countBlanks(numbers);
      if (count === 0) return column;
      notes.count({ step: countedAs ?? step, ...COUNTED.fill, column: name, count });
      const values = numbers.values.slice();
      for (let row = 0; row < values.length; row++) if (Number.isNaN(values[row])) values[row] = value;
      return { ...numbers, values };
    }),

  affine: ({ columns }) =>
    changeColumns(columns, ({ name, shift, scale, base }) => (column) => {
      const { values, indicatorOf } = requireNumbers(column);
      return { kind: 'number', name, values: scaled(values, shift, scale, base), indicatorOf };
    }),

  clip: ({ columns, countedAs }, step) =>
    changeColumns(columns, ({ name, low, high }) => (column, notes) => {
      const values = requireNumbers(column).values.slice();
      let count = 0;
      for (let row = 0; row < values.length; row++) {
        if (!(values[row] < low || values[row] > high)) continue;
        values[row] = values[row] < low ? low : high;
        count++;
      }
      if (count) notes.count({ step: countedAs ?? step, ...COUNTED.clip, column: name, count });
      return numberColumn(name, values);
    }),

  lookup: ({ columns, refuseUnseen, countedAs }, step) =>
    changeColumns(columns, ({ name, categories, to, isCounted = true }) => {
      const positions = new Map(categories.map((value, position) => [value, position]));
      const unseen = categories.length;
      const blank = to?.blank ?? Number.NaN;
      const numbers = to && Float64Array.from([...to.values, to.unseen]);
      return (column, notes) => {
        const { codes, levels } = asText(column);
        const positionOfCode = levels.map((level) => positions.get(level) ?? positions.get(unpadded(level)) ?? unseen);
        const values = new Float64Array(codes.length);
        let count = 0;
        for (let row = 0; row < codes.length; row++) {
          const position = codes[row] < 0 ? -1 : positionOfCode[codes[row]];
          if (position === unseen) count++;
          values[row] = position < 0 ? blank : numbers ? numbers[position] : position;
        }
        if (count && refuseUnseen) {
          const value = levels[codes.find((code) => positionOfCode[code] === unseen) as number];
          throw new AssayError('INVALID_DATA', `Column "${name}" holds "${value}", which training never saw.`, {
            hint: `Set handleInvalid: keep on the ${countedAs ?? step} to score such rows.`,
          });
        }
        if (count && isCounted) notes.count({ step: countedAs ?? step, ...COUNTED.lookup, column: name, count });
        return to ? numberColumn(name, values) : { kind: 'number', name, values, categories };
      };
    }),

  bucket: ({ columns }) =>
    changeColumns(columns, ({ name, values: ofBin, blank = Number.NaN, specials, ...binning }) => {
      const binOf = binFinder(binning);
      const ofCode = specials?.length ? new Map(specials.map(({ code, value }) => [code, value])) : undefined;
      return (column) => {
        const values = requireNumbers(column).values.slice();
        for (let row = 0; row < values.length; row++)
          values[row] = Number.isNaN(values[row]) ? blank : (ofCode?.get(values[row]) ?? ofBin[binOf(values[row])]);
        return numberColumn(name, values);
      };
    }),

  indicator: ({ columns }) =>
    changeColumns(columns, ({ name, indicators }) => {
      const slots = new Map(indicators.map(({ position }, slot) => [position, slot]));
      return (column): NumberColumn[] => {
        const { values } = requireNumbers(column);
        const arrays = indicators.map(() => new Float64Array(values.length));
        for (let row = 0; row < values.length; row++) {
          const slot = slots.get(Number.isNaN(values[row]) ? -1 : values[row] | 0);
          if (slot !== undefined) arrays[slot][row] = 1;
        }
        return arrays.map((ones, slot) => ({ ...numberColumn(indicators[slot].name, ones), indicatorOf: name }));
      };
    }),

  copy: ({ columns }) =>
    changeColumns(
      columns,
      ({ names }) =>
        (column) =>
          names.map((name) => ({ ...column, name })),
    ),

  addUp({ columns: sums }) {
    const used = new Set(sums.flatMap(({ terms }) => terms.map(({ column }) => column)));
    return ({ rowCount, columns }) => {
      const named = new Map(columns.filter(({ name }) => used.has(name)).map((column) => [column.name, column]));
      const made = sums
        .filter(({ terms }) => terms.every(({ column }) => named.has(column)))
        .map(({ name, terms }) => {
          const sum = new Float64Array(rowCount);
          for (const { column, times } of terms) {
            const { values } = requireNumbers(named.get(column) as Column);
            for (let row = 0; row < rowCount; row++) sum[row] += times * values[row];
          }
          return numberColumn(name, sum);
        });
      return { rowCount, columns: [...columns.filter(({ name }) => !used.has(name)), ...made] };
    };
  },

  dateParts: ({ columns }) =>
    changeColumns(
      columns,
      ({ parts }) =>
        (column) =>
          parts.map(({ name, part }) => numberColumn(name, (column as TimeColumn).values.map(PART_OF[part]))),
    ),

  terms({ columns, folding }) {
    const fold = folder(folding);
    return changeColumns(columns, ({ terms }) => {
      const find = termFinder(terms.map(({ term }) => term));
      return stepwise(function* (column) {
        const { codes, levels } = asText(column);
        const arrays = terms.map(() => new Float64Array(codes.length));
        const found = new Array<number[] | undefined>(levels.length);
        yield* eachBlock(codes.length, TEXTS_A_STEP, (from, to) => {
          for (let row = from; row < to; row++) {
            const code = codes[row];
            if (code < 0) continue;
            found[code] ??= find(fold(levels[code]));
            for (const position of found[code]) arrays[position][row] = 1;
          }
        });
        return arrays.map((ones, position) => numberColumn(terms[position].name, ones));
      });
    });
  },
};

function scaled(values: Float64Array, shift: number, scale: number, base: number): Float64Array {
  const result = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) result[row] = (values[row] - shift) * scale + base;
  return result;
}

/** `step` names the stage in counts. */
export function loadOperations(operations: readonly ColumnOperation[], step: string): Transform {
  return chained(operations.map((operation) => translate(LOCAL, operation, step)));
}

/** One transform after another. */
export function chained(transforms: readonly Transform[]): Transform {
  return stepwise(function* (table, notes) {
    let current = table;
    for (const transform of transforms) current = yield* stepsOf(transform, [current, notes]);
    return current;
  });
}
