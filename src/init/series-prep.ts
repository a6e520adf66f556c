// The prep that gives a forecast one row for each series and step, and the findings that say what it does.
import { counted, listOf } from '../core/errors.js';
import type { RaisedFinding } from '../core/findings.js';
import { duckName } from '../core/sql.js';
import { DAY_MS } from '../core/table/time.js';
import { DAILY, dayOf, isDaily, isWithinDay, type TimeAxis, timeName } from '../forecasting/time/axis.js';
import { keyName } from '../model/forecast/series-keys.js';
import type { SeriesRows } from '../model/forecast/series-rows.js';
import { inline } from './draft.js';
import { initFinding } from './findings.js';
import type { Profile } from './profile.js';
import { type Layout, type Steps, stepsOf } from './series-layout.js';

export interface SeriesNames {
  time: string;
  id: readonly string[];
  labels: readonly string[];
  regressors: readonly string[];
}

const cutTo = (time: string, part: string): string =>
  `  - { type: derive, columns: { ${inline(time)}: { time: ${inline(time)}, part: ${part} } } }`;

const totals = ({ time, id, labels, regressors }: SeriesNames, kind: string, remark = ''): string[] => {
  const measure = (how: string) => (name: string) => `${inline(name)}: { ${how}: ${inline(name)} }`;
  return [
    `  - type: aggregate${remark}`,
    `    by: ${inline([...id, time])}`,
    `    measures: { ${[...labels.map(measure(kind)), ...regressors.map(measure('mean'))].join(', ')} }`,
  ];
};

/** The part of a time that puts the rows of one step together. */
const PARTS: Partial<Record<string, string>> = {
  day: 'date',
  businessDay: 'date',
  week: 'weekStart',
  month: 'monthStart',
};
const partFor = ({ grid }: TimeAxis): string | undefined => (grid.every === 1 ? PARTS[grid.unit] : undefined);

/** Whether prep can put the rows of each repeated step together. */
export const canMerge = ({ repeated, axis }: Layout): boolean =>
  repeated.every(({ isOneTime }) => isOneTime) || partFor(axis) !== undefined;

/** Whether the rows that share a series and a time also have the same labels. */
async function areCopies({ session, relation }: Profile, { time, id, labels }: SeriesNames): Promise<boolean> {
  const [{ kinds }] = await session.rows(
    `SELECT max(kinds) AS kinds FROM (SELECT count(DISTINCT row(${labels.map(duckName).join(', ')})) AS kinds
     FROM ${duckName(relation.name)} WHERE ${duckName(time)} IS NOT NULL GROUP BY ${[time, ...id].map(duckName).join(', ')})`,
  );
  return Number(kinds) === 1;
}

/** For series in which a few steps have several rows. */
export async function mergingRepeats(
  profile: Profile,
  { repeated, axis, rows }: Layout,
  names: SeriesNames,
): Promise<{ lines: string[]; findings: RaisedFinding[] }> {
  if (repeated.length === 0) return { lines: [], findings: [] };
  const needsCut = repeated.some(({ isOneTime }) => !isOneTime);
  const isCopy = !needsCut && (await areCopies(profile, names));
  const [{ key, step, count }] = repeated;
  const first = `${axis.nameOf(step)} has ${count} rows${key.length > 0 ? ` for ${keyName(rows.id, key)}` : ''}`;
  const more =
    repeated.length > 1
      ? `, and ${counted(repeated.length - 1, `more ${axis.noun} has`, `more ${axis.noun}s have`)} several`
      : '';
  const outcome = isCopy
    ? 'Their values are equal, so the experiment counts them once.'
    : 'The experiment adds them up. If one corrects or repeats another, remove it from the data.';
  const remark = ` # ${counted(repeated.length, `${axis.noun} has`, `${axis.noun}s have`)} several rows`;
  return {
    lines: [
      ...(needsCut ? [cutTo(names.time, partFor(axis) as string)] : []),
      ...totals(names, isCopy ? 'mean' : 'sum', remark),
    ],
    findings: [
      initFinding('init.repeated-steps', `${first}${more}. ${outcome}`, { columns: [names.time, ...names.id] }),
    ],
  };
}

/** For rows that are events. They are totalled by day, unless their days are weeks or months apart. */
export function totallingEvents(
  rows: SeriesRows,
  names: SeriesNames,
): Steps & { lines: string[]; count: number; isNamed: boolean } {
  const times = rows.times.filter((time) => !Number.isNaN(time));
  const days = Float64Array.from(new Set(times.map(dayOf)), (day) => day * DAY_MS).sort();
  const found = stepsOf([days], true);
  const isUsable = found && !isWithinDay(found.axis.grid) && (found.strays.length === 0 || partFor(found.axis));
  const { axis, strays } = isUsable ? found : { axis: DAILY, strays: [] };
  const hasClock = times.some((time) => time % DAY_MS !== 0);
  const part = strays.length > 0 ? partFor(axis) : isDaily(axis.grid) || hasClock ? 'date' : undefined;
  const isTotalled = days.length < times.length || strays.length > 0 || rows.repeats.some((count) => count > 1);
  const lines = isTotalled ? [...(part ? [cutTo(names.time, part)] : []), ...totals(names, 'sum')] : [];
  return { axis, strays: [], lines, count: days.length, isNamed: !isUsable };
}

export function offStepFindings({ axis, strays }: Steps, time: string): RaisedFinding[] {
  if (strays.length === 0) return [];
  const [falls, it] = strays.length > 1 ? ['fall', 'each'] : ['falls', 'it'];
  const message = `In "${time}", ${listOf(strays.map(timeName))} ${falls} between two ${axis.noun}s. The experiment moves ${it} to one of them.`;
  return [initFinding('init.stray-times', message, { columns: [time] })];
}
