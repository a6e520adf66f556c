// Reads a program's data for training. docs/rows.md states the rules.
import { type Notes, SILENT } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { type ColumnSchema, type ColumnType, findColumn, matchColumn } from '../../core/table/columns.js';
import type { Table } from '../../core/table/table.js';
import { inTurns, type Steps } from '../../numeric/steps.js';
import { COPIED_ROWS, inBlocks } from './blocks.js';
import { BLANK, countOfKind, KINDS, kindsOf } from './cells.js';
import { type BuiltColumn, countChange, type GivenField, READ_STEP } from './field.js';
import { type DataInMemory, type FieldValues, type OpenData, openData } from './fields.js';
import { checkMidnights } from './midnight.js';
import { type NewColumnRule, newColumn } from './new-column.js';
import { idUseOf, type RowRules, savedColumn } from './saved-table.js';
import type { Conversion } from './strings.js';

export type { DataInMemory };

/** How an experiment uses the columns of a `{ rows }` source. That shows which strings are not meant as text. */
export interface SourceUses {
  asNumber(name: string): boolean;
  /** True if prep treats the column as text, so that booleans must reach SQL as text. */
  asText(name: string): boolean;
}

export interface MemoryRules extends RowRules {
  /** The types that the user declares, by column. */
  types?: Readonly<Record<string, ColumnType>>;
  /** The experiment's labels. */
  labels?: readonly string[];
  /** The column that the experiment itself reads as times, however it is spelled: a forecast's `time`, or that of a time split. */
  time?: string;
  /** False for a column that the experiment leaves out. It may hold anything, and draws no findings. */
  isNeeded?(name: string): boolean;
  /** Given for a `{ rows }` source, which converts the strings that cannot be meant as codes. */
  source?: SourceUses;
  /** For a `{ rows }` source to predict on: the columns that training saved. */
  expected?: readonly ColumnSchema[];
  signal?: AbortSignal;
}

export interface TableWithSchema {
  table: Table;
  columns: ColumnSchema[];
}

interface NamedValues {
  name: string;
  values: FieldValues;
  mayBeInternal?: boolean;
}

const OBJECTS = KINDS.printable | KINDS.other;

/** A getter may throw, as that of a relation that is not loaded does. If it is not needed, it counts as unreadable. */
function* valuesOf(data: OpenData, name: string, { isNeeded }: MemoryRules): Steps<FieldValues> {
  try {
    return (yield* data.values(name, true)) ?? new Array(data.rowCount);
  } catch (error) {
    if (isNeeded?.(name) !== false) throw error;
    return new Array(data.rowCount).fill({});
  }
}

/** Joins two spellings of a key, such as `Age` and `age`. Undefined if some row has both. */
function* joined(first: FieldValues, second: FieldValues): Steps<FieldValues | undefined> {
  const values: unknown[] = new Array(first.length);
  const areApart = yield* inBlocks(first.length, COPIED_ROWS, (start, end) => {
    for (let row = start; row < end; row++) {
      if (first[row] !== undefined && second[row] !== undefined) return false;
      values[row] = first[row] === undefined ? second[row] : first[row];
    }
    return true;
  });
  return areApart ? values : undefined;
}

/** Gives each field in turn, so that only one is held as a list of values. */
function* eachField(
  data: OpenData,
  notes: Notes,
  rules: MemoryRules,
  use: (field: NamedValues) => Steps<void>,
): Steps<void> {
  const names = yield* data.names();
  const spellings = new Map<string, string[]>();
  for (const { name } of names) spellings.set(name.toLowerCase(), [...(spellings.get(name.toLowerCase()) ?? []), name]);
  for (const key of Object.keys(rules.types ?? {})) findColumn(names, key, ['types', key]);
  const merged = new Set<string>();
  for (const { name, mayBeInternal } of names) {
    if (merged.has(name)) continue;
    let values = yield* valuesOf(data, name, rules);
    const alike = spellings.get(name.toLowerCase()) ?? [];
    for (const other of alike.slice(alike.indexOf(name) + 1)) {
      const more = yield* valuesOf(data, other, rules);
      const both: FieldValues | undefined = yield* joined(values, more);
      // SQL numbers the second name of a source.
      if (!both && rules.source) continue;
      if (!both) {
        throw new AssayError('INVALID_DATA', `The fields "${name}" and "${other}" differ only in case.`, {
          hint: 'Rename one of them. Assay matches names without regard to case.',
        });
      }
      const count = yield* countOfKind(more, ~KINDS.absent);
      const what = `named "${other}" read as this column`;
      notes.count({ step: READ_STEP, column: name, count, what: `fields ${what}`, one: `field ${what}` });
      merged.add(other);
      values = both;
    }
    yield* use({ name, values, mayBeInternal });
  }
}

/** True for what a CSV parser gives. */
function* holdsOnlyStrings(data: OpenData, rules: MemoryRules): Steps<boolean> {
  for (const { name } of yield* data.names()) {
    const values = yield* valuesOf(data, name, rules);
    if ((yield* kindsOf(values)) & ~(KINDS.string | BLANK)) return false;
  }
  return true;
}

