// Point-in-time features and labels. A cut-off C splits the events: features see t < C, and a label C ≤ t < C + within.

import { AssayError, atKey, type KeyPath } from '../../core/errors.js';
import { definePrep, type PrepContext, type PrepOutput } from '../../core/stage/prep.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import { keyValue } from '../join.js';
import { countWhere, findTable, refuseRepeats, StageInput } from '../stage-input.js';
import { totalsByCutoff } from './by-cutoff.js';
import { totalsByPeriod } from './by-period.js';
import { columnsOf, type SnapshotColumn } from './columns.js';
import { type Cutoffs, chooseCutoffs } from './cutoffs.js';
import { DAY_MICROS, dayNumber, dayNumberSql, dayText, microsSql } from './days.js';
import { MANY_ENTITIES, reportEarlyStrays, reportLateStrays, reportNoRepeats } from './doubts.js';
import { type EventTable, readEvents } from './event-table.js';
import type { MeasureCall } from './measure.js';
import { CUTOFF, type EventOptions, getsUsualFeatures, type SnapshotOptions, snapshotOptions } from './options.js';
import { snapshotEffects } from './snapshot-effects.js';
import { picksOf, reportTies, withTiesOrdered } from './ties.js';
import { EventTotals, HISTORY } from './totals.js';
import { USUAL_WINDOWS, usualFeatures } from './usual-features.js';

/** An event table with its options. */
interface Source {
  events: EventTable;
  options: EventOptions;
  path: KeyPath;
  isUsual: boolean;
  /** The calls that need the events of one time in order. */
  picks: MeasureCall[];
  /** The first day that its events do not cover, so that no label is known for it. */
  end: number;
}

const hasAny = (named: object = {}): boolean => Object.keys(named).length > 0;

async function readSources(given: SnapshotOptions, context: PrepContext): Promise<Source[]> {
  const { entity, time, format, where, thenBy, features, trends, labels, until } = given;
  const sources: Source[] = [];
  const own: EventOptions = { format, where, thenBy, features, trends, labels };
  // A model that was saved with no rule for ties had them settled by value.
  const usualTies = given.ties ?? (context.replay ? 'value' : 'row-order');
  for (const [at, written] of [own, ...(given.with ?? [])].entries()) {
    const path = at === 0 ? [] : ['with', at - 1];
    const { table } = written;
    const read = await atKey(path, () => {
      const relation = table === undefined ? context.input : findTable(context.tables, table, 'table');
      const origin = at === 0 ? '' : table === undefined ? ` (with.${at - 1})` : ` of ${table}`;
      const inherited = { entity, time, ...(table === undefined && { format }) };
      return readEvents({ ...inherited, ...written }, new StageInput('snapshots', context, relation), origin);
    });
    const isUsual = getsUsualFeatures(written, at);
    const usual = isUsual ? usualFeatures(read, at === 0 ? '' : `${table ?? `other${at}`}_`) : undefined;
    const options = { ...written, ...usual, ...(written.trends && { trends: written.trends }) };
    const { ties = usualTies, thenBy = [] } = written;
    const picks = ties === 'value' ? [] : await atKey(path, () => picksOf(options, read));
    const events = picks.length > 0 ? await atKey(path, () => withTiesOrdered(read, thenBy, ties)) : read;
    const end = until === undefined || context.replay ? events.days?.end : dayNumber(until) + 1;
    if (end === undefined && hasAny(written.labels) && !context.replay) {
      throw new AssayError('TOO_FEW_ROWS', 'No event has a time, so no label is known.', { path: [...path, 'time'] });
    }
    sources.push({ events, options, path, isUsual, picks, end: end ?? 0 });
  }
  return sources;
}

/** The FROM clause of the last query. Its table `base` has one row for each snapshot. */
async function tablesOf(
  [main, ...further]: readonly EventTotals[],
  cutoffs: Cutoffs,
): Promise<{ from: string; isByPeriod: boolean }> {
  const { rows, entity } = main.events;
  // A kept table would compute the labels at prediction too, from columns that new events need not have.
  const byPeriod = async (totals: EventTotals): Promise<string | undefined> =>
    'days' in cutoffs && !rows.context.replay ? totalsByPeriod(totals, cutoffs.days) : undefined;
  const isShared = 'days' in cutoffs;
  const quick = await byPeriod(main);
  const parts = [
    isShared ? `(${quick ?? (await totalsByCutoff(main, cutoffs))}) AS base` : `${cutoffs.rows.table} AS base`,
  ];
  const joined = (isShared ? further : [main, ...further]).filter(({ list }) => list.length > 0);
  for (const totals of joined) {
    const sql = (await byPeriod(totals)) ?? (await totalsByCutoff(totals, cutoffs));
    const here = { ...(isShared ? entity : cutoffs.entity), sql: 'base.assay_entity' };
    const there = { ...(isShared ? totals.events.entity : here), sql: `${totals.alias}.assay_entity` };
    parts.push(`(${sql}) AS ${totals.alias} ON ${await keyValue(here, there, rows)} = ${await keyValue(there, here, rows)}
      AND base.assay_cutoff = ${totals.alias}.assay_cutoff`);
  }
  return { from: parts.join(' LEFT JOIN '), isByPeriod: quick !== undefined && joined.length === 0 };
}

