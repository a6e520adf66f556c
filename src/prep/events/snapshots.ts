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
import { type EventTable, readEvents } from './event-table.js';
import { CUTOFF, type EventOptions, getsUsualFeatures, type SnapshotOptions, snapshotOptions } from './options.js';
import { snapshotEffects } from './snapshot-effects.js';
import { EventTotals, HISTORY } from './totals.js';
import { USUAL_WINDOWS, usualFeatures } from './usual-features.js';

/** An event table with its options. */
interface Source {
  events: EventTable;
  options: EventOptions;
  path: KeyPath;
  isUsual: boolean;
  /** The first day that its events do not cover, so that no label is known for it. */
  end: number;
}

const hasAny = (named: object = {}): boolean => Object.keys(named).length > 0;

async function readSources(given: SnapshotOptions, context: PrepContext): Promise<Source[]> {
  const { entity, time, format, where, features, trends, labels, until } = given;
  const sources: Source[] = [];
  const own: EventOptions = { format, where, features, trends, labels };
  for (const [at, written] of [own, ...(given.with ?? [])].entries()) {
    const path = at === 0 ? [] : ['with', at - 1];
    const { table } = written;
    const events = await atKey(path, () => {
      const relation = table === undefined ? context.input : findTable(context.tables, table, 'table');
      const origin = at === 0 ? '' : table === undefined ? ` (with.${at - 1})` : ` of ${table}`;
      const inherited = { entity, time, ...(table === undefined && { format }) };
      return readEvents({ ...inherited, ...written }, new StageInput('snapshots', context, relation), origin);
    });
    const isUsual = getsUsualFeatures(written, at);
    const usual = isUsual ? usualFeatures(events, at === 0 ? '' : `${table ?? `other${at}`}_`) : undefined;
    const options = { ...written, ...usual, ...(written.trends && { trends: written.trends }) };
    const end = until === undefined || context.replay ? events.days?.end : dayNumber(until) + 1;
    if (end === undefined && hasAny(written.labels) && !context.replay) {
      throw new AssayError('TOO_FEW_ROWS', 'No event has a time, so no label is known.', { path: [...path, 'time'] });
    }
    sources.push({ events, options, path, isUsual, end: end ?? 0 });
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

async function reportRows(result: StageInput, cutoffs: Cutoffs, sources: readonly Source[]): Promise<void> {
  const { replay } = result.context;
  const { rows, withoutHistory } = await result.tally({
    rows: 'count(*)',
    withoutHistory: countWhere('tenure IS NULL'),
  });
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

/** A saved model keeps the features that it was trained on, and does not ask for a table that gave only labels. */
function savedOf(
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
    saved: { features: main.features, trends: main.trends ?? [], windows, labels, with: kept },
    trainOnlyTables: dropped.flatMap(({ table }) => (needed.includes(table) ? [] : (table ?? []))),
    fixed: {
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
    const cutoffs = await chooseCutoffs(options.cutoffs, events, horizons);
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
      { name: 'recency', sql: `CAST(${cutoffDay} - ${lastDay} AS BIGINT)` },
      { name: 'tenure', sql: `CAST(${cutoffDay} - ${firstDay} AS BIGINT)` },
    ];
    for (const [at, source] of sources.entries()) {
      const columns = await atKey(source.path, () => columnsOf(source.options, windows, totals[at], cutoffDay));
      measured.push(...columns.map((column) => whereKnown(column, source, cutoffs)));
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
        },
      },
      ...savedOf(sources, windows, cutoffs, result.columns),
    };
  },
});
