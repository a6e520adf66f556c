// Maps a result's columns to a target's columns.

import { quoteName, type SqlSession } from '../../core/sql.js';
import { findColumn } from '../../core/table/columns.js';
import type { Table } from '../../core/table/table.js';
import type { OutgoingRows, TargetPlace } from '../connector.js';
import { storeTargetKeys } from '../keys.js';
import { invalidKey, refuseKeys } from '../place.js';
import type { TextCell } from './columns.js';

export interface MappedColumn {
  /** In the target. */
  name: string;
  /** In the result. */
  position: number;
  listed?: { among?: (string | number)[] };
}

export const hasListed = ({ columns = [] }: TargetPlace): boolean =>
  Object.values(columns).some((from) => typeof from !== 'string');

/** The key's columns are written too, under their own names, unless `columns` says where they come from. */
export function mappingOf({ columns, key = [] }: TargetPlace, result: readonly { name: string }[]): MappedColumn[] {
  if (!columns) return result.map(({ name }, position) => ({ name, position }));
  const positionOf = (name: string, ...path: (string | number)[]): number =>
    result.indexOf(findColumn(result, name, path));
  const mapped = Array.isArray(columns)
    ? columns
        .map((name, at) => positionOf(name, 'columns', at))
        .map((position) => ({ name: result[position].name, position }))
    : Object.entries(columns).map(([name, from]) =>
        typeof from === 'string'
          ? { name, position: positionOf(from, 'columns', name) }
          : { name, position: positionOf(from.listed, 'columns', name), listed: from },
      );
  const isMapped = (name: string): boolean => mapped.some((column) => column.name.toLowerCase() === name.toLowerCase());
  return [
    ...key.flatMap((name, at) => (isMapped(name) ? [] : { name, position: positionOf(name, 'key', at) })),
    ...mapped,
  ];
}

let queries = 0;

/** The rows with the target's columns, under the target's names. */
export async function renamedRows(
  target: TargetPlace,
  rows: OutgoingRows,
  session?: SqlSession,
): Promise<OutgoingRows> {
  if ('sql' in rows && session) {
    const { name: from, columns } = await session.define(`_assay_renamed_${queries++}`, rows.sql);
    const quoted = (name: string): string => quoteName(name, session.dialect);
    const list = mappingOf(target, columns).map(
      ({ name, position }) => `${quoted(columns[position].name)} AS ${quoted(name)}`,
    );
    return { sql: `SELECT ${list.join(', ')} FROM ${from}` };
  }
  const renamed = ({ rowCount, columns }: Table): Table => ({
    rowCount,
    columns: mappingOf(target, columns).map(({ name, position }) => ({ ...columns[position], name })),
  });
  async function* batches(): AsyncIterable<Table> {
    for await (const batch of rows as AsyncIterable<Table>) yield renamed(batch);
  }
  return 'columns' in rows ? renamed(rows) : batches();
}

/** A comma-separated cell with `id` in place of the ids that it replaces. The others keep their order. */
export function mergeListed(cell: TextCell, id: TextCell, replaces: ReadonlySet<string>): TextCell {
  const ids = (cell ?? '').split(',').flatMap((each) => each.trim() || []);
  const at = ids.findIndex((each) => replaces.has(each));
  const others = ids.filter((each) => !replaces.has(each));
  if (id === null) return cell === null ? null : others.join(',');
  return others.toSpliced(at < 0 ? others.length : at, 0, id).join(',');
}

/** Checks the keys of a target that is a table. */
export function checkTableTarget(target: TargetPlace): void {
  const { into, mode, key = [], columns } = target;
  refuseKeys(target, (name) => !(name in storeTargetKeys), 'a table in a store');
  if (into === undefined) throw invalidKey('into', 'This key is required.', 'Name the table to write.');
  if (mode === 'upsert' && key.length === 0)
    throw invalidKey('key', 'An upsert needs a key.', 'Name the columns that identify a row, as in key: [id].');
  if (columns && Object.keys(columns).length === 0) throw invalidKey('columns', 'There is no column to write.');
  if (hasListed(target) && mode !== 'upsert')
    throw invalidKey('mode', '`listed` changes a cell that may be there already.', 'Set mode: upsert.');
}