function conversionOf({ name, id }: GivenField, isLabel: boolean, isParsed: boolean, source?: SourceUses): Conversion {
  if (source && id !== 'copied' && (isParsed || source.asNumber(name))) return 'all';
  if (isLabel) return 'none';
  return source && !id ? 'look' : 'dates';
}

/** A column of blanks stands for one that cannot be read, so that `ignore` still finds its name. */
const unreadColumn = (name: string, rowCount: number): BuiltColumn => ({
  column: { kind: 'text', name, codes: new Int32Array(rowCount).fill(-1), levels: [] },
  schema: { name, type: 'text', unread: true },
});

function* readField(field: GivenField, rule: NewColumnRule, data: OpenData, rules: MemoryRules): Steps<BuiltColumn> {
  const { name, values, kinds } = field;
  let built = yield* newColumn(field, rule);
  yield* checkMidnights(field, built.column);
  // A label that was given as the strings 'true' and 'false' is predicted as those strings.
  const isSpelledLabel = rule.isLabel && !(kinds & KINDS.boolean);
  if (built.schema.type === 'boolean' && !rule.type && (isSpelledLabel || rules.source?.asText(name)))
    built = { column: { ...built.column, holds: undefined }, schema: { name, type: 'text' } };
  if (kinds & KINDS.empty) countChange(field, yield* countOfKind(values, KINDS.empty), 'empty string', 'read as blank');
  if (!data.isRows || !(kinds & KINDS.absent)) return built;
  countChange(field, yield* countOfKind(values, KINDS.absent), 'missing field', 'read as blank');
  return field.id || rule.isLabel ? built : { ...built, schema: { ...built.schema, optional: true } };
}

function* newTable(data: OpenData, notes: Notes, rules: MemoryRules): Steps<TableWithSchema> {
  const { timezone = 'UTC', blanks, ids, source } = rules;
  const types = Object.entries(rules.types ?? {}).map(([name, type]) => ({ name, type }));
  const labels = (rules.labels ?? []).map((name) => ({ name }));
  const isParsed = source !== undefined && (yield* holdsOnlyStrings(data, rules));
  const built: BuiltColumn[] = [];
  yield* eachField(data, notes, rules, function* ({ name, values, mayBeInternal }) {
    const isNeeded = rules.isNeeded?.(name) ?? true;
    const [kinds, id] = [yield* kindsOf(values), idUseOf(ids, name)];
    const isReadAsTime = matchColumn([{ name }], rules.time ?? '') !== undefined;
    const field = { name, values, kinds, timezone, blanks, id, isReadAsTime, notes: isNeeded ? notes : SILENT };
    const [type, isLabel] = [matchColumn(types, name)?.type, matchColumn(labels, name) !== undefined];
    if (mayBeInternal && kinds & OBJECTS && !(kinds & ~(OBJECTS | BLANK)) && !(id || type || isLabel)) {
      countChange(field, yield* countOfKind(values, OBJECTS), 'nested object', 'left out');
      if (!isNeeded) built.push(unreadColumn(name, data.rowCount));
      return;
    }
    try {
      const saved = matchColumn(rules.expected ?? [], name);
      const rule = { type, isLabel, conversion: conversionOf(field, isLabel, isParsed, source) };
      if (!saved) built.push(yield* readField(field, rule, data, rules));
      else
        built.push(
          saved.unread
            ? unreadColumn(name, data.rowCount)
            : { column: yield* savedColumn(field, saved), schema: saved },
        );
    } catch (error) {
      if (isNeeded || !(error instanceof AssayError)) throw error;
      built.push(unreadColumn(name, data.rowCount));
    }
  });
  return {
    table: { rowCount: data.rowCount, columns: built.map(({ column }) => column) },
    columns: built.map(({ schema }) => schema),
  };
}

/** Turns a program's data into columns, without an SQL engine. It copies the values, and never writes to the data. */
export async function tableOfData(data: DataInMemory, notes: Notes, rules: MemoryRules): Promise<TableWithSchema> {
  const opened = openData(data);
  if (opened.rowCount === 0 && !rules.source) throw new AssayError('TOO_FEW_ROWS', 'The data has no rows.');
  const read = await inTurns(newTable(opened, notes, rules), rules.signal);
  if (read.columns.length > 0 || rules.source) return read;
  throw new AssayError('INVALID_DATA', 'The rows have no fields.', {
    hint: 'Give objects such as { age: 30 }.',
  });
}

/** The columns that SQL made of an uploaded table, with what only the reader knows, such as their formats. */
export const withReadSchemas = (uploaded: readonly ColumnSchema[], read: readonly ColumnSchema[]): ColumnSchema[] =>
  uploaded.map((column, at) => {
    const { type, ...known } = read[at];
    return { ...known, ...column, type: type === 'number' && column.type === 'integer' ? type : column.type };
  });
