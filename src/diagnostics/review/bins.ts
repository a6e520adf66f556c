import { type BinRow, pointsTable } from '../../model/explain/points-table.js';
import { builtInCheck } from '../check.js';
import { type Getters, tableFrom } from './table-from.js';

const BINS: Getters<BinRow> = {
  column: (bin) => bin.column,
  bin: (bin) => bin.bin,
  rows: (bin) => bin.rows,
  bad_rate: (bin) => bin.badRate,
  woe: (bin) => bin.woe,
  iv: (bin) => bin.iv,
  points: (bin) => bin.points,
};

export const bins = builtInCheck({
  type: 'bins',
  summary: "Lists a two-class model's bins, with their bad rates, weights of evidence and points.",
  phase: 'fitted',
  run({ data, final }) {
    if (data.classes?.length !== 2) return undefined;
    const rows = pointsTable(final.fit.pipeline);
    return {
      adds: { review: { bins: rows }, tables: rows?.length ? { scorecard: tableFrom(rows, BINS) } : undefined },
    };
  },
});
