// The query that reads prepared files as typed columns.
import { quoteName, quoteValue } from '../../core/sql.js';
import type { ColumnPlan } from '../values/column-plan.js';
import { directType, valueSql } from '../values/column-sql.js';
import type { PreparedFile } from './prepare.js';

/** Above Assay's own limit on a row, because tidying may make a row longer. */
const DUCKDB_LINE_BYTES = 2 ** 23;
const DUCKDB_BUFFER_BYTES = 2 ** 24;

const literal = (text: string): string => quoteValue(text, 'duckdb');

function groupSql(group: PreparedFile[], plans: ColumnPlan[], kept: ColumnPlan[], timezone: string): string {
  const [{ text, part, columns, options, tidied }] = group;
  const { width } = text;
  const fields = columns.slice(0, width).map((column, at) => `c${at}: '${directType(plans[column]) ?? 'VARCHAR'}'`);
  const list = kept.map((plan) => {
    const at = columns.indexOf(plans.indexOf(plan));
    const isField = at >= 0 && at < width;
    const raw = isField ? `c${at}` : `nullif(${literal(part.partition[at - width]?.[1] ?? '')}, '')`;
    const trimText = !tidied && plan.profile.padded.bare > 0;
    const value = isField && directType(plan) ? raw : valueSql(plan, raw, timezone, trimText);
    return `${value} AS ${quoteName(plan.schema.name, 'duckdb')}`;
  });
  return `SELECT ${list.join(', ')} FROM read_csv([${group.map(({ path }) => literal(path))}], columns = {${fields}},
    ${options}, quote = '"', escape = '"', auto_detect = false, compression = 'none', hive_partitioning = false,
    max_line_size = ${DUCKDB_LINE_BYTES}, buffer_size = ${DUCKDB_BUFFER_BYTES})`;
}

/** Neighbouring files that are read the same way share one scan. */
function grouped(files: readonly PreparedFile[]): PreparedFile[][] {
  const keyOf = ({ part, columns, options, tidied }: PreparedFile): string =>
    JSON.stringify([columns, part.partition, options, tidied]);
  const groups: PreparedFile[][] = [];
  for (const file of files) {
    const last = groups.at(-1);
    if (last && keyOf(last[0]) === keyOf(file)) last.push(file);
    else groups.push([file]);
  }
  return groups;
}

/** `plans` has a plan for every column of the files, and `kept` has those to select. */
export const selectSql = (
  files: readonly PreparedFile[],
  plans: ColumnPlan[],
  kept: ColumnPlan[],
  timezone: string,
): string =>
  grouped(files)
    .map((group) => groupSql(group, plans, kept, timezone))
    .join('\nUNION ALL ');
