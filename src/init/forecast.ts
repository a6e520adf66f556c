import { SILENT } from '../core/context.js';
import { AssayError, listOf } from '../core/errors.js';
import { duckName } from '../core/sql.js';
import { findColumn, isNumeric, matchColumn } from '../core/table/columns.js';
import { takeValues } from '../core/table/table.js';
import { forecastFinding } from '../forecasting/findings.js';
import { axisOf, DAILY, dayOf, isDaily, type TimeAxis, type Unit } from '../forecasting/time/axis.js';
import { detectGrid } from '../forecasting/time/frequency.js';
import { parsePeriod } from '../forecasting/time/periods.js';
import { findLabel, readSeriesRows, type SeriesRows } from '../model/forecast/series-rows.js';
import { type PlacedSeries, placeRows } from '../model/forecast/series-steps.js';
import { extent, median } from '../numeric/stats.js';
import { type Draft, inline } from './draft.js';
import { timeColumn } from './guess.js';
import type { ColumnFacts, Profile } from './profile.js';

const HORIZONS: Record<Unit, number> = {
  minute: 1440,
  hour: 48,
  day: 30,
  businessDay: 20,
  week: 13,
  month: 12,
  quarter: 8,
  year: 5,
};
const MAX_KEYS = 3;
const MAX_CANDIDATES = 8;
/** If the rows fill a smaller share of their series' steps, they are taken as events and not as series. */
const MIN_FILLED = 0.5;

/** Finds the time column: the one that is named, else one of times, else one whose values are all periods. */
async function findTime(
  { session, relation, columns }: Profile,
  given: string | undefined,
  labels: string[],
): Promise<ColumnFacts> {
  try {
    return timeColumn(columns, given);
  } catch (error) {
    for (const column of given === undefined
      ? columns.filter(({ name, distinct }) => distinct > 1 && !labels.includes(name))
      : []) {
      const name = duckName(column.name);
      const some = await session.rows(
        `SELECT DISTINCT CAST(${name} AS STRING) AS text FROM ${duckName(relation.name)} WHERE ${name} IS NOT NULL LIMIT 200`,
      );
      if (some.every(({ text }) => parsePeriod(String(text)) !== undefined)) return column;
    }
    throw error;
  }
}

/** Finds the fewest columns that, together with the time, identify each row. Texts are tried before whole numbers. */
async function findKeys(
  { session, relation, rows }: Profile,
  time: ColumnFacts,
  others: readonly ColumnFacts[],
): Promise<string[] | undefined> {
  const candidates = others
    .filter(({ type, distinct }) => ['text', 'integer'].includes(type) && distinct > 1 && 4 * distinct <= rows)
    .sort((a, b) => Number(b.type === 'text') - Number(a.type === 'text'))
    .slice(0, MAX_CANDIDATES)
    .map(({ name }) => name);
  let sets: string[][] = [[]];
  for (let size = 1; size <= MAX_KEYS; size++) {
    sets = sets.flatMap((set) =>
      candidates.slice(candidates.indexOf(set.at(-1) ?? '') + 1).map((name) => [...set, name]),
    );
    for (const set of sets) {
      const keys = [time.name, ...set].map(duckName).join(', ');
      const [{ largest }] = await session.rows(
        `SELECT max(n) AS largest FROM (SELECT count(*) AS n FROM ${duckName(relation.name)} WHERE ${duckName(time.name)} IS NOT NULL GROUP BY ${keys})`,
      );
      if (Number(largest) === 1) return set;
    }
  }
  return undefined;
}

interface Layout {
  id: string[];
  axis: TimeAxis;
  rows: SeriesRows;
  placed: PlacedSeries[];
}

function timesOf({ groups, times }: SeriesRows): Float64Array[] {
  return groups.map(({ rows }) => takeValues(times, rows));
}

/** Undefined unless there is one row for each series and step. */
function layOut(rows: SeriesRows, columns: Parameters<typeof placeRows>[1]): Layout | undefined {
  try {
    const axis = axisOf(detectGrid(timesOf(rows), { column: columns.time, missingIsZero: false, timezone: 'UTC' }));
    const placed = placeRows(rows, columns, axis, SILENT);
    const filled = timesOf(rows).map(
      (times) => times.length / (axis.stepOf(times[times.length - 1]) - axis.stepOf(times[0]) + 1),
    );
    const isSeries =
      (columns.id.length === 0 && isDaily(axis.grid)) || median(filled) >= (columns.id.length ? MIN_FILLED : 0.2);
    return isSeries ? { id: [...columns.id], axis, rows, placed } : undefined;
  } catch (error) {
    if (error instanceof AssayError) return undefined;
    throw error;
  }
}

/** How many steps past its last label every series has a value of this column. */
function stepsKnownAhead({ placed }: Layout, column: Float64Array): number {
  const known = placed.map(({ end, valuesOf }) => {
    const values = valuesOf(column);
    let steps = 0;
    while (values.has(end + steps)) steps++;
    return steps;
  });
  return extent(known)[0];
}

