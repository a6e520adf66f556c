// Where the clocks change, a wall-clock time loses the order and the distance of two instants. So prep holds such
// columns as instants, in a session that is set to the zone, and turns them into wall-clock times at its end.
import { raise } from '../../core/context.js';
import { AssayError, counted } from '../../core/errors.js';
import { type Dialect, duckName, nameQuoter, type Relation } from '../../core/sql.js';
import type { PrepContext } from '../../core/stage/prep.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import { prepFinding } from '../findings.js';
import { countWhere, freshName } from '../stage-input.js';

type Setting = Pick<PrepContext, 'session' | 'replay' | 'warn' | 'count'>;

export const asInstant = (time: string, dialect: Dialect): string =>
  `CAST(${time} AS ${dialect === 'spark' ? 'TIMESTAMP_LTZ' : 'TIMESTAMPTZ'})`;

async function converted(
  { name, columns }: Relation,
  isChosen: (column: ColumnSchema) => boolean | undefined,
  convert: (value: string) => string,
  { session }: Setting,
): Promise<Relation> {
  const quote = nameQuoter(session.dialect);
  const list = columns.map((column) =>
    isChosen(column) ? `${convert(quote(column.name))} AS ${quote(column.name)}` : quote(column.name),
  );
  const view = await session.define(freshName(session), `SELECT ${list.join(', ')} FROM ${quote(name)}`);
  return { name: view.name, columns };
}

/** Rows in memory, and times with no offset, cannot say which of two equal hours they mean. */
async function checkRepeatedHours(source: Relation, { name }: ColumnSchema, context: Setting): Promise<void> {
  const { session } = context;
  const quote = nameQuoter(session.dialect);
  const time = quote(name);
  const isRepeated = `typeof(${time}) = 'TIMESTAMP' AND (${time}::TIMESTAMPTZ - INTERVAL 1 HOUR)::TIMESTAMP = ${time}`;
  const [row] = await session
    .rows(`SELECT ${countWhere(session.dialect === 'spark' ? 'false' : isRepeated)} AS n FROM ${quote(source.name)}`)
    // New rows may lack a column that only the label needs.
    .catch((error) => (context.replay && error instanceof AssayError ? [] : Promise.reject(error)));
  if (!Number(row?.n)) return;
  const message = `"${name}" has ${counted(Number(row.n), 'time')} in the hour that repeats when the clocks go back. Each is taken as the later of the two, so an order or a duration may be wrong by an hour.`;
  raise(context, prepFinding('time.repeated-hour', message, { columns: [name] }));
}

/** The source with instants in the columns that are marked for it. */
export async function withInstants(source: Relation, context: Setting): Promise<Relation> {
  const marked = source.columns.filter(({ instants }) => instants);
  if (marked.length === 0) return source;
  for (const column of marked) await checkRepeatedHours(source, column, context);
  return converted(
    source,
    ({ instants }) => instants,
    (time) => asInstant(time, context.session.dialect),
    context,
  );
}

/** The names of the columns that are instants in SQL. That matters only where a local run writes them to a file. */
async function instantsIn({ name }: Relation, { session, replay }: Setting): Promise<unknown[]> {
  if (replay || session.dialect === 'spark') return [];
  const rows = await session.rows(
    `SELECT column_name FROM (DESCRIBE ${duckName(name)}) WHERE column_type = 'TIMESTAMP WITH TIME ZONE'`,
  );
  return rows.map(({ column_name }) => column_name);
}

/** A result with wall-clock times again. A column that was only copied stays as its source gave it. */
export async function withWallClocks(
  result: Relation,
  sources: readonly Relation[],
  context: Setting,
): Promise<Relation> {
  const made = await instantsIn(result, context);
  const copied = new Set<string>();
  for (const source of sources) {
    const given = await instantsIn(source, context);
    // A formula may put instants under the name of a column that had none.
    for (const { name, instants } of source.columns)
      if (!instants && (given.includes(name) || !made.includes(name))) copied.add(name);
  }
  const isChosen = ({ name, type }: ColumnSchema): boolean => type === 'timestamp' && !copied.has(name);
  return converted(result, isChosen, (time) => `CAST(${time} AS TIMESTAMP)`, context);
}
