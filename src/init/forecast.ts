import { SILENT } from '../core/context.js';
import { listOf } from '../core/errors.js';
import { duckName } from '../core/sql.js';
import { findColumn, isNumeric, isTime, matchColumn } from '../core/table/columns.js';
import { forecastFinding } from '../forecasting/findings.js';
import { dayOf, isDaily, seasonOf, type TimeAxis, type Unit } from '../forecasting/time/axis.js';
import { parsePeriod } from '../forecasting/time/periods.js';
import { findLabel, readSeriesRows, type SeriesRows } from '../model/forecast/series-rows.js';
import { extent, median } from '../numeric/stats.js';
import { dayText } from '../prep/events/days.js';
import { realSpan, type Span } from '../prep/events/span.js';
import { type Draft, inline } from './draft.js';
import { timeColumn } from './guess.js';
import type { ColumnFacts, Profile } from './profile.js';
import { type Layout, layOut, possibleKeys, timesOf } from './series-layout.js';
import { canMerge, mergingRepeats, offStepFindings, totallingEvents } from './series-prep.js';
import { strayFindings } from './stray-days.js';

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

/** How many steps past its last label every series has a value of this column. */
function stepsKnownAhead({ rows: { groups, times, labels }, axis }: Layout, column: Float64Array): number {
  const known = groups.map(({ rows }) => {
    const last = rows.findLast((row) => labels.some((label) => !Number.isNaN(label[row])));
    if (last === undefined) return 0;
    const filled = new Set(
      Array.from(
        rows.filter((row) => !Number.isNaN(column[row])),
        (row) => axis.stepOf(times[row]),
      ),
    );
    let steps = 0;
    while (filled.has(axis.stepOf(times[last]) + 1 + steps)) steps++;
    return steps;
  });
  return extent(known)[0];
}

const spanOf = ({ times, repeats }: SeriesRows): Span | undefined =>
  realSpan(
    Array.from(times, (time, row) => ({ day: dayOf(time), rows: repeats[row] })).filter(
      ({ day }) => !Number.isNaN(day),
    ),
  );

/** The rows without the days outside the span. */
function within(rows: SeriesRows, span: Span | undefined): SeriesRows {
  if (!span) return rows;
  const times = rows.times.map((time) => (dayOf(time) < span.first || dayOf(time) > span.last ? Number.NaN : time));
  const groups = rows.groups.map(({ key, rows: own }) => ({
    key,
    rows: own.filter((row) => !Number.isNaN(times[row])),
  }));
  return { ...rows, times, groups: groups.filter((group) => group.rows.length > 0) };
}

function modelsFor(axis: TimeAxis, steps: number): string {
  const { grid, seasons } = axis;
  // With less than a season, there is none to repeat or to learn.
  if (steps < seasonOf(axis)) return 'auto, { type: seasonal-naive, period: 1 }';
  if (isDaily(grid)) return 'auto, weekday-median, seasonal-naive';
  return `${seasons[0] > 24 || seasons.length > 1 ? 'auto, mstl' : 'auto, ets, theta'}, seasonal-naive`;
}

