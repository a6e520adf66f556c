// The feature and label columns that one event table gives.
import { AssayError, atKey, type KeyPath, messageOf, suggest } from '../../core/errors.js';
import { divide } from '../dialect.js';
import { reportTraps } from '../sql-traps.js';
import type { UserSql } from '../user-sql.js';
import { callsOf, measureSql, parseMeasure } from './measure.js';
import type { EventOptions } from './options.js';
import { type EventTotals, HISTORY, type WindowSpan } from './totals.js';

export interface SnapshotColumn {
  name: string;
  sql: string;
  /** For a label: the number of days that it looks ahead. */
  within?: number;
  /** Whether a feature changes by its nature as the history grows. Undefined if that is not known. */
  ages?: boolean;
}

const ACCUMULATING = /^(count|count_if|approx_count_distinct|sum|product|min|max|bool_and|bool_or|days_since)$/;

/** Whether a measure of all earlier events ages. A mean does not, and a formula of several calls may or may not. */
function agesOverHistory(written: UserSql, { events }: EventTotals): boolean | undefined {
  const calls = callsOf(parseMeasure(written, events.rows.dialect, []));
  return calls.length === 1 ? ACCUMULATING.test(calls[0].name) : undefined;
}

/** Checks a measure, and returns a function that gives its SQL for any span of days. */
async function checkedMeasure(
  written: UserSql,
  totals: EventTotals,
  cutoffDay: string,
  path: KeyPath,
): Promise<(span: WindowSpan) => string> {
  const { rows } = totals.events;
  const measure = parseMeasure(written, rows.dialect, path);
  const calls = callsOf(measure);
  const whole = measureSql(measure, ({ args, filter }) => `${args} ${filter ?? ''}`);
  reportTraps(whole, rows);
  rows.context.clocks?.checkSql(rows.step, `SELECT ${whole} FROM ${rows.table}`);
  for (const call of calls) await totals.check(call, path);
  const sqlOver = (span: WindowSpan): string => measureSql(measure, (call) => totals.valueOf(call, span, cutoffDay));
  if (rows.context.replay) return sqlOver;

  const notAggregate = new AssayError('INVALID_SQL', 'This is not an aggregate of the events.', {
    path,
    hint: 'Every column must be inside a function such as count, sum, avg, min, max, median, stddev, latest or days_since.',
  });
  if (calls.length === 0) throw notAggregate;
  // This query has no table and no aggregate calls, so it fails if the measure uses a column outside a call.
  await atKey(path, () => rows.define(`SELECT ${measureSql(measure, () => 'NULL')} AS probe`)).catch((error) => {
    if (!(error instanceof AssayError)) throw error;
    if (/column|syntax/i.test(messageOf(error))) throw /syntax/i.test(messageOf(error)) ? error : notAggregate;
  });
  return sqlOver;
}

export async function columnsOf(
  { features = {}, trends = [], labels = {} }: EventOptions,
  windows: readonly number[],
  totals: EventTotals,
  cutoffDay: string,
): Promise<SnapshotColumn[]> {
  const stray = trends.find((name) => !Object.hasOwn(features, name));
  if (stray !== undefined) {
    const hint = suggest(stray, Object.keys(features));
    throw new AssayError('INVALID_EXPERIMENT', `There is no feature "${stray}".`, { path: ['trends'], hint });
  }
  const { first = 0, end = 0 } = totals.events.days ?? {};
  const covered = end - first;
  const columns: SnapshotColumn[] = [];
  for (const [name, given] of Object.entries(features)) {
    const feature = typeof given === 'object' && 'value' in given ? given : { value: given, windows };
    const over = await checkedMeasure(feature.value, totals, cutoffDay, ['features', name]);
    const lengths = [...new Set(feature.windows)].sort((a, b) => a - b);
    const last = (days: number): string => over({ from: -days, to: 0 });
    const ages = agesOverHistory(feature.value, totals);
    // A window that is longer than the data is still filling.
    const agesOver = (days: number | undefined): boolean | undefined =>
      days === undefined || days > covered ? ages : false;
    columns.push(
      { name, sql: over(HISTORY), ages },
      ...lengths.map((days) => ({ name: `${name}_${days}`, sql: last(days), ages: agesOver(days) })),
    );
    for (const [at, days] of trends.includes(name) ? lengths.entries() : []) {
      const longer = lengths[at + 1];
      const sql = divide(last(days), longer ? last(longer) : over(HISTORY));
      columns.push({ name: `${name}_${days}_to_${longer ?? 'all'}`, sql, ages: agesOver(longer) });
    }
  }
  for (const [name, { within, value }] of Object.entries(labels)) {
    const over = await checkedMeasure(value, totals, cutoffDay, ['labels', name, 'value']);
    columns.push({ name, sql: over({ from: 0, to: within }), within });
  }
  return columns;
}
