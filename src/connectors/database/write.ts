// Writing a table in one transaction. The table's definition is never touched.

import { Journal, type Notes, raise } from '../../core/context.js';
import { AssayError, counted, suggest } from '../../core/errors.js';
import { matchColumn } from '../../core/table/columns.js';
import type { TargetPlace, WriteRequest } from '../connector.js';
import { storeFinding } from '../findings.js';
import { allows, invalidKey } from '../place.js';
import type { StoreColumn, TargetColumn, TextRow } from '../tables/columns.js';
import { rowFitter } from '../tables/fitting.js';
import type { Outgoing } from '../tables/outgoing.js';
import { cascadeFault, checkExisting } from './checks.js';
import type { Connection, ExistingTable } from './connection.js';
import { upsert, type Written } from './upsert.js';

/** A column with no type of its own takes that of the result. */
function targetColumns({ columns }: Outgoing, existing: ExistingTable, into: string): TargetColumn[] {
  return columns.map(({ name, kind, replaces }) => {
    const found = matchColumn(existing.columns, name);
    if (found && replaces && found.kind !== 'text' && found.kind !== 'untyped')
      throw invalidKey('columns', `The column "${name}" of ${into} does not hold text, and so cannot list ids.`);
    if (found) return found.kind === 'untyped' ? { ...found, kind } : found;
    const names = existing.columns.map((column) => column.name);
    throw new AssayError('MISSING_COLUMN', `The table ${into} has no column "${name}".`, {
      hint: `${suggest(name, names)} \`columns\` says what to write, and where.`,
    });
  });
}

/**
 * The columns for a new table. Instants that the database's type cannot hold become local times in the experiment's
 * zone.
 */
function newColumns({ holdsInstant }: Connection, outgoing: Outgoing, notes: Notes, step: string): StoreColumn[] {
  return outgoing.columns.map((column, at) => {
    if (column.kind !== 'instant' || !holdsInstant) return column;
    let [count, fits] = [0, true];
    for (const batch of outgoing.batches()) {
      const times = batch.flatMap((row) => row[at] ?? []);
      count += times.length;
      fits &&= times.every((time) => holdsInstant(Date.parse(time.replace(' ', 'T'))));
    }
    if (fits) return column;
    const what = "times stored without their zone, as the database's type for instants cannot hold them all";
    notes.count({ step, column: column.name, what, count });
    return { ...column, kind: 'timestamp' };
  });
}

function create(
  db: Connection,
  into: string,
  columns: readonly StoreColumn[],
  keys: readonly number[],
): Promise<string> {
  const parts = columns.map((column, at) => `${db.quote(column.name)} ${db.typeFor(column, keys.includes(at))}`);
  if (keys.length) parts.push(`PRIMARY KEY (${keys.map((at) => db.quote(columns[at].name)).join(', ')})`);
  return db.create(into, parts.join(', '));
}

/** Checks, without any rows, whether the write would fail. Nothing is committed. */
export async function probeTable(db: Connection, target: TargetPlace): Promise<void> {
  const { into = '', key = [] } = target;
  const existing = await db.begin(into);
  if (!existing) await create(db, into, [{ name: 'id', kind: 'integer' }], key.length ? [0] : []);
  // An overwrite has been checked already, before its sources were read.
  else if (target.mode !== 'overwrite') await checkExisting(existing, target);
}

/**
 * A trigger may drop a row on purpose, or send it to another table. A row that a security policy blocks is simply lost.
 */
function checkAllTaken(existing: ExistingTable, into: string, left: number, notes: Notes): void {
  if (left <= 0) return;
  const fact = `The table ${into} did not take ${counted(left, 'row')} of the result`;
  if (!existing.hidesRows)
    return void raise(
      notes,
      storeFinding(
        'store.rows-not-taken',
        `${fact}. One of its triggers or rules skipped them, or sent them elsewhere.`,
        { subject: into },
      ),
    );
  throw new AssayError('WRITE_FAILED', `${fact}.`, {
    hint: 'Its row-level security keeps this user from changing them. Widen the policy, or filter those rows out.',
  });
}

async function fillTable(
  db: Connection,
  target: TargetPlace,
  outgoing: Outgoing,
  timezone: string,
  notes: Notes,
): Promise<void> {
  const { into = '', mode } = target;
  const step = `write ${into}`;
  const existing = await db.begin(into);
  if (existing) await checkExisting(existing, target);
  const columns = existing ? targetColumns(outgoing, existing, into) : newColumns(db, outgoing, notes, step);
  const table = existing ? db.quoteTable(into) : await create(db, into, columns, outgoing.keys);
  const { spell, report } = rowFitter(columns, timezone);
  function* batches(): Iterable<TextRow[]> {
    for (const batch of outgoing.batches()) yield spell(batch);
  }
  const changed = existing && mode === 'overwrite' ? await existing.empty() : [];
  if (changed.length && !allows(target, 'cascade')) throw cascadeFault(into, changed);
  const { added, updated, respelled }: Written =
    existing && mode === 'upsert'
      ? await upsert({ db, table, columns, outgoing, batches })
      : { added: await db.load(table, columns, batches()), updated: 0, respelled: 0 };
  report(notes, step);
  if (!existing) return;
  const what = "rows matched to a key in another spelling, which the table's collation takes as equal";
  notes.count({ step, what, count: respelled });
  checkAllTaken(existing, into, outgoing.rowCount - added - updated, notes);
  if (added && existing.review) raise(notes, ...(await existing.review(columns.map(({ name }) => name))));
}

export async function writeTable(
  db: Connection,
  target: TargetPlace,
  outgoing: Outgoing,
  { timezone, context }: WriteRequest,
): Promise<void> {
  // Notes are held back until the commit, so that a write that is rolled back reports nothing.
  const journal = new Journal();
  let isCommitting = false;
  try {
    await fillTable(db, target, outgoing, timezone, journal);
    isCommitting = true;
    await db.commit();
    journal.replayInto(context);
  } catch (error) {
    if (!(error instanceof AssayError) || error.code === 'INVALID_ARGUMENT') throw error;
    const state =
      isCommitting && error.code !== 'INVALID_DATA'
        ? `That was during the commit, so ${target.into} has either all of the rows or none.`
        : 'Nothing was written.';
    throw Object.assign(error, { message: `${error.message} ${state}` });
  }
}
