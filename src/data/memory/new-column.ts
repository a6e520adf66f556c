// Decides the type of a column for training, from the kinds of its values.
import { Journal, raise } from '../../core/context.js';
import { type ColumnType, isNumeric, isTime } from '../../core/table/columns.js';
import { type Column, cellAt, type GivenValue, isoDate } from '../../core/table/table.js';
import type { Steps } from '../../numeric/steps.js';
import { dataFinding } from '../findings.js';
import { shown } from '../values/cells.js';
import { checkSentinelDates, checkSentinels } from '../values/sentinels.js';
import { inBlocks, PARSED_ROWS } from './blocks.js';
import { BLANK, countOfKind, firstOfKind, KINDS, kindOf, NUMERIC, textOf, unreadable } from './cells.js';
import { type BuiltColumn, countChange, type GivenField } from './field.js';
import { plainBooleans, plainNumbers, plainText, plainTimes } from './plain.js';
import { spelledColumn } from './spelled.js';
import { type Conversion, columnOfStrings, typesKey } from './strings.js';

export interface NewColumnRule {
  /** The type that the user declares. */
  type?: ColumnType;
  isLabel?: boolean;
  conversion: Conversion;
}

const PLAIN_IDS: readonly number[] = [0, KINDS.number, KINDS.string, KINDS.boolean];
const SAMPLED_ROWS = 2048;
const NULL_INSTEAD = 'give null in its place';

function checkSample({ name, notes, id }: GivenField, column: Column): void {
  if (id || column.kind === 'text') return;
  const stride = Math.ceil(column.values.length / SAMPLED_ROWS);
  const sample = new Float64Array(Math.ceil(column.values.length / stride) || 0);
  for (let at = 0; at < sample.length; at++) sample[at] = column.values[at * stride];
  if (column.kind === 'number') checkSentinels(name, sample, notes, NULL_INSTEAD);
  else checkSentinelDates(name, sample, isoDate, notes, NULL_INSTEAD);
}

function checked(field: GivenField, built: BuiltColumn): BuiltColumn {
  checkSample(field, built.column);
  return built;
}

function* declaredColumn(field: GivenField, type: ColumnType): Steps<BuiltColumn> {
  const kinds = field.kinds & ~BLANK;
  if (type === 'text') return yield* plainText(field);
  if (type === 'boolean' && !(kinds & ~KINDS.boolean)) return yield* plainBooleans(field);
  if (isTime(type) && !(kinds & ~KINDS.date) && !field.blanks?.length)
    return checked(field, yield* plainTimes(field, type as 'date' | 'timestamp'));
  const numbers = isNumeric(type) && !(kinds & ~NUMERIC) ? yield* plainNumbers(field, type === 'number') : undefined;
  if (numbers && (type === 'number' || numbers.schema.type === type))
    return checked(field, { ...numbers, schema: { name: field.name, type } });
  return yield* spelledColumn(field, { type, id: field.id });
}

function* numericColumn(field: GivenField, { isLabel }: NewColumnRule): Steps<BuiltColumn> {
  const { name, values, kinds, id, notes } = field;
  const numbers = yield* plainNumbers(field, false);
  if (numbers && kinds & KINDS.decimal)
    countChange(field, yield* countOfKind(values, KINDS.decimal), 'decimal object', 'read with toNumber()');
  if (numbers) return checked(field, numbers);
  if (!id && !isLabel) {
    const message =
      `Column "${name}" is read as text, because it holds bigints that a number would round. Say which it is with ` +
      `\`types: { ${typesKey(name)}: 'text' }\` or \`types: { ${typesKey(name)}: 'number' }\`.`;
    raise(notes, dataFinding('data.codes-or-numbers', message, { columns: [name] }));
  }
  return yield* plainText(field);
}

