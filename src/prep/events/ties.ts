// Decides which of an entity's events is the later one when they have the same time.
import { counted } from '../../core/errors.js';
import { rowPosition } from '../dialect.js';
import { countWhere, type StageInput } from '../stage-input.js';
import type { EventTable } from './event-table.js';
import { callsOf, isPick, type MeasureCall, parseMeasure } from './measure.js';
import type { EventOptions } from './options.js';

/** The rows are in an order of time if at least this share of the entities follow it. */
const IN_ORDER = 0.9;

/** The calls of `latest` and `earliest` among the features and the labels. */
export function picksOf({ features = {}, labels = {} }: EventOptions, { rows }: EventTable): MeasureCall[] {
  const measures = [...Object.entries(features), ...Object.entries(labels)];
  return measures.flatMap(([name, given]) => {
    const value = typeof given === 'object' && 'value' in given ? given.value : given;
    const path = Object.hasOwn(features, name) ? ['features', name] : ['labels', name, 'value'];
    return callsOf(parseMeasure(value, rows.dialect, path)).filter(isPick);
  });
}

/** The way in which each entity's rows run. Undefined if they are in no order of time. */
async function orderOfRows(rows: StageInput): Promise<'oldest-first' | 'newest-first' | undefined> {
  const ends = await rows.define(
    `SELECT min_by(assay_time, assay_place) AS on_top, max_by(assay_time, assay_place) AS at_bottom
     FROM ${rows.table} GROUP BY assay_entity`,
  );
  const { rising, falling } = await ends.tally({
    rising: countWhere('on_top < at_bottom'),
    falling: countWhere('on_top > at_bottom'),
  });
  const isMostly = (count: number): boolean => count >= IN_ORDER * (rising + falling);
  return isMostly(rising) ? 'oldest-first' : isMostly(falling) ? 'newest-first' : undefined;
}

/** The events with `ties`: SQL for the values that order those of one time, earliest first. */
export async function withTiesOrdered(
  events: EventTable,
  thenBy: readonly string[],
  rule: EventOptions['ties'],
): Promise<EventTable> {
  const { given } = events;
  // The engines put blanks at different ends.
  const named = thenBy.map((name) => given.column(name, ['thenBy'])).flatMap(({ sql }) => [`${sql} IS NOT NULL`, sql]);
  const rows = await given.define(`SELECT *, ${rowPosition(given.dialect)} AS assay_place FROM ${events.rows.table}`);
  const order = rule === 'oldest-first' || rule === 'newest-first' ? rule : await orderOfRows(rows);
  return { ...events, rows, ties: { named, place: order === 'newest-first' ? '-assay_place' : 'assay_place', order } };
}

/** Counts the times at which only the order of the rows decides between different values. */
export async function reportTies(events: EventTable, picks: readonly MeasureCall[], isUsual: boolean): Promise<void> {
  const { rows, entity, time, ties } = events;
  if (!ties) return;
  const differ = [...new Set(picks.map(({ args }) => `min(${args}) <> max(${args})`))].join(' OR ');
  await rows.whereReadable(async () => {
    const tied = await rows.define(
      `SELECT 1 AS one FROM ${rows.table} GROUP BY ${['assay_entity', events.exact ?? 'assay_time', ...ties.named].join(', ')} HAVING ${differ}`,
    );
    const { count } = await tied.tally({ count: 'count(*)' });
    const rule = `in ${time.name} settled by the order of the rows, ${ties.order === 'newest-first' ? 'newest' : 'oldest'} first`;
    rows.count({ what: `ties ${rule}`, one: `tie ${rule}`, count });
    if (count === 0 || ties.order) return;
    rows.report(
      'prep.tied-events',
      `in ${counted(count, 'case')}, one ${entity.name} has different events with the same ${time.name}. The row further down counts as the later one, but the rows are not in order of time. Name a column that orders such events under \`thenBy\`.`,
      // One default feature among dozens matters little. For the others, training has given the warning.
      { columns: [time.name], ...((isUsual || rows.context.replay) && { severity: 'info' }) },
    );
  });
}
