// The values of a split's column, which the driver needs in order to deal them into parts.

import { AssayError, counted } from '../../../core/errors.js';
import { asText, type Column, type NumberColumn } from '../../../core/table/table.js';
import type { RowSplit } from '../../../tasks/supervised/columns.js';
import { refuseUnplaced } from '../../../tasks/supervised/partition.js';
import { SPLIT_BY } from '../../../tasks/supervised/selection.js';
import { quoted, type SparkSession } from '../session.js';

const MAX_GROUPS = 1_000_000;
const BY = quoted(SPLIT_BY);

/** Each different value in its own type and as text, and its number of rows. */
export interface GroupCensus {
  names: Column;
  levels: string[];
  sizes: Float64Array;
}

export async function refuseBlanksIn(session: SparkSession, from: string, split: RowSplit): Promise<void> {
  const [blanks] = await session.totals(from, [`count_if(${BY} IS NULL)`]);
  refuseUnplaced(blanks, split);
}

export async function groupsIn(session: SparkSession, from: string, split: RowSplit): Promise<GroupCensus> {
  await refuseBlanksIn(session, from, split);
  const groups = await session.collect(
    `SELECT ${BY} AS name, count(*) FROM ${from} GROUP BY 1 ORDER BY 1 LIMIT ${MAX_GROUPS + 1}`,
  );
  if (groups.rowCount > MAX_GROUPS) {
    throw new AssayError('LIMIT_EXCEEDED', `On Spark, a split takes at most ${counted(MAX_GROUPS, 'group')}.`, {
      path: ['split', 'column'],
      hint: 'Split by a column of buckets, such as a hash of the group modulo 10,000.',
    });
  }
  const [names, { values: sizes }] = groups.columns as [Column, NumberColumn];
  const { codes, levels } = asText(names);
  return { names, levels: Array.from(codes, (code) => levels[code]), sizes };
}
