// The moments at which snapshots are taken.
import { AssayError, counted, listOf } from '../../core/errors.js';
import { idOrBlank } from '../customers/history.js';
import { rowPosition } from '../dialect.js';
import { countWhere, findTable, ofRows, type SqlColumn, StageInput } from '../stage-input.js';
import { DAY_MICROS, dayAsked, dayNumber, daySql, dayText, microsSql } from './days.js';
import type { EventTable } from './event-table.js';
import type { SnapshotOptions } from './options.js';

/** With fewer events than this, the last event may be long before the day of the export. */
const MANY_EVENTS = 200;
const STALE_DAYS = 30;

/** The same days for every entity, or a table of rows with `assay_entity`, `assay_cutoff` and columns of their own. */
export type Cutoffs = { days: number[] } | { name: string; rows: StageInput; entity: SqlColumn; carried: SqlColumn[] };

/** The length of a label's window, and the first day that its events do not cover. */
export interface Horizon {
  within: number;
  end: number;
}

type FromTable = Extract<SnapshotOptions['cutoffs'], { table: string }>;

const strictest = (horizons: readonly Horizon[]): Horizon | undefined =>
  horizons.toSorted((a, b) => a.end - a.within - (b.end - b.within))[0];

const pastTheEnd = ({ within, end }: Horizon): string =>
  `the label's ${counted(within, 'day')} run past ${dayText(end - 1)}, the last whole day of the data`;

const noCompleteLabel = (horizon: Horizon): AssayError =>
  new AssayError('INVALID_DATA', `At every cut-off ${pastTheEnd(horizon)}.`, {
    path: ['cutoffs'],
    hint: `Use ${dayText(horizon.end - horizon.within)} or earlier, or shorten \`within\`. If the data is complete for longer, set \`until\`.`,
  });

function checkStaleEvents(day: number, { days, count, given, time }: EventTable): void {
  if (!days || count < MANY_EVENTS || day - days.last <= STALE_DAYS) return;
  given.report(
    'time.stale-events',
    `the events end on ${dayText(days.last)}, ${counted(day - days.last, 'day')} before ${dayText(day)}, so everyone looks inactive. Give newer events, or an earlier day.`,
    { columns: [time.name] },
  );
}

function dayToPredict(events: EventTable): number {
  const { given, days, count } = events;
  const asOf = given.context.replay?.asOf;
  if (asOf !== undefined) return dayAsked(asOf);
  if (!days) throw new AssayError('TOO_FEW_ROWS', 'No event has a time.', { path: ['time'] });
  if (count < MANY_EVENTS) {
    given.report(
      'time.as-of-assumed',
      `no as-of date was given, so these few events are measured as of ${dayText(days.last + 1)}, the day after the last one. That makes them all look recent. Give today's date with --as-of.`,
    );
  }
  return days.last + 1;
}

function daysToTrain(
  written: Exclude<SnapshotOptions['cutoffs'], FromTable>,
  events: EventTable,
  horizon: Horizon | undefined,
  end: number | undefined,
): number[] {
  const { given, days: covered } = events;
  if (!covered) throw new AssayError('TOO_FEW_ROWS', 'No event has a time.', { path: ['time'] });
  const latest = horizon ? horizon.end - horizon.within : (end ?? covered.last + 1);
  const asked = Array.isArray(written)
    ? written.map(dayNumber)
    : Array.from({ length: written.count }, (_, back) => {
        return (written.last === undefined ? latest : dayNumber(written.last)) - back * written.every;
      });
  const days = [...new Set(asked)].sort((a, b) => a - b);
  const countLeftOut = (count: number, why: string): void =>
    given.countDropped(`${count === 1 ? 'cut-off' : 'cut-offs'} ${why} left out`, `cut-off ${why} left out`, count);
  const late = days.filter((day) => horizon && day > latest);
  if (horizon && late.length === days.length) throw noCompleteLabel(horizon);
  if (horizon && late.length > 0) {
    countLeftOut(late.length, 'whose label window runs past the end of the data');
    given.report('time.late-cutoff', `${listOf(late.map(dayText))} left out: ${pastTheEnd(horizon)}.`);
  }
  const early = days.filter((day) => day <= covered.first);
  countLeftOut(early.length, 'with no earlier event');
  const kept = days.filter((day) => !late.includes(day) && !early.includes(day));
  if (kept.length > 0) return kept;
  throw new AssayError('TOO_FEW_ROWS', `No cut-off comes after the first event, on ${dayText(covered.first)}.`, {
    path: ['cutoffs'],
    hint: 'Give later cut-offs or a shorter label window, or add older events.',
  });
}

