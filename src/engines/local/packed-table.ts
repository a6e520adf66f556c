// Stores a large table compactly, in a few bytes for each cell.
import { deferredColumn } from '../../core/table/deferred.js';
import { Packer } from '../../core/table/packed.js';
import type { Column, NumberColumn, Table, TextColumn } from '../../core/table/table.js';

interface Joiner {
  add(batch: Column, start: number): void;
  finish(): Column;
}

function numberJoiner(name: string, rowCount: number): Joiner {
  const packer = new Packer(rowCount);
  return {
    add: (batch) => packer.add((batch as NumberColumn).values),
    finish: () => deferredColumn({ kind: 'number', name }, packer.packed),
  };
}

/** Each batch has its own codes for its texts, so they are mapped to shared codes. */
function textJoiner(name: string, rowCount: number): Joiner {
  const all = new Int32Array(rowCount);
  const codeOf = new Map<string, number>();
  return {
    add(batch, start) {
      const { codes, levels } = batch as TextColumn;
      const shared = levels.map((level) => codeOf.get(level) ?? codeOf.set(level, codeOf.size).size - 1);
      for (let row = 0; row < codes.length; row++) all[start + row] = codes[row] < 0 ? -1 : shared[codes[row]];
    },
    finish: () => ({ kind: 'text', name, codes: all, levels: [...codeOf.keys()] }),
  };
}

/** Joins batches of numbers and texts, which have `rowCount` rows in all. */
export async function packBatches(batches: AsyncIterable<Table>, rowCount: number): Promise<Table> {
  let joiners: Joiner[] | undefined;
  let filled = 0;
  for await (const batch of batches) {
    joiners ??= batch.columns.map(({ kind, name }) => (kind === 'text' ? textJoiner : numberJoiner)(name, rowCount));
    for (const [index, joiner] of joiners.entries()) joiner.add(batch.columns[index], filled);
    filled += batch.rowCount;
  }
  return { rowCount, columns: joiners?.map((joiner) => joiner.finish()) ?? [] };
}