/** A column with several kinds of value is read as a file with those values would be. */
function* mixedColumn(field: GivenField, { isLabel }: NewColumnRule): Steps<BuiltColumn> {
  const { name, values, timezone, id, notes } = field;
  const journal = new Journal();
  const built = id === 'copied' ? undefined : yield* spelledColumn({ ...field, notes: journal }, { id });
  if (built && built.schema.type !== 'text') {
    journal.replayInto(notes);
    let count = 0;
    yield* inBlocks(values.length, PARSED_ROWS, (start, end) => {
      for (let row = start; row < end; row++)
        if (typeof values[row] === 'string' && cellAt(built.column, row) !== null) count++;
    });
    countChange(field, count, 'string', 'converted to match the other values');
    return built;
  }
  countChange(field, yield* countOfKind(values, ~(BLANK | KINDS.string)), 'value', 'read as text');
  const first = firstOfKind(values, ~BLANK);
  const stray = journal.raised.find(({ code }) => code.endsWith('.read-as-text'));
  if (stray || !(id || isLabel)) {
    const kind = kindOf(values[first]);
    const second = firstOfKind(values, ~(BLANK | (kind & NUMERIC ? NUMERIC : kind)));
    const example = (row: number): string => {
      const text = textOf(values[row], row, name, timezone);
      return `${typeof values[row] === 'string' ? shown(text) : text} in row ${row + 1}`;
    };
    const message =
      `Column "${name}" is read as text, because it mixes kinds of value: ${example(first)} and ${example(second)}. ` +
      `Give one kind, with null for a blank, or set \`types: { ${typesKey(name)}: 'text' }\`.`;
    const code = (stray?.code as 'data.read-as-text' | 'time.read-as-text' | undefined) ?? 'data.mixed-values';
    raise(notes, dataFinding(code, message, { columns: [name] }));
  }
  return yield* plainText(field);
}

function* detectedColumn(field: GivenField, rule: NewColumnRule): Steps<BuiltColumn> {
  const kinds = field.kinds & ~BLANK;
  // An id that is an object is known by its text.
  if (field.id && kinds & (KINDS.decimal | KINDS.printable)) return yield* plainText(field);
  if (kinds & KINDS.printable) {
    const row = firstOfKind(field.values, KINDS.printable);
    throw unreadable(field.values[row], row, field.name);
  }
  if (!(kinds & ~NUMERIC)) return yield* numericColumn(field, rule);
  if (kinds === KINDS.string) return yield* columnOfStrings(field, rule.conversion);
  if (kinds === KINDS.boolean) return yield* plainBooleans(field);
  if (kinds !== KINDS.date) return yield* mixedColumn(field, rule);
  return field.blanks?.length ? yield* spelledColumn(field, {}) : checked(field, yield* plainTimes(field));
}

/** Records the ids that cannot be made again from the column's cells. */
function* withOriginals({ values }: GivenField, column: Column): Steps<Column> {
  const originals = new Map<unknown, GivenValue>();
  yield* inBlocks(values.length, PARSED_ROWS, (start, end) => {
    for (let row = start; row < end; row++) {
      const cell = cellAt(column, row);
      if (cell !== null && cell !== values[row]) originals.set(cell, values[row] as GivenValue);
    }
  });
  return { ...column, originals };
}

export function* newColumn(field: GivenField, rule: NewColumnRule): Steps<BuiltColumn> {
  const { type } = rule;
  const kinds = field.kinds & ~BLANK;
  let { column, schema } = yield* type ? declaredColumn(field, type) : detectedColumn(field, rule);
  if (type === 'date') schema = { ...schema, dropsClock: true };
  if (kinds === KINDS.bigint && (type ?? 'integer') === 'integer')
    [column, schema] = [
      { ...column, holds: 'bigint' },
      { ...schema, bigint: true },
    ];
  else if (field.id && !type && (isTime(schema.type) || !PLAIN_IDS.includes(kinds)))
    column = yield* withOriginals(field, column);
  return { column, schema };
}
