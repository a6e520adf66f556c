// HBase has no transactions. So every check comes before the first change, and only cells that differ are sent:
// after a failure, the same write does what is left.
import { AssayError, counted } from '../../core/errors.js';
import type { OutgoingRows, TargetPlace, WriteRequest } from '../connector.js';
import { inParallel } from '../in-parallel.js';
import { alreadyExists, invalidKey } from '../place.js';
import type { TextRow } from '../tables/columns.js';
import { mergeListed } from '../tables/mapping.js';
import { type Outgoing, withOutgoing } from '../tables/outgoing.js';
import { base64, type CellRow, decoded, Gateway, type HbaseCell } from './gateway.js';
import { ROW_KEY } from './read.js';

const MAX_ATTEMPTS = 5;
/** A cell's time may be this far ahead before it counts as in the future. */
const CLOCK_SLACK_MS = 600_000;

interface Field {
  at: number;
  column: string;
  replaces?: Set<string>;
}

/** The changes that one row needs. */
interface Change {
  key: string;
  put: HbaseCell[];
  remove: HbaseCell[];
  /** The cells that are there and stay as they are. */
  kept: number;
}

class FamilyWrite {
  private readonly fields: Field[];
  /** For each key of the result, the cells that the table has. */
  private readonly before = new Map<string, HbaseCell[] | undefined>();
  /** Rows of the table that the result lacks. */
  private readonly extraRows: CellRow[] = [];
  private range?: [Buffer, Buffer];
  done = 0;

  constructor(
    private readonly gateway: Gateway,
    private readonly family: string,
    private readonly target: TargetPlace,
    private readonly outgoing: Outgoing,
  ) {
    this.fields = outgoing.columns.flatMap(({ name, replaces }, at) =>
      at === outgoing.keys[0] ? [] : { at, column: base64(`${family}:${name}`), replaces },
    );
    if (this.fields.length === 0) throw invalidKey('columns', 'HBase cannot hold a row of a key alone.');
    for (const batch of outgoing.batches()) for (const row of batch) this.noteKey(row[outgoing.keys[0]] as string);
  }

  private noteKey(key: string): void {
    if (key === '' || this.before.has(base64(key))) {
      throw new AssayError(
        'INVALID_DATA',
        key ? `The key ${JSON.stringify(key)} appears twice in the result.` : 'A key is empty.',
        {
          hint: 'Each row needs a key of its own.',
        },
      );
    }
    this.before.set(base64(key), undefined);
    const bytes = Buffer.from(key);
    this.range ??= [bytes, bytes];
    if (bytes.compare(this.range[0]) < 0) this.range[0] = bytes;
    if (bytes.compare(this.range[1]) > 0) this.range[1] = bytes;
  }

  private changeOf(row: TextRow, cells?: HbaseCell[]): Change {
    const key = base64(row[this.outgoing.keys[0]] as string);
    const old = cells ?? this.before.get(key) ?? [];
    const isWritten = (cell: HbaseCell): boolean => this.fields.some(({ column }) => column === cell.column);
    const change: Change = {
      key,
      put: [],
      remove: this.target.mode === 'overwrite' ? old.filter((cell) => !isWritten(cell)) : [],
      kept: 0,
    };
    for (const { at, column, replaces } of this.fields) {
      const cell = old.find((each) => each.column === column);
      const value = replaces ? mergeListed(cell ? decoded(cell.$) : null, row[at], replaces) : row[at];
      if (value === null) change.remove.push(...(cell ? [cell] : []));
      else if (base64(value) === cell?.$) change.kept++;
      else change.put.push({ column, $: base64(value) });
    }
    return change;
  }

