// Rows on their way to a store, as exact text. They are all computed before the store is touched.
import { appendFileSync, closeSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { AssayError, counted, throwIfAborted } from '../../core/errors.js';
import { quoteName, type SqlSession } from '../../core/sql.js';
import { type ColumnSchema, findColumn } from '../../core/table/columns.js';
import { type Column, cellAt, type Table } from '../../core/table/table.js';
import { makeWorkFolder, removeWorkFolder } from '../../data/work-folder.js';
import type { OutgoingRows, TargetPlace, WriteRequest } from '../connector.js';
import { noRoom } from '../faults.js';
import type { StoreColumn, StoreKind, TextCell, TextRow } from './columns.js';
import { mappingOf } from './mapping.js';

const BATCH_ROWS = 2000;
const KIND_OF: Record<ColumnSchema['type'], StoreKind> = {
  integer: 'integer',
  number: 'float',
  text: 'text',
  boolean: 'boolean',
  date: 'date',
  timestamp: 'timestamp',
};
/** Columns that a model gives, whose values may be whole by chance. */
const SCORE = /^(?:probability|contribution|lower$|upper$)/;

export interface OutgoingColumn extends StoreColumn {
  /** Set when the value is added to a comma-separated cell: the ids that it replaces there. */
  replaces?: Set<string>;
}

export interface Outgoing {
  columns: OutgoingColumn[];
  /** The positions of the key's columns. */
  keys: number[];
  rowCount: number;
  /** Reports progress as it goes. It may be called more than once. */
  batches(): Iterable<TextRow[]>;
}

/** A session that can give more exact types than `define` does. */
interface KnowsNativeTypes {
  columnsOf(sql: string): Promise<{ native: string }[]>;
}

let queries = 0;

async function exactColumns(session: SqlSession, sql: string): Promise<{ from: string; columns: StoreColumn[] }> {
  const { name: from, columns } = await session.define(`_assay_outgoing_${queries++}`, sql);
  const natives = await (session as Partial<KnowsNativeTypes>).columnsOf?.(`SELECT * FROM ${from}`);
  const exact = columns.map(({ name, type }, at): StoreColumn => {
    const native = natives?.[at].native ?? '';
    const [, digits, scale] = /^DECIMAL\((\d+),(\d+)\)$/.exec(native) ?? [];
    if (digits) return { name, kind: 'decimal', digits: Number(digits), scale: Number(scale) };
    if (/HUGEINT|UBIGINT/.test(native)) return { name, kind: 'decimal', digits: 39, scale: 0 };
    return { name, kind: native === 'TIMESTAMP WITH TIME ZONE' ? 'instant' : KIND_OF[type] };
  });
  return { from, columns: exact };
}

/** DuckDB's own text leaves out the seconds of an offset, which most zones had before 1900. */
function instantText(value: string): string {
  const offset = `date_part('timezone', ${value})`;
  const whole = `${value}::TIMESTAMP::STRING || if(${offset} < 0, '-', '+') || to_seconds(abs(${offset}))::STRING`;
  return `CASE WHEN ${offset} % 60 <> 0 THEN ${whole} ELSE ${value}::STRING END`;
}

function textAt(column: Column, row: number, kind: StoreKind | undefined): TextCell {
  const cell = cellAt(column, row);
  if (cell === null) return null;
  if (typeof cell === 'number' || kind === 'float') {
    if (Number.isFinite(Number(cell))) return String(Number(cell));
    throw new AssayError('INVALID_DATA', `Column "${column.name}" holds an infinite value or NaN.`, {
      hint: 'Filter out those rows, or make the value blank.',
    });
  }
  if (kind === 'instant') return cell.replace(/[+-]\d\d$/, '$&:00');
  return column.kind === 'timestamp' ? cell.replace('T', ' ') : cell;
}

/** The kind that fits a column in memory, and the batches before it. */
function widened(before: StoreKind | undefined, column: Column, isScore: boolean): StoreKind {
  if (column.kind !== 'number') return column.kind;
  const isWhole = !isScore && column.values.every((value) => Number.isSafeInteger(value) || Number.isNaN(value));
  return before === 'text' || before === 'float' ? before : isWhole ? 'integer' : 'float';
}

function* readBatches(path: string, sizes: readonly number[], show: (done: number) => void): Iterable<TextRow[]> {
  if (sizes.length === 0) return;
  const file = openSync(path, 'r');
  try {
    for (const [index, size] of sizes.entries()) {
      const bytes = Buffer.allocUnsafe(size);
      readSync(file, bytes);
      show(index / sizes.length);
      yield JSON.parse(bytes.toString());
    }
  } finally {
    closeSync(file);
  }
}

async function spool(path: string, target: TargetPlace, rows: OutgoingRows, request: WriteRequest): Promise<Outgoing> {
  const { session, context, tagIds, fractional = [] } = request;
  let tables: AsyncIterable<Table> | Iterable<Table>;
  let exact: StoreColumn[] | undefined;
  if ('sql' in rows && session) {
    const { from, columns } = await exactColumns(session, rows.sql);
    const list = columns.map(({ name, kind }) => {
      const quoted = quoteName(name, session.dialect);
      return `${kind === 'instant' ? instantText(quoted) : `CAST(${quoted} AS STRING)`} AS ${quoted}`;
    });
    tables = session.stream(`SELECT ${list.join(', ')} FROM ${from}`);
    exact = columns;
  } else tables = 'columns' in rows ? [rows] : (rows as AsyncIterable<Table>);

  let columns: OutgoingColumn[] | undefined;
  let positions: number[] = [];
  let keys: number[] = [];
  let rowCount = 0;
  const kinds: StoreKind[] = [];
  const sizes: number[] = [];
  for await (const table of tables) {
    throwIfAborted(context.signal);
    if (!columns) {
      const mapping = mappingOf(target, table.columns);
      positions = mapping.map(({ position }) => position);
      columns = mapping.map(({ name, position, listed }) => {
        const ids = listed && (listed.among ?? tagIds);
        if (listed && !ids) throw unknownIds(name);
        return { kind: 'text', ...exact?.[position], name, ...(ids && { replaces: new Set(ids.map(String)) }) };
      });
      const named = columns;
      keys = (target.key ?? []).map((name, at) => named.indexOf(findColumn(named, name, ['key', at])));
    }
    const chosen = positions.map((position) => table.columns[position]);
    for (const [at, column] of chosen.entries()) {
      const isScore = SCORE.test(column.name) || fractional.includes(column.name);
      kinds[at] = exact ? columns[at].kind : widened(kinds[at], column, isScore);
    }
    for (let start = 0; start < table.rowCount; start += BATCH_ROWS) {
      const batch = Array.from({ length: Math.min(BATCH_ROWS, table.rowCount - start) }, (_, row) =>
        chosen.map((column, at) => textAt(column, start + row, exact && kinds[at])),
      );
      checkCells(batch, columns, keys, rowCount);
      const text = Buffer.from(JSON.stringify(batch));
      try {
        appendFileSync(path, text);
      } catch (error) {
        throw noRoom(error);
      }
      sizes.push(text.length);
      rowCount += batch.length;
    }
  }
  const show = (done: number): void => {
    throwIfAborted(context.signal);
    context.progress(`writing ${counted(rowCount, 'row')} to ${target.into}`, done);
  };
  const typed = (columns ?? []).map(
    (column, at): OutgoingColumn => ({ ...column, kind: column.replaces ? 'text' : kinds[at] }),
  );
  return { columns: typed, keys, rowCount, batches: () => readBatches(path, sizes, show) };
}

const unknownIds = (column: string): AssayError =>
  new AssayError('INVALID_EXPERIMENT', 'There is no model with tags to say which ids are replaced in the cell.', {
    path: ['columns', column],
    hint: 'List them, as in { listed: tag_id, among: [38, 39] }.',
  });

function checkCells(batch: TextRow[], columns: readonly OutgoingColumn[], keys: number[], before: number): void {
  const refuse = (row: number, message: string, hint: string): never => {
    throw new AssayError('INVALID_DATA', `In row ${before + row + 1} of the result, ${message}.`, { hint });
  };
  for (const at of keys) {
    const row = batch.findIndex((cells) => cells[at] === null);
    if (row >= 0) refuse(row, `the key "${columns[at].name}" is blank`, 'Filter out such rows.');
  }
  for (const [at, { name, replaces }] of columns.entries()) {
    const isStray = (id: TextCell): boolean => id !== null && (!replaces?.has(id) || /,|^\s|\s$|^$/.test(id));
    const row = replaces ? batch.findIndex((cells) => isStray(cells[at])) : -1;
    if (row < 0) continue;
    const hint = 'List the column of tag ids, or name the ids under `among`. An id cannot hold a comma.';
    refuse(row, `${JSON.stringify(batch[row][at])} is not one of the ids that "${name}" can list`, hint);
  }
}

/** Passes the rows to `write`, and returns their number. */
export async function withOutgoing(
  target: TargetPlace,
  rows: OutgoingRows,
  request: WriteRequest,
  write: (outgoing: Outgoing) => Promise<void>,
): Promise<number> {
  const folder = makeWorkFolder();
  try {
    const outgoing = await spool(join(folder, 'rows.json'), target, rows, request);
    await write(outgoing);
    return outgoing.rowCount;
  } finally {
    removeWorkFolder(folder);
  }
}