/** At prediction a label is known only where the new events cover its window. */
function whereKnown(column: SnapshotColumn, { end, events }: Source, cutoffs: Cutoffs): SnapshotColumn {
  if (column.within === undefined || !events.rows.context.replay) return column;
  const latest = end - column.within;
  const isKnown =
    'days' in cutoffs
      ? String(cutoffs.days[0] <= latest)
      : `${microsSql('base.assay_cutoff', events.rows.dialect)} <= ${latest * DAY_MICROS}`;
  return { ...column, sql: `CASE WHEN ${isKnown} THEN ${column.sql} END` };
}

/** Late strays matter only where the end of the data is not given, and decides a cut-off or whether a label is known. */
function reportStrays(sources: readonly Source[], { cutoffs, until }: SnapshotOptions, { replay }: PrepContext): void {
  const followsData = replay ? !('table' in cutoffs) : 'count' in cutoffs && cutoffs.last === undefined;
  for (const [at, { events, options }] of sources.entries()) {
    const { days, time, given } = events;
    if (!days) continue;
    reportEarlyStrays(days, time.name, given);
    const matters = (at === 0 && followsData) || (!replay && hasAny(options.labels));
    if (matters && (replay ? replay.asOf : until) === undefined) reportLateStrays(days, time.name, 'until', given);
  }
}

async function checkRepeats({ rows, entity }: EventTable): Promise<void> {
  const each = await rows.define(
    `SELECT min(assay_time) < max(assay_time) AS is_back FROM ${rows.table} GROUP BY assay_entity`,
  );
  const { entities, back } = await each.tally({ entities: 'count(*)', back: countWhere('is_back') });
  if (entities >= MANY_ENTITIES && back === 0) reportNoRepeats(entities, entity.name, rows);
}

async function reportRows(result: StageInput, cutoffs: Cutoffs, sources: readonly Source[]): Promise<void> {
  const { replay } = result.context;
  const { rows, withoutHistory, returned } = await result.tally({
    rows: 'count(*)',
    withoutHistory: countWhere('tenure IS NULL'),
    returned: countWhere('tenure > recency'),
  });
  if (returned === 0 && 'days' in cutoffs && !replay) await checkRepeats(sources[0].events);
  const { entity, days } = sources[0].events;
  const when = 'days' in cutoffs && cutoffs.days.length === 1 ? ` as of ${dayText(cutoffs.days[0])}` : '';
  result.count({ what: `snapshots taken${when}`, one: `snapshot taken${when}`, count: rows });
  result.count({
    what: 'snapshots with no earlier event',
    one: 'snapshot with no earlier event',
    count: withoutHistory,
  });
  if (rows === 0) {
    const start = days ? `; the events start on ${dayText(days.first)}` : '';
    result.report('prep.no-rows', `no ${entity.name} has an event that counts before the cut-off${start}.`);
  } else if (withoutHistory === rows && !replay) {
    result.report(
      'prep.no-match',
      `no cut-off has an earlier event. Check that both tables write ${entity.name} in the same way.`,
      { columns: [entity.name] },
    );
  }
}

/** A part of the rows might seem to run the other way. */
const foundOrder = ({ events: { ties } }: Source): Pick<EventOptions, 'ties'> =>
  ties ? { ties: ties.order ?? 'oldest-first' } : {};

/** A saved model keeps the features that it was trained on, and does not ask for a table that gave only labels. */
function savedOf(
  given: SnapshotOptions,
  sources: readonly Source[],
  windows: readonly number[],
  cutoffs: Cutoffs,
  result: readonly ColumnSchema[],
): Pick<PrepOutput, 'saved' | 'trainOnlyTables' | 'fixed'> {
  const [main, ...further] = sources.map(({ options }) => options);
  const dropped = further.filter(({ table, features }) => table !== undefined && !hasAny(features));
  const kept = further.filter((options) => !dropped.includes(options));
  const needed = [...kept.map(({ table }) => table), 'name' in cutoffs ? cutoffs.name : undefined];
  const blankOf = (name: string): string => {
    const type = result.find((column) => column.name === name)?.type ?? 'text';
    return `CAST(NULL AS ${{ integer: 'BIGINT', number: 'DOUBLE', text: 'STRING' }[type as string] ?? type})`;
  };
  const blanks = dropped
    .flatMap(({ labels = {} }) => Object.entries(labels))
    .map(([name, { within }]) => [name, { within, value: blankOf(name) }]);
  const labels = { ...main.labels, ...Object.fromEntries(blanks) };
  const ends = sources.filter(({ options }) => hasAny(options.labels)).map(({ end }) => end);
  return {
    saved: {
      features: main.features,
      trends: main.trends ?? [],
      windows,
      labels,
      with: kept,
      ...(sources.some(({ picks }) => picks.length > 0) && { ties: given.ties ?? 'row-order' }),
    },
    trainOnlyTables: dropped.flatMap(({ table }) => (needed.includes(table) ? [] : (table ?? []))),
    fixed: {
      ...foundOrder(sources[0]),
      ...(given.with && { with: given.with.map((written, at) => ({ ...written, ...foundOrder(sources[at + 1]) })) }),
      ...('days' in cutoffs && { cutoffs: cutoffs.days.map(dayText) }),
      ...(ends.length > 0 && { until: dayText(Math.max(...ends) - 1) }),
    },
  };
}

