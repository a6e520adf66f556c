// The default features of an event table. They depend only on the names and types of its columns, so that later events
// cannot affect which features there are.

import { quoteName } from '../../core/sql.js';
import { isNumeric, isTime } from '../../core/table/columns.js';
import type { SqlColumn } from '../stage-input.js';
import type { EventTable } from './event-table.js';
import type { EventFeatures, EventOptions } from './options.js';

export const USUAL_WINDOWS = [30, 90, 180];

const endsWith = (words: string[]): RegExp =>
  new RegExp(
    `(^|[^a-zA-Z])(${words.join('|')}|${words.join('|').toUpperCase()})$|(${words.map((word) => word[0].toUpperCase() + word.slice(1)).join('|')})$`,
  );
const isKey = (name: string): boolean =>
  endsWith(['id', 'no', 'sn', 'number', 'code', 'key']).test(name) || /[a-z]ID$|号$/.test(name);
/** A number such as a year or a timestamp must not be summed. */
const isTimeName = (name: string): boolean =>
  endsWith(['time', 'timestamp', 'date', 'at', 'week', 'month', 'year']).test(name);

/**
 * For each feature of a column: the suffix of its name, its aggregate, and whether it is also computed for each
 * window.
 */
function measuresOf({ name, type }: SqlColumn): [ending: string, sql: string, windowed: boolean][] {
  // Assay sets Spark to read double quotes as a name too.
  const value = quoteName(name, 'duckdb');
  if (isTime(type)) return [['days_since', `days_since(${value})`, false]];
  if (type === 'boolean') {
    return [
      ['count', `count(*) FILTER (WHERE ${value})`, true],
      ['mean', `avg(${value})`, false],
    ];
  }
  const distinct: [string, string, boolean] = ['distinct', `count(DISTINCT ${value})`, false];
  const latest: [string, string, boolean] = ['latest', `latest(${value})`, false];
  if (isKey(name)) return [distinct];
  if (!isNumeric(type)) return [distinct, latest];
  return isTimeName(name) ? [] : [['sum', `sum(${value})`, true], ['mean', `avg(${value})`, false], latest];
}

/** `prefix` starts each name, and is empty for the stage's own events, which have `recency` already. */
export function usualFeatures(
  { given, entity, time }: EventTable,
  prefix: string,
): Required<Pick<EventOptions, 'features' | 'trends'>> {
  const timeSql = quoteName(time.name, 'duckdb');
  const features: EventFeatures = {
    [`${prefix}events`]: 'count(*)',
    // Saved models hold this text, so the name of the column is fixed.
    [`${prefix}active_days`]: { value: 'count(DISTINCT assay_day)', windows: [] },
    ...(prefix && { [`${prefix}recency`]: { value: `days_since(${timeSql})`, windows: [] } }),
  };
  const trends = [`${prefix}events`];
  for (const column of given.columns.filter((column) => column !== entity && column !== time)) {
    for (const [ending, value, windowed] of measuresOf(column)) {
      const name = `${prefix}${column.name}_${ending}`;
      features[name] = windowed ? value : { value, windows: [] };
      if (ending === 'sum') trends.push(name);
    }
  }
  return { features, trends };
}
