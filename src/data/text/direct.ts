import { setImmediate } from 'node:timers/promises';
import { AssayError } from '../../core/errors.js';
import type { DirectRows } from '../../core/sql.js';
import type { Column, Table } from '../../core/table.js';
import { Dictionary } from '../dictionary.js';
import { directType } from '../values/column-sql.js';
import type { ColumnPlan } from '../values/plan.js';
import { Blocks, type PlainText } from './blocks.js';

/** Takes rows `from` to `to` of a block into a column, at `offset`. */
type Filler = (blocks: Blocks, from: number, to: number, offset: number) => void;

function startColumn({ schema: { name, type } }: ColumnPlan, field: number, rows: number): [Column, Filler] {
  if (type !== 'text') {
    const values = new Float64Array(rows);
    const fill: Filler = (blocks, from, to, offset) => values.set(blocks.numbers(field).subarray(from, to), offset);
    return [{ kind: 'number', name, values }, fill];
  }
  const [codes, dictionary] = [new Int32Array(rows), new Dictionary()];
  const fill: Filler = (blocks, from, to, offset) => {
    const keys = blocks.textKeys(field);
    for (let row = from, at = 4 * from; row < to; row++, at += 4) {
      const length = keys[at];
      let code = length === 0 ? -1 : dictionary.find(length, keys[at + 1], keys[at + 2], keys[at + 3]);
      if (code < 0 && length > 0)
        code = dictionary.add(length, keys[at + 1], keys[at + 2], keys[at + 3], blocks.valueAt(row, field));
      codes[offset + row - from] = code;
    }
  };
  return [{ kind: 'text', name, codes, levels: dictionary.levels }, fill];
}

const isDirect = (plan: ColumnPlan): boolean =>
  ['BIGINT', 'DOUBLE', 'VARCHAR'].includes(directType(plan) ?? '') &&
  !(plan.schema.type === 'integer' && plan.profile.numbers.long);

/** Between so many blocks, the event loop gets a turn. */
const BLOCKS_A_TURN = 8;
const STREAMED_ROWS = 2 ** 14;

/** Reads the plain numbers and texts of a scanned file straight into arrays. `plans` has one for each field. */
export function directRows(text: PlainText, plans: readonly ColumnPlan[], rowCount: number): DirectRows {
  const changed = (): AssayError =>
    new AssayError('INVALID_DATA', 'The file changed while it was being read.', { file: text.file });

  async function* batches(names: readonly string[], size: number): AsyncIterable<Table> {
    const fields = names.map((name) => plans.findIndex(({ schema }) => schema.name === name));
    const blocks = new Blocks(text);
    let [unread, filled, length, count] = [rowCount, 0, 0, 0];
    let columns: [Column, Filler][] = [];
    for (const rows of blocks) {
      if (++count % BLOCKS_A_TURN === 0) await setImmediate();
      for (let from = 0; from < rows; ) {
        if (unread === 0) throw changed();
        if (filled === 0) {
          length = Math.min(size, unread);
          columns = fields.map((field) => startColumn(plans[field], field, length));
        }
        const taken = Math.min(rows - from, length - filled);
        for (const [, fill] of columns) fill(blocks, from, from + taken, filled);
        [from, unread, filled] = [from + taken, unread - taken, (filled + taken) % length];
        if (filled === 0) yield { rowCount: length, columns: columns.map(([column]) => column) };
      }
    }
    if (unread > 0 || blocks.isIrregular) throw changed();
  }

  return {
    rowCount,
    names: plans.filter(isDirect).map(({ schema }) => schema.name),
    stream: (names) => batches(names, STREAMED_ROWS),
    async collect(names) {
      const tables: Table[] = [];
      for await (const table of batches(names, rowCount)) tables.push(table);
      return tables[0];
    },
  };
}
