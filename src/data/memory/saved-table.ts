// Reads a program's data for prediction, with the types that training saved.
import { type Notes, raise } from '../../core/context.js';
import { type ColumnSchema, isNumeric, isTime, matchColumn } from '../../core/table/columns.js';
import { type Column, numberColumn, type Table } from '../../core/table/table.js';
import { DAY_MS } from '../../core/table/time.js';
import type { Steps } from '../../numeric/steps.js';
import { checkOffsets } from '../changed-offsets.js';
import { dataFinding } from '../findings.js';
import type { IdUse } from '../values/profile.js';
import { type IdColumn, savedRule } from '../values/rules.js';
import { BLANK, KINDS, kindOf, kindsOf, NUMERIC } from './cells.js';
import type { GivenField } from './field.js';
import type { FieldValues, OpenData } from './fields.js';
import { checkMidnights } from './midnight.js';
import { newColumn } from './new-column.js';
import { plainBooleans, plainNumbers, plainText, plainTimes } from './plain.js';
import { spelledColumn } from './spelled.js';

export interface RowRules {
  timezone?: string;
  /** More texts that mean a blank. */
  blanks?: readonly string[];
  ids?: readonly IdColumn[];
}

const idUses = new WeakMap<readonly IdColumn[], Map<string, IdUse | undefined>>();

/** The result is cached, because matching names loosely costs more than reading one value. */
export function idUseOf(ids: readonly IdColumn[] | undefined, name: string): IdUse | undefined {
  if (!ids?.length) return undefined;
  let uses = idUses.get(ids);
  if (!uses) {
    uses = new Map();
    idUses.set(ids, uses);
  }
  if (!uses.has(name)) uses.set(name, matchColumn(ids, name)?.use);
  return uses.get(name);
}

function checkPercentScale({ name, notes }: GivenField, values: Float64Array): void {
  if (!values.some(Boolean) || values.some((value) => Math.abs(value) >= 1)) return;
  const message = `Column "${name}" had percent signs in training, so 0.125 is read as 0.125%. For 12.5%, give 12.5.`;
  raise(notes, dataFinding('data.percent-scale', message, { columns: [name] }));
}

function* savedTimes(field: GivenField, saved: ColumnSchema): Steps<Column> {
  const areDates = !(field.kinds & ~(BLANK | KINDS.date)) && !field.blanks?.length;
  let { column, schema } = yield* areDates
    ? plainTimes(field, saved.type === 'timestamp' ? 'timestamp' : undefined)
    : spelledColumn(field, savedRule(saved, field.id));
  if (saved.dropsClock && column.kind === 'timestamp')
    column = { ...column, kind: 'date', values: column.values.map((time) => Math.floor(time / DAY_MS) * DAY_MS) };
  checkOffsets(saved, schema, field.notes);
  // One true timestamp may fall on midnight by chance.
  yield* checkMidnights(field, column, saved.type === 'date' ? 1 : 2);
  return column;
}

/** Reads the two kinds apart, so that a number in one row does not change how the string in another is read. */
function* numbersAndStrings(field: GivenField, saved: ColumnSchema): Steps<Column | undefined> {
  const columns: Column[] = [];
  for (const kinds of [KINDS.string, field.kinds & ~KINDS.string]) {
    const values = Array.from(field.values, (value) => (kindOf(value) & kinds ? value : null));
    columns.push(yield* savedColumn({ ...field, values, kinds }, saved));
  }
  const [strings, numbers] = columns;
  // Whole numbers that a double cannot hold are kept as text.
  if (strings.kind === 'text' || numbers.kind === 'text') return undefined;
  return numberColumn(
    field.name,
    strings.values.map((value, row) => (Number.isNaN(value) ? numbers.values[row] : value)),
  );
}

export function* savedColumn(field: GivenField, saved: ColumnSchema): Steps<Column> {
  const { type, format } = saved;
  const kinds = field.kinds & ~BLANK;
  if (field.id === 'copied') return (yield* newColumn(field, { conversion: 'none' })).column;
  if (type === 'text') return (yield* plainText(field)).column;
  if (isTime(type)) return yield* savedTimes(field, saved);
  if (type === 'boolean' && !(kinds & ~KINDS.boolean)) return (yield* plainBooleans(field)).column;
  if (isNumeric(type) && kinds & NUMERIC && kinds & KINDS.string) {
    const column = yield* numbersAndStrings(field, saved);
    if (column) return column;
  }
  const numbers = isNumeric(type) && !(kinds & ~NUMERIC) ? yield* plainNumbers(field, type === 'number') : undefined;
  if (!numbers) return (yield* spelledColumn(field, savedRule(saved, field.id))).column;
  if (format?.endsWith('%') && numbers.column.kind === 'number') checkPercentScale(field, numbers.column.values);
  return numbers.column;
}

/**
 * Builds the `expected` columns, and leaves out those that no row has. `onField` may refuse a field that some rows
 * lack, as its `kinds` say.
 */
export function* savedTable(
  data: OpenData,
  expected: readonly ColumnSchema[],
  notes: Notes,
  { timezone = 'UTC', blanks, ids }: RowRules,
  onField: (saved: ColumnSchema, values: FieldValues | undefined, kinds: number) => void,
): Steps<Table> {
  const { rowCount } = data;
  const columns: Column[] = [];
  for (const saved of expected) {
    const { name } = saved;
    const id = idUseOf(ids, name);
    // Reading in steps would double the time of a request for one row.
    const isPlain = isNumeric(saved.type) && !saved.unread && !saved.format && !blanks?.length && !id;
    const numbers = isPlain ? data.numbersAtOnce?.(name) : undefined;
    if (numbers) {
      columns.push(numberColumn(name, numbers));
      continue;
    }
    let values = saved.unread ? undefined : yield* data.values(name);
    if (saved.unread || saved.optional) values ??= new Array(rowCount);
    const kinds = values ? yield* kindsOf(values) : 0;
    onField(saved, values, kinds);
    if (!values) continue;
    columns.push(yield* savedColumn({ name, values, kinds, timezone, blanks, notes, id }, saved));
  }
  return { rowCount, columns };
}