async function rowsOfTable(
  written: FromTable,
  tables: readonly EventTable[],
  horizon: Horizon | undefined,
): Promise<Cutoffs> {
  const [{ given, entity: own }] = tables;
  const { context, dialect } = given;
  const table = new StageInput(given.step, context, findTable(context.tables, written.table, 'cutoffs'));
  const entity = table.column(written.entity ?? own.name, ['cutoffs', 'entity']);
  const time = table.column(written.time, ['cutoffs', 'time']);
  const carried = table.columns.filter((column) => column !== entity && column !== time);
  const wall = time.type === 'date' ? time.sql : await table.time(time);
  for (const events of tables) table.compares(time, events.given, events.time);
  // A cut-off that is an instant stays one, so that it can be told from an event in the hour that the clocks repeat.
  const moment = context.holdsInstants && time.type === 'timestamp' ? time.sql : wall;
  const list = (cutoff: string): string => ['assay_entity', cutoff, ...carried.map(({ sql }) => sql)].join(', ');
  const all = await table.define(
    `SELECT *, ${idOrBlank(entity)} AS assay_entity, ${moment} AS assay_cutoff FROM ${table.table}`,
  );
  const placed = 'assay_entity IS NOT NULL AND assay_cutoff IS NOT NULL';
  const asOf = context.replay?.asOf;
  const latest = asOf === undefined ? horizon && horizon.end - horizon.within : dayAsked(asOf);
  const inTime = latest === undefined ? 'true' : `${microsSql('assay_cutoff', dialect)} <= ${latest * DAY_MICROS}`;
  const { unplaced, late, kept, entities } = await all.tally({
    unplaced: countWhere(`NOT (${placed})`),
    late: countWhere(`${placed} AND NOT (${inTime})`),
    kept: countWhere(`${placed} AND ${inTime}`),
    entities: `count(DISTINCT CASE WHEN ${inTime} AND ${placed} THEN assay_entity END)`,
  });
  const countLeftOut = (count: number, why: string): void =>
    table.count({ ...ofRows(`of ${written.table} ${why} left out`), dropped: true, count });
  countLeftOut(unplaced, `with no ${entity.name} or no ${time.name}`);
  const from = `FROM ${all.table} WHERE ${placed} AND ${inTime}`;
  if (asOf === undefined) {
    if (horizon && late > 0 && kept === 0) throw noCompleteLabel(horizon);
    countLeftOut(late, 'whose label window runs past the end of the data');
    return { name: written.table, rows: await table.define(`SELECT ${list('assay_cutoff')} ${from}`), entity, carried };
  }
  table.countDropped(
    `rows of ${written.table} after ${asOf}, or before their entity's latest, left out`,
    `row of ${written.table} after ${asOf}, or before its entity's latest, left out`,
    late + kept - entities,
  );
  const ranks = await table.define(
    `SELECT assay_entity, rank() OVER (PARTITION BY assay_entity ORDER BY assay_cutoff DESC) AS assay_rank ${from}`,
  );
  const { newest } = await ranks.tally({ newest: countWhere('assay_rank = 1') });
  const rule = `in ${time.name} of ${written.table} settled for the row further down`;
  table.count({ what: `ties ${rule}`, one: `tie ${rule}`, count: newest - entities });
  const rows = await table.define(
    `SELECT ${list(`${daySql(dayAsked(asOf))} AS assay_cutoff`)} FROM (
       SELECT *, row_number() OVER (PARTITION BY assay_entity ORDER BY assay_cutoff DESC, assay_place DESC) AS assay_rank
       FROM (SELECT *, ${rowPosition(dialect)} AS assay_place ${from}) AS placed
     ) AS ranked WHERE assay_rank = 1`,
  );
  return { name: written.table, rows, entity, carried };
}

/** In training, gives only the cut-offs at which every label is known. At prediction, gives the one as-of day. */
export async function chooseCutoffs(
  { cutoffs: written, until }: SnapshotOptions,
  tables: readonly EventTable[],
  horizons: readonly Horizon[],
): Promise<Cutoffs> {
  const [events, ...further] = tables;
  const { replay } = events.given.context;
  const horizon = replay ? undefined : strictest(horizons);
  if ('table' in written) return rowsOfTable(written, tables, horizon);
  // Every table is cut at the same midnights.
  for (const other of further) events.given.compares(events.time, other.given, other.time);
  // With no labels, `until` is needed only to say that late rows are no strays.
  const end = until !== undefined && events.days?.late.length ? dayNumber(until) + 1 : undefined;
  const days = replay ? [dayToPredict(events)] : daysToTrain(written, events, horizon, end);
  if (!horizon) checkStaleEvents(days[days.length - 1], events);
  return { days };
}