const totalling = (time: string, labels: readonly string[], axis: TimeAxis): string[] => [
  `prep: # from several rows to one total a ${axis.noun}`,
  ...(isDaily(axis.grid)
    ? [`  - { type: derive, columns: { ${inline(time)}: { time: ${inline(time)}, part: date } } }`]
    : []),
  '  - type: aggregate',
  `    by: ${inline([time])}`,
  `    measures: { ${labels.map((label) => `${inline(label)}: { sum: ${inline(label)} }`).join(', ')} }`,
  `gaps: zero # a ${axis.noun} with no rows had no flow`,
];

export async function draftForecast(
  profile: Profile,
  given: { labels: string[]; time?: string; horizon?: number },
): Promise<Draft> {
  const { session, relation, columns } = profile;
  const names = given.labels.flatMap((label) => (matchColumn(columns, label) ? label : label.split(',')));
  const labels = names.map((name) => findLabel(relation.columns, findColumn(columns, name, ['--label']).name).name);
  const time = await findTime(profile, given.time, labels);
  const others = columns.filter(({ name }) => name !== time.name && !labels.includes(name));
  const read = async (id: string[]) => {
    const regressors = others.filter(
      ({ name, type, distinct }) => (isNumeric(type) || type === 'boolean') && distinct > 1 && !id.includes(name),
    );
    const wanted = { time: time.name, id, labels, regressors: regressors.map(({ name }) => name) };
    const rows = await readSeriesRows({ session, relation, timezone: 'UTC' }, wanted, SILENT);
    return { rows, numbers: wanted.regressors, layout: layOut(rows, wanted) };
  };
  const whole = await read([]);
  const keys = whole.layout ? undefined : await findKeys(profile, time, others);
  const { layout, numbers } = keys ? await read(keys) : whole;

  const [times = new Float64Array()] = timesOf(whole.rows);
  // Rows that repeat a week or a month are totalled at that step, and all others by day.
  const coarse = layout
    ? undefined
    : layOut(
        { ...whole.rows, repeats: whole.rows.repeats.map(() => 1) },
        { time: time.name, id: [], labels, regressors: [] },
      );
  const axis =
    layout?.axis ??
    (coarse && ['week', 'month', 'quarter', 'year'].includes(coarse.axis.grid.unit) ? coarse.axis : DAILY);
  const days = new Set(times.map(dayOf)).size;
  const needsPrep = !layout && (days < times.length || whole.rows.repeats.some((count) => count > 1));
  const ahead = layout ? layout.rows.regressors.map((column) => stepsKnownAhead(layout, column)) : [];
  const regressors = numbers.filter((_, at) => ahead[at] >= (given.horizon ?? 1));
  const steps = layout ? median(timesOf(layout.rows).map(({ length }) => length)) : days;
  // A short history must still hold a backtest or two.
  const usual = Math.max(1, Math.min(Math.ceil(HORIZONS[axis.grid.unit] / axis.grid.every), Math.floor(steps / 5)));
  const horizon = given.horizon ?? (regressors.length ? Math.min(...ahead.filter((count) => count > 0)) : usual);
  const id = layout?.id ?? [];
  const unused = needsPrep
    ? []
    : others.map(({ name }) => name).filter((name) => !id.includes(name) && !regressors.includes(name));
  const possibleRegressors = unused.filter((name) => numbers.includes(name));
  const models = isDaily(axis.grid)
    ? 'auto, weekday-median'
    : axis.seasons[0] > 24 || axis.seasons.length > 1
      ? 'auto, mstl'
      : 'auto, ets, theta';
  return {
    task: 'forecast',
    purpose: `Forecasts ${inline(labels)} by ${axis.noun}${id.length ? ` for each ${inline(id)}` : ''}, and measures each method by backtests.`,
    lines: [
      ...(needsPrep ? totalling(time.name, labels, axis) : []),
      `time: ${inline(time.name)}`,
      `label: ${inline(labels)}`,
      ...(id.length ? [`id: ${inline(id)} # one series for each`] : []),
      ...(regressors.length
        ? [`regressors: ${inline(regressors)} # known ahead, in the rows after the last label`]
        : []),
      ...(possibleRegressors.length
        ? [
            `# ${regressors.length ? 'More regressors' : 'regressors'}: ${inline(possibleRegressors)} # once their future values are in rows with a blank label`,
          ]
        : []),
      ...(unused.length ? [`ignore: ${inline(unused)}`] : []),
      ...(layout || needsPrep
        ? []
        : ['gaps: zero # the days are far apart, so one with no row is taken to have had no flow']),
      `horizon: ${horizon} # ${axis.noun}s`,
      '# holidays: US # a country, dates, or a list of both',
      'grid: # each value is a run of its own',
      `  model: [${models}, seasonal-naive]`,
    ],
    findings: possibleRegressors.length
      ? [
          forecastFinding(
            'forecast.unused-columns',
            `To forecast with ${listOf(possibleRegressors)}, add rows with their future values and a blank label, and list them under \`regressors\`.`,
            { columns: possibleRegressors },
          ),
        ]
      : [],
  };
}
