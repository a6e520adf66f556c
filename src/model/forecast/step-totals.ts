// Totals a forecast's rows by series and time. This is the only part of a forecast that depends on where the rows are.

import { digitsSql, quoteName } from '../../core/sql.js';
import { type ColumnSchema, isNumeric, isTime } from '../../core/table/columns.js';
import { asText, type Column, type NumberColumn, takeColumn, takeValues } from '../../core/table/table.js';
import { timeSql } from '../../data/time-sql.js';
import { byLevel, spellingsOf, timesOfColumn } from '../../data/time-values.js';
import { dateFormat } from '../../data/values/date-formats.js';
import { BARE_TIME, weighReadings } from '../../data/values/readings.js';
import type { TimeReading } from '../../data/values/time-spelling.js';
import { periodReader } from '../../forecasting/time/periods.js';
import { refuseMislabelledWeek } from '../../forecasting/time/week-labels.js';
import { eachBlock, type Steps } from '../../numeric/steps.js';
import type { TableInMemory, TableInSql } from '../traits.js';

export interface TotalsRequest extends TimeReading {
  time: ColumnSchema;
  ids: readonly ColumnSchema[];
  /** The labels and the regressors. */
  measures: readonly ColumnSchema[];
  /** Gets the distinct texts of a time column that may hold periods. */
  onSpellings?(texts: readonly string[]): void;
}

/** One row for each distinct key and time, in no particular order. */
export interface StepTotals {
  /** Wall-clock milliseconds, or NaN. */
  times: Float64Array;
  ids: Column[];
  /** How many rows had this key and time. */
  repeats: Float64Array;
  /** For each measure, the mean of its values in those rows. */
  means: Float64Array[];
}

const MAX_PERIODS = 20_000;
const BLOCK_ROWS = 4096;

const numbersOf = (column: Column): Float64Array => (column as NumberColumn).values;
const mayHoldPeriods = ({ time, format }: TotalsRequest): boolean => !format && !isTime(time.type);

/** Whether a rarer reading fits the values as well as that of plain periods does, as for financial years. */
function mayBeOtherwise(spellings: readonly string[], { time, trained }: TotalsRequest): boolean {
  if (trained)
    return trained.map(dateFormat).some(({ count, regex }) => !count && spellings.some((text) => regex.test(text)));
  const { formats, stray } = weighReadings(
    time.name,
    spellings.filter((text) => BARE_TIME.test(text)),
  );
  if (formats[0]?.endsWith('ww')) refuseMislabelledWeek(time.name, spellings);
  // The reader of periods has its own words for a month that does not exist.
  return formats.length > 0 && !(stray && /^yyyy.?MM$/.test(formats[0]));
}

/** How to read a column with these distinct spellings as the starts of periods. Undefined if they are not periods. */
function periodStarts(
  spellings: readonly string[],
  request: TotalsRequest,
): ((column: Column) => Float64Array) | undefined {
  if (spellings.length >= MAX_PERIODS - 1) return undefined;
  // Sorted, so that an error names the same value wherever the rows are.
  const sorted = spellings.toSorted();
  request.onSpellings?.(sorted);
  const startOf = mayBeOtherwise(sorted, request) ? undefined : periodReader(sorted, request.time);
  return startOf && ((column) => byLevel(asText(column), (text) => startOf(text) ?? Number.NaN));
}

/** An SQL expression for the time column, and a function that turns its result into wall-clock milliseconds. */
async function timeReader(
  { session, relation }: TableInSql,
  request: TotalsRequest,
): Promise<{ sql: string; timesOf(column: Column): Float64Array }> {
  const { time } = request;
  if (mayHoldPeriods(request)) {
    const [name, from] = [time.name, relation.name].map((text) => quoteName(text, session.dialect));
    const sql = isNumeric(time.type) ? digitsSql(name) : `nullif(trim(CAST(${name} AS STRING)), '')`;
    const { columns } = await session.collect(`SELECT DISTINCT ${sql} AS spelled FROM ${from} LIMIT ${MAX_PERIODS}`);
    const timesOf = periodStarts(asText(columns[0]).levels, request);
    if (timesOf) return { sql, timesOf };
  }
  return { sql: await timeSql(time, session, relation, request), timesOf: numbersOf };
}

