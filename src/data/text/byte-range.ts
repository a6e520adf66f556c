import type { Column, Table } from '../../core/table/table.js';
import { type Steps, stepwise } from '../../numeric/steps.js';
import { Dictionary } from '../dictionary.js';
import { Blocks, type PlainText } from './blocks.js';

export interface ByteRangeJob {
  text: PlainText;
  rows: number;
  columns: { name: string; field: number; isText: boolean }[];
}

/** Takes the current block into a column, at `offset`. */
type Filler = (blocks: Blocks, offset: number) => void;

function startColumn({ name, field, isText }: ByteRangeJob['columns'][number], rows: number): [Column, Filler] {
  if (!isText) {
    const values = new Float64Array(rows);
    return [{ kind: 'number', name, values }, (blocks, offset) => values.set(blocks.numbers(field), offset)];
  }
  const [codes, dictionary] = [new Int32Array(rows), new Dictionary()];
  const fill: Filler = (blocks, offset) => {
    const keys = blocks.textKeys(field);
    for (let row = 0, at = 0; at < keys.length; row++, at += 4) {
      const length = keys[at];
      let code = length === 0 ? -1 : dictionary.find(length, keys[at + 1], keys[at + 2], keys[at + 3]);
      if (code < 0 && length > 0)
        code = dictionary.add(length, keys[at + 1], keys[at + 2], keys[at + 3], blocks.valueAt(row, field));
      codes[offset + row] = code;
    }
  };
  return [{ kind: 'text', name, codes, levels: dictionary.levels }, fill];
}

/** Reads columns of plain numbers or texts into arrays. Undefined when the text does not hold the expected rows. */
export const readByteRange = stepwise(function* ({
  text,
  rows: rowCount,
  columns,
}: ByteRangeJob): Steps<Table | undefined> {
  const started = columns.map((column) => startColumn(column, rowCount));
  const blocks = new Blocks(text);
  let filled = 0;
  for (const rows of blocks) {
    if (filled + rows > rowCount) return undefined;
    for (const [, fill] of started) fill(blocks, filled);
    filled += rows;
    yield;
  }
  return filled === rowCount && !blocks.isIrregular
    ? { rowCount, columns: started.map(([column]) => column) }
    : undefined;
});
