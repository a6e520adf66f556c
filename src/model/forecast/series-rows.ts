// Fetches a forecast's rows from the database that ran prep, and groups them into series.

import type { Notes } from '../../core/context.js';
import { AssayError, counted } from '../../core/errors.js';
import { digitsSql, quoteName, type Relation } from '../../core/sql.js';
import { type ColumnSchema, findColumn, isNumeric, isTime } from '../../core/table/columns.js';
import { asText, type Column, cellAt, type NumberColumn, rowsWhere, textColumn } from '../../core/table/table.js';
import { timeSql } from '../../data/time-sql.js';
import type { SeriesIdColumn, SeriesKey } from '../../forecasting/body.js';
import { periodReader } from '../../forecasting/time/periods.js';
import type { PreparedTable } from '../traits.js';

/** A table with one row for each series and step, after prep. */
export type SeriesTable = PreparedTable;

export interface SeriesColumns {
  time: string;
  timeFormat?: string;
  id: readonly string[];
  labels: readonly string[];
  regressors: readonly string[];
}

/** One row for each key and time. Where the table had several, it holds their mean. */
export interface SeriesRows {
  id: SeriesIdColumn[];
  /** The series, sorted by key. The rows of each are sorted by time. */
  groups: { key: SeriesKey; rows: Int32Array }[];
  times: Float64Array;
  repeats: Float64Array;
  labels: Float64Array[];
  regressors: Float64Array[];
}

export const MAX_VALUES = 20_000_000;
const MAX_PERIODS = 20_000;

export const tooManyValues = (): AssayError =>
  new AssayError('LIMIT_EXCEEDED', `A forecast holds at most ${counted(MAX_VALUES, 'step')}, over all its series.`, {
    hint: 'Keep fewer series or a shorter history in prep, or total the rows to longer steps with `aggregate`.',
  });

export function findLabel(relation: Relation, name: string): ColumnSchema {
  const column = findColumn(relation.columns, name);
  if (isNumeric(column.type)) return column;
  throw new AssayError('INVALID_DATA', `Only numbers can be forecast, and "${name}" holds ${column.type} values.`, {
    hint: 'Declare its type under `data`, or count its rows per day with the prep stage `aggregate`.',
  });
}

export function findRegressor(relation: Relation, name: string): ColumnSchema {
  const column = findColumn(relation.columns, name);
  if (isNumeric(column.type) || column.type === 'boolean') return column;
  throw new AssayError(
    'INVALID_DATA',
    `A regressor holds numbers, or true and false, and "${name}" holds ${column.type} values.`,
    {
      hint: 'Make a column of 0 and 1 for each of its values that matters, with the prep stage `derive`.',
    },
  );
}

const numbersOf = (column: Column): Float64Array => (column as NumberColumn).values;

/** An SQL expression for the time column, and a function that turns its result into wall-clock milliseconds. */
async function timeReader(
  { session, relation, timezone }: SeriesTable,
  { time, timeFormat: format }: SeriesColumns,
): Promise<{ sql: string; timesOf(column: Column): Float64Array }> {
  const column = findColumn(relation.columns, time);
  if (!format && !isTime(column.type)) {
    const [name, from] = [column.name, relation.name].map((text) => quoteName(text, session.dialect));
    const sql = isNumeric(column.type) ? digitsSql(name) : `nullif(trim(CAST(${name} AS STRING)), '')`;
    const { columns } = await session.collect(`SELECT DISTINCT ${sql} AS spelled FROM ${from} LIMIT ${MAX_PERIODS}`);
    const { levels } = asText(columns[0]);
    const startOf = levels.length < MAX_PERIODS - 1 ? periodReader(levels, column) : undefined;
    if (startOf) {
      const timesOf = (spelled: Column): Float64Array => {
        const { codes, levels: texts } = asText(spelled);
        const starts = texts.map(startOf);
        return Float64Array.from(codes, (code) => starts[code] ?? Number.NaN);
      };
      return { sql, timesOf };
    }
  }
  return { sql: await timeSql(column, session, relation, { format, timezone }), timesOf: numbersOf };
}