  /** Reads the existing rows, and refuses changes that the mode does not allow. */
  async survey(): Promise<void> {
    const { mode = 'create' } = this.target;
    const isWhole = mode === 'create' || mode === 'overwrite';
    if (!isWhole && !this.range) return;
    const columns = mode === 'upsert' ? this.fields.map(({ column }) => decoded(column)) : [this.family];
    for await (const rows of this.gateway.scan(columns, isWhole ? undefined : this.range)) {
      for (const row of rows) {
        if (this.before.has(row.key)) this.before.set(row.key, row.Cell);
        else if (mode === 'create') throw alreadyExists(this.target);
        else if (mode === 'overwrite') this.extraRows.push(row);
      }
    }
    let [lacking, kept] = [0, 0];
    for (const batch of this.outgoing.batches()) {
      for (const row of batch) {
        const change = this.changeOf(row);
        const old = this.before.get(change.key) ?? [];
        this.refuseFuture(
          change.key,
          old.filter((cell) => [...change.put, ...change.remove].some(({ column }) => column === cell.column)),
        );
        lacking += change.put.length;
        kept += change.kept;
        // Cells that equal the result's are assumed to come from an interrupted write.
        if (change.kept === old.length || mode === 'upsert' || mode === 'overwrite') continue;
        if (mode === 'create') throw alreadyExists(this.target);
        throw new AssayError(
          'INVALID_DATA',
          `The row ${JSON.stringify(decoded(change.key))} is in ${this.gateway.table} already.`,
          {
            hint: 'To change rows that are there, set mode: upsert.',
          },
        );
      }
    }
    for (const { key, Cell } of this.extraRows) this.refuseFuture(key, Cell);
    if (mode === 'create' && kept > 0 && lacking === 0) throw alreadyExists(this.target);
  }

  private refuseFuture(key: string, cells: readonly HbaseCell[]): void {
    const cell = cells.find(({ timestamp = 0 }) => timestamp > Date.now() + CLOCK_SLACK_MS);
    if (!cell) return;
    const message = `In row ${JSON.stringify(decoded(key))}, ${decoded(cell.column)} has a timestamp in the future, which would hide a new value.`;
    throw new AssayError('INVALID_DATA', message, { hint: 'Write to another column, or correct the timestamps.' });
  }

  /** A listed cell is shared with other jobs, so it is changed only if it is still as it was read. */
  private async putListed(row: TextRow, column: string): Promise<void> {
    const key = Buffer.from(row[this.outgoing.keys[0]] as string);
    let cells = this.before.get(key.toString('base64')) ?? [];
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const change = this.changeOf(row, cells);
      const Cell = change.put.filter((cell) => cell.column === column);
      const expected = cells.find((cell) => cell.column === column) ?? { column, $: '' };
      if (Cell.length === 0 || (await this.gateway.changeIf('put', { key: change.key, Cell }, expected))) return;
      cells = await this.gateway.cellsOf(change.key, [column]);
    }
    throw new AssayError('WRITE_FAILED', `Another program keeps changing the row ${JSON.stringify(key.toString())}.`);
  }

  /** Returns the number of rows that hold nothing but blanks. */
  async apply(): Promise<number> {
    const listed = this.fields.filter(({ replaces }) => replaces).map(({ column }) => column);
    let empty = 0;
    for (const batch of this.outgoing.batches()) {
      const changes = batch.map((row) => this.changeOf(row));
      const plain = changes.map(({ key, put }) => ({
        key,
        Cell: put.filter(({ column }) => !listed.includes(column)),
      }));
      await this.gateway.put(plain.filter(({ Cell }) => Cell.length));
      await inParallel(changes, ({ key, remove }) => this.gateway.remove({ key, Cell: remove }));
      for (const column of listed) await inParallel(batch, (row) => this.putListed(row, column));
      empty += changes.filter(({ put, kept }) => put.length + kept === 0).length;
      this.done += batch.length;
    }
    await inParallel(this.extraRows, (row) => this.gateway.remove(row));
    return empty;
  }
}

export function writeHBase(given: TargetPlace, rows: OutgoingRows, request: WriteRequest): Promise<number> {
  const { into = '', key = [ROW_KEY] } = given;
  const target = { ...given, key };
  const { context } = request;
  return withOutgoing(target, rows, request, async (outgoing) => {
    const gateway = new Gateway(target, into, context.signal);
    try {
      const existing = await gateway.family(target.family);
      const family = existing ?? target.family;
      if (family === undefined) throw invalidKey('family', `There is no table ${into}, and a new one needs a family.`);
      const write = new FamilyWrite(gateway, family, target, outgoing);
      await (existing ? write.survey() : gateway.createTable(family));
      const count = await write.apply().catch((error) => {
        if (!(error instanceof AssayError)) throw error;
        error.message += ` Of ${counted(outgoing.rowCount, 'row')}, the first ${counted(write.done, 'was', 'were')} written, and perhaps some more.`;
        throw Object.assign(error, { hint: 'HBase cannot undo a write. Run it again to finish the job.' });
      });
      context.count({
        step: `write ${into}`,
        what: 'rows of blanks alone, for which HBase holds no cell',
        one: 'row of blanks alone, for which HBase holds no cell',
        dropped: true,
        count,
      });
    } finally {
      gateway.close();
    }
  });
}