export const snapshots = definePrep({
  type: 'snapshots',
  summary:
    'Makes one row for each entity and `cutoff`. `recency`, `tenure` and the features come from the events before the cut-off, and the labels from those after it.',
  options: snapshotOptions,
  effects: snapshotEffects,

  async compile(options, context) {
    const sources = await readSources(options, context);
    const { events } = sources[0];
    const { given: work } = events;
    const horizons = sources.flatMap(({ options: { labels = {} }, end }) =>
      Object.values(labels).map(({ within }) => ({ within, end })),
    );
    reportStrays(sources, options, context);
    const cutoffs = await chooseCutoffs(
      options,
      sources.map((source) => source.events),
      horizons,
    );
    const isShared = 'days' in cutoffs;
    const windows = options.windows ?? (sources[0].isUsual ? USUAL_WINDOWS : []);

    const totals = sources.map(
      (source, at) => new EventTotals(source.events, at === 0 && isShared ? 'base' : `events${at}`),
    );
    const cutoffDay = dayNumberSql('base.assay_cutoff', work.dialect);
    const firstDay = totals[0].column({ sql: 'min(assay_day)', ...HISTORY, merge: 'least' });
    const lastDay = totals[0].column({ sql: 'max(assay_day)', ...HISTORY, merge: 'greatest' });
    const measured: SnapshotColumn[] = [
      ...(isShared ? [] : cutoffs.carried.map(({ name, sql }) => ({ name, sql: `base.${sql}` }))),
      { name: 'recency', sql: `CAST(${cutoffDay} - ${lastDay} AS BIGINT)`, ages: true },
      { name: 'tenure', sql: `CAST(${cutoffDay} - ${firstDay} AS BIGINT)`, ages: true },
    ];
    const usual = ['recency', 'tenure'];
    for (const [at, source] of sources.entries()) {
      const columns = await atKey(source.path, () => columnsOf(source.options, windows, totals[at], cutoffDay));
      measured.push(...columns.map((column) => whereKnown(column, source, cutoffs)));
      if (source.isUsual) usual.push(...columns.map(({ name }) => name));
      await reportTies(source.events, source.picks, source.isUsual);
    }
    const features = measured.filter(({ within }) => within === undefined);
    const labels = measured.filter(({ within }) => within !== undefined);
    const { name: entity } = isShared ? events.entity : cutoffs.entity;
    const id = [
      { name: entity, sql: 'base.assay_entity' },
      { name: CUTOFF, sql: 'base.assay_cutoff' },
    ];
    const columns = [...id, ...features, ...labels];
    refuseRepeats(
      columns.map(({ name }) => name),
      ['features'],
    );

    const { from, isByPeriod } = await tablesOf(totals, cutoffs);
    const list = columns.map(({ name, sql }) => `${sql} AS ${work.quote(name)}`).join(', ');
    const result = await work.define(
      `SELECT ${list} FROM ${from}${isShared ? ` WHERE ${firstDay} IS NOT NULL` : ''}${isByPeriod ? '' : ' ORDER BY 2, 1'}`,
      { keep: !isByPeriod && !context.replay },
    );
    await reportRows(result, cutoffs, sources);
    return {
      sql: `SELECT * FROM ${result.table}`,
      roles: {
        id: [entity, CUTOFF],
        features: features.map(({ name }) => name),
        lowerIsBetter: ['recency'],
        snapshots: {
          entity,
          cutoff: CUTOFF,
          labels: Object.fromEntries(labels.map(({ name, within = 0 }) => [name, within])),
          ...(sources.some(({ isUsual }) => isUsual) && { usual }),
          ...(isShared && {
            ageing: new Map(features.flatMap(({ name, ages }) => (ages === undefined ? [] : [[name, ages]]))),
          }),
        },
      },
      ...savedOf(options, sources, windows, cutoffs, result.columns),
    };
  },
});