const keyCell = (column: Column, row: number): SeriesKey[number] =>
  column.kind === 'text' ? cellAt(column, row) : Number.isNaN(column.values[row]) ? null : column.values[row];

function compareKeys(a: SeriesKey, b: SeriesKey): number {
  const at = a.findIndex((cell, position) => cell !== b[position]);
  if (at < 0) return 0;
  const [first, second] = [a[at], b[at]];
  return first === null ? 1 : second === null || first < second ? -1 : 1;
}

function groupRows(ids: readonly Column[], rows: Int32Array, times: Float64Array): SeriesRows['groups'] {
  const texts = ids.map(asText);
  const byKey = new Map<string | number, number[]>();
  for (const row of rows) {
    const key = texts.length === 1 ? texts[0].codes[row] : texts.map(({ codes }) => codes[row]).join();
    (byKey.get(key) ?? (byKey.set(key, []).get(key) as number[])).push(row);
  }
  return [...byKey.values()]
    .map((own) => ({
      key: ids.map((column) => keyCell(column, own[0])),
      rows: Int32Array.from(own.sort((a, b) => times[a] - times[b])),
    }))
    .sort((a, b) => compareKeys(a.key, b.key));
}

export async function readSeriesRows(table: SeriesTable, wanted: SeriesColumns, notes: Notes): Promise<SeriesRows> {
  const { session, relation } = table;
  const quoted = ({ name }: { name: string }): string => quoteName(name, session.dialect);
  const ids = wanted.id.map((name) => findColumn(relation.columns, name));
  const measures = [
    ...wanted.labels.map((name) => findLabel(relation, name)),
    ...wanted.regressors.map((name) => findRegressor(relation, name)),
  ];
  const { sql, timesOf } = await timeReader(table, wanted);
  const keys = [sql, ...ids.map(quoted)].map((key, at) => `${key} AS series_key_${at}`);
  const means = measures.map((column, at) => `avg(CAST(${quoted(column)} AS DOUBLE)) AS series_value_${at}`);
  // The database groups the rows, so that a huge table of raw events, given by mistake, is not fetched.
  const { rowCount, columns } = await session.collect(
    `SELECT ${[...keys, 'count(*) AS row_count', ...means].join(', ')} FROM ${quoted(relation)}
     GROUP BY ${keys.map((_, at) => at + 1).join(', ')} LIMIT ${MAX_VALUES + 1}`,
  );
  if (rowCount > MAX_VALUES) throw tooManyValues();
  const times = timesOf(columns[0]);
  const idColumns = columns.slice(1, keys.length);
  const [repeats, ...values] = columns.slice(keys.length).map(numbersOf);
  const undated = repeats.reduce((total, count, row) => total + (Number.isNaN(times[row]) ? count : 0), 0);
  notes.count({
    step: 'calendar',
    what: 'rows with no day left out',
    one: 'row with no day left out',
    dropped: true,
    column: wanted.time,
    count: undated,
  });
  const dated = rowsWhere(rowCount, (row) => !Number.isNaN(times[row]));
  return {
    id: idColumns.map(({ kind }, at) => ({ name: wanted.id[at], kind })),
    groups: groupRows(idColumns, dated, times),
    times,
    repeats,
    labels: values.slice(0, wanted.labels.length),
    regressors: values.slice(wanted.labels.length),
  };
}

/** The id columns of a table whose rows belong to these keys. */
export const keyColumns = (id: readonly SeriesIdColumn[], keys: readonly SeriesKey[]): Column[] =>
  id.map(({ name, kind }, at) =>
    kind === 'text'
      ? textColumn(
          name,
          keys.map((key) => (key[at] === null ? null : String(key[at]))),
        )
      : ({ kind, name, values: Float64Array.from(keys, (key) => Number(key[at] ?? Number.NaN)) } as Column),
  );

/** Such as `store 7, item A`. */
export const keyName = (id: readonly SeriesIdColumn[], key: SeriesKey): string =>
  keyColumns(id, [key])
    .map((column) => `${column.name} ${cellAt(column, 0) ?? 'blank'}`)
    .join(', ');

export const seriesName = (label: string, id: readonly SeriesIdColumn[], key: SeriesKey): string =>
  id.length ? `${label} of ${keyName(id, key)}` : label;
