// What a run needs to know about the time zones of its sources, before prep.
import { type Journal, raise } from '../core/context.js';
import { listOf } from '../core/errors.js';
import type { Relation, SqlSession } from '../core/sql.js';
import type { ClockWatch } from '../core/stage/prep.js';
import { type ColumnSchema, isNumeric } from '../core/table/columns.js';
import { checkLocalMidnights } from '../data/local-midnights.js';
import { isAmong } from '../prep/effects/step-effects.js';
import { prepFinding } from '../prep/findings.js';
import { Clocks } from '../prep/zones/clocks.js';
import { instantsNeeded } from '../prep/zones/needs-instants.js';
import { columnUseOf } from './column-use.js';
import { type Experiment, statedTimezone } from './engine.js';

/** The columns that the experiment reads as times, whatever their type. */
function namedAsTimes({ settings: { time, split }, prep }: Experiment): (column: string) => boolean {
  const inStages = JSON.stringify(prep.map(({ given }) => given)).matchAll(/"(?:time|since)":("(?:[^"\\]|\\.)*")/g);
  const names = [time, split?.type === 'time' && split.column, ...Array.from(inStages, ([, name]) => JSON.parse(name))];
  return isAmong(names.filter((name) => typeof name === 'string'));
}

/** Checks the times of a source, and marks the columns that prep should hold as instants. */
export async function withTimesChecked(
  source: Relation,
  experiment: Experiment,
  session: SqlSession,
  journal: Journal,
): Promise<Relation> {
  const stated = statedTimezone(experiment);
  const isTime = namedAsTimes(experiment);
  const isZoned = ({ offsets = 'none' }: ColumnSchema): boolean => offsets !== 'none';
  const doubtful = source.columns.filter(
    (column) => isZoned(column) || (isNumeric(column.type) && isTime(column.name)),
  );
  if (doubtful.length === 0) return source;
  const use = await columnUseOf(experiment, source.name, session);
  for (const column of doubtful.filter(({ name }) => use.isUsed(name))) {
    const { name, offsets } = column;
    const isKnown = journal.raised.some(({ code, columns }) => code === 'time.local-midnight' && columns[0] === name);
    // Looking at a column that prep only passes on would load the rest of the file.
    const isLoaded = experiment.prep.length === 0 || use.isNamedInPrep(name) || isTime(name);
    if (offsets !== 'some' && isLoaded && !isKnown) await checkLocalMidnights(session, source, column, stated, journal);
    if (offsets !== 'some' || stated) continue;
    const message = `Some times in column "${name}" have an offset, and are moved to UTC. The others have none, and stay as written. Set \`timezone\` to the zone of those, even if that is UTC.`;
    raise(journal, prepFinding('time.zone-needed', message, { columns: [name] }));
  }
  if (!stated) return source;
  const { reads, obstacle, subtracts } = instantsNeeded(experiment.prep, stated, session.dialect);
  const needed = source.columns.filter((column) => isZoned(column) && reads(column.name));
  const reasons = new Map(needed.map((column) => [column, obstacle(column.name)]));
  for (const reason of new Set(reasons.values())) {
    if (!reason) continue;
    const columns = needed.filter((column) => reasons.get(column) === reason).map(({ name }) => name);
    const message = `Prep holds ${listOf(columns.map((name) => `"${name}"`))} as wall-clock times, because ${reason}. Across a change of the clocks in ${stated}, a duration or an order may be wrong by an hour.`;
    raise(journal, prepFinding('time.wall-clock', message, { columns, ...(!subtracts && { severity: 'info' }) }));
  }
  const marked = (column: ColumnSchema): ColumnSchema =>
    reasons.has(column) && !reasons.get(column) ? { ...column, instants: true } : column;
  return { ...source, columns: source.columns.map(marked) };
}

/** Undefined if `timezone` is given, because every time is then on one clock. */
export const clocksOf = (
  sources: Iterable<Relation>,
  experiment: Experiment,
  session: SqlSession,
  journal: Journal,
): ClockWatch | undefined => (statedTimezone(experiment) ? undefined : new Clocks(sources, session.dialect, journal));