/** The database groups the rows, and sends at most `limit`. So a huge table of raw events, given by mistake, is not fetched. */
export async function totalsInSql(table: TableInSql, request: TotalsRequest, limit: number): Promise<StepTotals> {
  const { session, relation } = table;
  const quoted = ({ name }: { name: string }): string => quoteName(name, session.dialect);
  const { sql, timesOf } = await timeReader(table, request);
  const keys = [sql, ...request.ids.map(quoted)].map((key, at) => `${key} AS series_key_${at}`);
  const averages = request.measures.map((column, at) => `avg(CAST(${quoted(column)} AS DOUBLE)) AS series_value_${at}`);
  const { columns } = await session.collect(
    `SELECT ${[...keys, 'count(*) AS row_count', ...averages].join(', ')} FROM ${quoted(relation)}
     GROUP BY ${keys.map((_, at) => at + 1).join(', ')} LIMIT ${limit}`,
  );
  const [repeats, ...means] = columns.slice(keys.length).map(numbersOf);
  return { times: timesOf(columns[0]), ids: columns.slice(1, keys.length), repeats, means };
}

function timesInMemory(column: Column, request: TotalsRequest): Float64Array {
  if (mayHoldPeriods(request)) {
    const texts = spellingsOf(column);
    const timesOf = periodStarts([...new Set(texts.levels)].filter(Boolean), request);
    if (timesOf) return timesOf(texts);
  }
  return timesOfColumn(column, request.time, request);
}

/** Gives each row a value that only the rows with the same ids share. */
export function seriesKeyer(ids: readonly Column[]): (row: number) => string | number {
  const all = ids.map((column) => asText(column).codes);
  return all.length === 1 ? (row) => all[0][row] : (row) => all.map((codes) => codes[row]).join();
}

/** Booleans, and whole numbers that a double cannot hold, are kept as text. */
const measuresOf = (column: Column): Float64Array =>
  column.kind === 'text'
    ? byLevel(column, (text) => (text === 'true' ? 1 : text === 'false' ? 0 : Number(text)))
    : column.values;

function meansOf(values: Float64Array, targets: Int32Array, length: number): Float64Array {
  const [sums, counts] = [new Float64Array(length), new Int32Array(length)];
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) continue;
    sums[targets[row]] += values[row];
    counts[targets[row]]++;
  }
  for (let at = 0; at < length; at++) sums[at] = counts[at] ? sums[at] / counts[at] : Number.NaN;
  return sums;
}

/** Gives what `totalsInSql` gives for the same rows. A test holds the two together. */
export function* totalsInMemory(table: TableInMemory, request: TotalsRequest): Steps<StepTotals> {
  const columnOf = ({ name }: ColumnSchema): Column => table.columnOf(name);
  const times = timesInMemory(columnOf(request.time), request);
  yield;
  const ids = request.ids.map(columnOf);
  const [rowCount, keyOf] = [times.length, seriesKeyer(ids)];
  const bySeries = new Map<string | number, Map<number, number>>();
  const [targets, firsts, repeats] = [new Int32Array(rowCount), new Int32Array(rowCount), new Float64Array(rowCount)];
  let length = 0;
  yield* eachBlock(rowCount, BLOCK_ROWS, (from, to) => {
    for (let row = from; row < to; row++) {
      const key = keyOf(row);
      const byTime = bySeries.get(key) ?? (bySeries.set(key, new Map()).get(key) as Map<number, number>);
      let target = byTime.get(times[row]);
      if (target === undefined) {
        target = length++;
        byTime.set(times[row], target);
        firsts[target] = row;
      }
      targets[row] = target;
      repeats[target]++;
    }
  });
  const kept = firsts.subarray(0, length);
  return {
    times: takeValues(times, kept),
    ids: ids.map((column) => takeColumn(column, kept)),
    repeats: repeats.subarray(0, length),
    means: request.measures.map((measure) => meansOf(measuresOf(columnOf(measure)), targets, length)),
  };
}
