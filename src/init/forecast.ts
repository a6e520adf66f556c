import { findColumn, matchColumn } from '../core/columns.js';
import { quoteName } from '../core/sql.js';
import { timeSql } from '../data/time-sql.js';
import { findLabel } from '../model/daily-values.js';
import { type Draft, inline } from './draft.js';
import { timeColumn } from './guess.js';
import type { Profile } from './profile.js';

const DEFAULT_HORIZON = 30;

export async function draftForecast(
  { session, relation, columns, rows }: Profile,
  given: { labels: string[]; time?: string; horizon?: number },
): Promise<Draft> {
  const names = given.labels.flatMap((label) => (matchColumn(columns, label) ? label : label.split(',')));
  const labels = names.map((name) => findLabel(relation, findColumn(columns, name, ['--label']).name).name);
  const time = timeColumn(columns, given.time);
  const day = `CAST(${await timeSql(time, session, relation, { timezone: 'UTC' })} AS DATE)`;
  const [{ days }] = await session.rows(
    `SELECT count(DISTINCT ${day}) AS days FROM ${quoteName(relation.name, 'duckdb')}`,
  );
  // A short history must still hold a backtest or two.
  const horizon = given.horizon ?? Math.max(1, Math.min(DEFAULT_HORIZON, Math.floor(Number(days) / 5)));
  const summing = [
    'prep: # from several rows a day to one total a day',
    `  - { type: derive, columns: { ${inline(time.name)}: { time: ${inline(time.name)}, part: date } } }`,
    '  - type: aggregate',
    `    by: ${inline([time.name])}`,
    `    measures: { ${labels.map((label) => `${inline(label)}: { sum: ${inline(label)} }`).join(', ')} }`,
    'gaps: zero # a day with no rows had no flow',
  ];
  return {
    task: 'forecast',
    purpose: `Forecasts ${inline(labels)} by day, and measures each method by backtests.`,
    lines: [
      ...(Number(days) < rows - time.blanks ? summing : []),
      `time: ${inline(time.name)}`,
      `label: ${inline(labels)}`,
      `horizon: ${horizon} # days`,
      '# holidays: CN # or a list of dates',
      'grid: # each value is a run of its own',
      '  model: [auto, weekday-median, seasonal-naive]',
    ],
    warnings: [],
  };
}
