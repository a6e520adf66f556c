import { eachBlock, type Steps } from '../../numeric/steps.js';
import { type Row, rowAt, type Table } from './table.js';

const CELLS_A_STEP = 20_000;
/** Making a row costs about as much as filling this many cells. */
const CELLS_OF_AN_EMPTY_ROW = 10;

/** Hands each row of the table to `take`, as an object. A long table takes several steps. */
export const eachRow = ({ rowCount, columns }: Table, take: (row: Row, at: number) => void): Steps<void> =>
  eachBlock(rowCount, Math.ceil(CELLS_A_STEP / (columns.length + CELLS_OF_AN_EMPTY_ROW)), (from, to) => {
    for (let at = from; at < to; at++) take(rowAt(columns, at), at);
  });
