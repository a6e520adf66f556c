// Reads a forecast's rows, from memory or from the database that ran prep, and groups them into series.

import type { Notes } from '../../core/context.js';
import { AssayError, counted } from '../../core/errors.js';
import { type ColumnSchema, findColumn, isNumeric } from '../../core/table/columns.js';
import { type Column, cellAt, markedAs, rowsWhere } from '../../core/table/table.js';
import { typesKey } from '../../data/memory/strings.js';
import type { SeriesIdColumn, SeriesKey } from '../../forecasting/body.js';
import { inTurns, pause } from '../../numeric/steps.js';
import type { PreparedTable } from '../traits.js';
import { seriesKeyer, totalsInMemory, totalsInSql } from './step-totals.js';
import { blankStrayTimes } from './stray-rows.js';

/** A table with one row for each series and step, after prep. */
export type SeriesTable = PreparedTable;

export interface SeriesColumns {
  time: string;
  timeFormat?: string;
  /** Set in training, where a hint can tell the user to give `timeFormat`. */
  formatKey?: 'timeFormat';
  /** Set at prediction: the formats that training chose, or none if the model has no record of them. */
  trainedTimes?: readonly string[];
  /** Set by a caller that deals with stray dates itself. */
  keepsStrayTimes?: boolean;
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
  /** The formats that were chosen for the times, and their distinct texts if they may be periods. */
  spelled: { formats?: readonly string[]; texts?: readonly string[] };
  repeats: Float64Array;
  labels: Float64Array[];
  regressors: Float64Array[];
}

export const MAX_VALUES = 20_000_000;

export const tooManyValues = (): AssayError =>
  new AssayError('LIMIT_EXCEEDED', `A forecast holds at most ${counted(MAX_VALUES, 'step')}, over all its series.`, {
    hint: 'Keep fewer series or a shorter history in prep, or total the rows to longer steps with `aggregate`.',
  });

export function findLabel(columns: readonly ColumnSchema[], name: string): ColumnSchema {
  const column = findColumn(columns, name);
  if (isNumeric(column.type)) return column;
  throw new AssayError('INVALID_DATA', `Only numbers can be forecast, and "${name}" holds ${column.type} values.`, {
    hint: `If they are amounts, set \`types: { ${typesKey(column.name)}: 'number' }\`. To count its rows per day, use the prep stage \`aggregate\`.`,
  });
}

export function findRegressor(columns: readonly ColumnSchema[], name: string): ColumnSchema {
  const column = findColumn(columns, name);
  if (isNumeric(column.type) || column.type === 'boolean') return column;
  throw new AssayError(
    'INVALID_DATA',
    `A regressor holds numbers, or true and false, and "${name}" holds ${column.type} values.`,
    {
      hint: 'Make a column of 0 and 1 for each of its values that matters, with the prep stage `derive`.',
    },
  );
}

/** Adding 0 turns -0 into 0. */
const keyCell = (column: Column, row: number): SeriesKey[number] =>
  column.kind === 'text' ? cellAt(column, row) : Number.isNaN(column.values[row]) ? null : column.values[row] + 0;

function compareKeys(a: SeriesKey, b: SeriesKey): number {
  const at = a.findIndex((cell, position) => cell !== b[position]);
  if (at < 0) return 0;
  const [first, second] = [a[at], b[at]];
  return first === null ? 1 : second === null || first < second ? -1 : 1;
}

function groupRows(ids: readonly Column[], rows: Int32Array, times: Float64Array): SeriesRows['groups'] {
  const keyOf = seriesKeyer(ids);
  const byKey = new Map<string | number, number[]>();
  for (const row of rows) {
    const key = keyOf(row);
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
  const { columns } = 'relation' in table ? table.relation : table;
  const spelled: SeriesRows['spelled'] = {};
  const request = {
    ids: wanted.id.map((name) => findColumn(columns, name)),
    measures: [
      ...wanted.labels.map((name) => findLabel(columns, name)),
      ...wanted.regressors.map((name) => findRegressor(columns, name)),
    ],
    time: findColumn(columns, wanted.time),
    format: wanted.timeFormat,
    formatKey: wanted.formatKey,
    timezone: table.timezone,
    trained: wanted.timeFormat ? undefined : wanted.trainedTimes,
    notes,
    onChosen: (formats: readonly string[]) => Object.assign(spelled, { formats }),
    onSpellings: (texts: readonly string[]) => Object.assign(spelled, { texts }),
  };
  const { times, ids, repeats, means } =
    'relation' in table
      ? await totalsInSql(table, request, MAX_VALUES + 1)
      : await inTurns(totalsInMemory(table, request));
  if (times.length > MAX_VALUES) throw tooManyValues();
  const undated = repeats.reduce((total, count, row) => total + (Number.isNaN(times[row]) ? count : 0), 0);
  notes.count({
    step: 'calendar',
    what: 'rows with no day left out',
    one: 'row with no day left out',
    dropped: true,
    column: wanted.time,
    count: undated,
  });
  if (!wanted.keepsStrayTimes)
    await inTurns(blankStrayTimes(times, means.slice(0, wanted.labels.length), wanted.time, notes));
  await pause();
  const dated = rowsWhere(times.length, (row) => !Number.isNaN(times[row]));
  return {
    id: ids.map((column, at) => {
      const { kind, holds } = markedAs(column, request.ids[at]);
      return { name: wanted.id[at], kind, ...(holds && { holds }) };
    }),
    groups: groupRows(ids, dated, times),
    times,
    spelled,
    repeats,
    labels: means.slice(0, wanted.labels.length),
    regressors: means.slice(wanted.labels.length),
  };
}
