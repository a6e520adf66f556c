// Counts the labelled rows of each day, and adds up their labels or their positives.
import { columnInMemory, quoteName } from '../../core/sql.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import { asText, type Column, isBlank, type NumberColumn } from '../../core/table/table.js';
import { DAY_MS } from '../../core/table/time.js';
import type { RunContext } from '../../experiment/engine.js';
import { clockOf } from '../leakage/earlier-rows.js';

export interface DayTotal {
  time: number;
  rows: number;
  total: number;
}

/** Gives what one row adds to a total: its label, or 1 for the positive class. */
function amountsOf(labels: Column, classes?: readonly string[]): (row: number) => number {
  if (!classes) return (row) => (labels as NumberColumn).values[row];
  const { levels, codes } = asText(labels);
  const positives = levels.map((level) => Number(level.trim().toLowerCase() === classes[1].toLowerCase()));
  return (row) => positives[codes[row]];
}

function totalsInMemory(times: Float64Array, labels: Column, classes?: readonly string[]): DayTotal[] {
  const amountOf = amountsOf(labels, classes);
  const days = new Map<number, DayTotal>();
  for (let row = 0; row < times.length; row++) {
    if (Number.isNaN(times[row]) || isBlank(labels, row)) continue;
    const time = Math.floor(times[row] / DAY_MS) * DAY_MS;
    const day = days.get(time) ?? { time, rows: 0, total: 0 };
    day.rows++;
    day.total += amountOf(row);
    days.set(time, day);
  }
  return [...days.values()].sort((a, b) => a.time - b.time);
}

/** In order of time. A day may be listed once for each class. Undefined where the column holds no times. */
export async function totalsByDay(
  run: RunContext,
  label: ColumnSchema,
  time: ColumnSchema,
  classes?: readonly string[],
): Promise<DayTotal[] | undefined> {
  const { session, relation, experiment } = run;
  const [heldTimes, heldLabels] = [time, label].map(({ name }) => columnInMemory(relation, name));
  if (heldTimes && heldLabels) {
    const { timesOfColumn } = await import('../../data/time-values.js');
    const times = timesOfColumn(heldTimes, time, { timezone: experiment.settings.timezone });
    return totalsInMemory(times, heldLabels, classes);
  }
  const clock = await clockOf(run, relation, time);
  if (!clock) return undefined;
  const value = quoteName(label.name, session.dialect);
  const { columns } = await session.collect(
    `SELECT floor(${clock} / 864e8) * 864e5 AS moment, CAST(count(*) AS DOUBLE) AS n, ${classes ? value : `sum(CAST(${value} AS DOUBLE))`} AS label
     FROM ${quoteName(relation.name, session.dialect)} WHERE ${value} IS NOT NULL AND ${clock} IS NOT NULL
     GROUP BY 1${classes ? ', 3' : ''} ORDER BY 1`,
  );
  const [times, rows] = (columns as NumberColumn[]).map(({ values }) => values);
  const amountOf = amountsOf(columns[2], classes);
  return Array.from(times, (moment, at) => ({
    time: moment,
    rows: rows[at],
    total: classes ? rows[at] * amountOf(at) : amountOf(at),
  }));
}