export async function draftForecast(
  profile: Profile,
  given: { labels: string[]; time?: string; horizon?: number },
): Promise<Draft> {
  const { session, relation, columns } = profile;
  const names = given.labels.flatMap((label) => (matchColumn(columns, label) ? label : label.split(',')));
  const labels = names.map((name) => findLabel(relation.columns, findColumn(columns, name, ['--label']).name).name);
  const time = await findTime(profile, given.time, labels);
  const others = columns.filter(({ name }) => name !== time.name && !labels.includes(name));
  const numbersBesides = (id: readonly string[]): string[] =>
    others
      .filter(
        ({ name, type, distinct }) => (isNumeric(type) || type === 'boolean') && distinct > 1 && !id.includes(name),
      )
      .map(({ name }) => name);
  const read = (id: string[]): Promise<SeriesRows> =>
    readSeriesRows(
      { session, relation, timezone: 'UTC' },
      { time: time.name, id, labels, regressors: numbersBesides(id), keepsStrayTimes: true },
      SILENT,
    );
  const all = await read([]);
  const span = spanOf(all);
  const strayDays = [...(span?.early ?? []), ...(span?.late ?? [])].map(({ day }) => dayText(day));
  const usable = (rows: SeriesRows): Layout | undefined => {
    const found = layOut(within(rows, span));
    return found && canMerge(found) ? found : undefined;
  };
  let layout = usable(all);
  for await (const keys of layout ? [] : possibleKeys(profile, time, others)) {
    layout = usable(await read(keys));
    if (layout) break;
  }

  const id = layout?.rows.id.map(({ name }) => name) ?? [];
  const numbers = numbersBesides(id);
  const ahead = layout?.rows.regressors.map((column) => stepsKnownAhead(layout, column)) ?? [];
  const regressors = numbers.filter((_, at) => ahead[at] >= (given.horizon ?? 1));
  const series = { time: time.name, id, labels, regressors };
  const events = layout ? undefined : totallingEvents(within(all, span), series);
  const steps = (layout ?? events) as NonNullable<typeof layout | typeof events>;
  const { axis } = steps;
  const merged = layout && (await mergingRepeats(profile, layout, series));
  const totals = merged?.lines ?? events?.lines ?? [];
  const prep = [
    ...(strayDays.length > 0 && !isTime(time.type)
      ? [`  - { type: derive, columns: { ${inline(time.name)}: { time: ${inline(time.name)} } } }`]
      : []),
    ...(strayDays.length > 0
      ? [
          `  - { type: filter, where: { ${inline(time.name)}: { not: ${inline(strayDays)} } } } # far from all other times`,
        ]
      : []),
    ...totals,
  ];
  const length = layout ? median(timesOf(layout.rows).map(({ length }) => length)) : (events?.count ?? 0);
  // A short history must still hold a backtest or two.
  const usual = Math.max(1, Math.min(Math.ceil(HORIZONS[axis.grid.unit] / axis.grid.every), Math.floor(length / 5)));
  const horizon = given.horizon ?? (regressors.length ? Math.min(...ahead.filter((count) => count > 0)) : usual);
  const unused = totals.length
    ? []
    : others.map(({ name }) => name).filter((name) => !id.includes(name) && !regressors.includes(name));
  const possibleRegressors = unused.filter((name) => numbers.includes(name));
  const remark = events?.lines.length ? ` # from several rows to one total a ${axis.noun}` : '';
  const gaps = totals.length
    ? `a ${axis.noun} with no rows had no flow`
    : `the ${axis.noun}s are far apart, so one with no row is taken to have had no flow`;
  return {
    task: 'forecast',
    purpose: `Forecasts ${inline(labels)} by ${axis.noun}${id.length ? ` for each ${inline(id)}` : ''}, and measures each method by backtests.`,
    lines: [
      ...(prep.length ? [`prep:${remark}`, ...prep] : []),
      ...(events ? [`gaps: zero # ${gaps}`] : []),
      `time: ${inline(time.name)}`,
      ...(steps.strays.length > 0 || events?.isNamed
        ? [`frequency: ${axis.grid.unit} # each time goes to the nearest ${axis.noun}`]
        : []),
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
      `horizon: ${horizon} # ${axis.noun}s`,
      '# holidays: US # a country, dates, or a list of both',
      'grid: # each value is a run of its own',
      `  model: [${modelsFor(axis, length)}]`,
    ],
    findings: [
      ...strayFindings(span, time.name, 'The experiment leaves such rows out.'),
      ...offStepFindings(steps, time.name),
      ...(merged?.findings ?? []),
      ...(possibleRegressors.length
        ? [
            forecastFinding(
              'forecast.unused-columns',
              `To forecast with ${listOf(possibleRegressors)}, add rows with their future values and a blank label, and list them under \`regressors\`.`,
              { columns: possibleRegressors },
            ),
          ]
        : []),
    ],
  };
}
