import { z } from 'zod';
import { AssayError, counted, suggest } from '../core/errors.js';
import { definePrep } from '../core/stage/prep.js';
import { isNumeric, isTime, matchColumn } from '../core/table/columns.js';
import { nameList } from '../core/validate.js';
import { asDate, rowPosition } from './dialect.js';
import { findTable, ofRows, refuseRepeats, type SqlColumn, StageInput } from './stage-input.js';

export const joinKeys = z
  .union([nameList, z.record(z.string(), z.string().min(1))])
  .describe('The key: columns that both tables have, or `{ column in this table: column in the other }`.');

const options = z.strictObject({
  with: z.string().min(1).describe('The other table.'),
  on: joinKeys,
  how: z
    .enum(['inner', 'left', 'full', 'semi', 'anti'])
    .default('inner')
    .describe('`semi` keeps the rows that have a match and `anti` those that have none; neither adds columns.'),
  columns: nameList.optional().describe('The columns to take from the other table. Default: all except the keys.'),
});
type Options = z.output<typeof options>;

/** A key column of each table, and expressions for them that have the same type. */
interface Key {
  columns: [left: SqlColumn, right: SqlColumn];
  values: [left: string, right: string];
}

export const join = definePrep({
  type: 'join',
  summary: 'Adds the columns of another table by key, and reports rows that are lost or multiplied.',
  options,
  // Even a column that is only copied has an effect: a column of the same name in the other table is renamed.
  effects: ({ with: other, on, columns = [] }) => ({
    reads: [...namesInKeys(on), ...columns],
    tables: [other],
    others: 'needed',
  }),

  async compile(given, context) {
    const left = new StageInput('join', context);
    const right = new StageInput('join', context, findTable(context.tables, given.with, 'with'));
    const keys = await resolveKeys(given, left, right);
    const filtersOnly = given.how === 'semi' || given.how === 'anti';
    const added = filtersOnly ? [] : addedColumns(given, keys, left, right);
    await reportMatches(given, keys, left, right);

    const own = left.columns.map((column) => {
      const at = given.how === 'full' ? keys.findIndex(({ columns }) => columns[0] === column) : -1;
      return at < 0 ? `l.${column.sql}` : `coalesce(l.assay_key_${at}, r.assay_key_${at}) AS ${column.sql}`;
    });
    const side = (work: StageInput, at: 0 | 1): string =>
      `(SELECT *, ${keyList(keys, at)}, ${rowPosition(work.dialect)} AS assay_position FROM ${work.table})`;
    const kind = `${filtersOnly && left.dialect === 'spark' ? 'LEFT ' : ''}${given.how.toUpperCase()}`;
    // Locally the input's order is kept. A cluster has no order to keep, and sorting there is slow.
    const positions = filtersOnly ? 'l.assay_position' : 'l.assay_position, r.assay_position';
    const order = left.dialect === 'spark' ? '' : ` ORDER BY ${positions}`;
    const from = `${side(left, 0)} AS l ${kind} JOIN ${side(right, 1)} AS r ON ${keysEqual(keys)}`;
    const taken = added.map(({ sql, name }) => `r.${sql} AS ${left.quote(name)}`);
    return { sql: `SELECT ${[...own, ...taken].join(', ')} FROM ${from}${order}` };
  },
});

export const namesInKeys = (on: Options['on']): string[] => (Array.isArray(on) ? on : Object.entries(on).flat());

export const keyList = (keys: Key[], side: 0 | 1): string =>
  keys.map(({ values }, at) => `${values[side]} AS assay_key_${at}`).join(', ');
export const keysEqual = (keys: Key[]): string =>
  keys.map((_, at) => `l.assay_key_${at} = r.assay_key_${at}`).join(' AND ');

export async function resolveKeys(
  { on, with: other }: Pick<Options, 'on' | 'with'>,
  left: StageInput,
  right: StageInput,
): Promise<Key[]> {
  const pairs = Array.isArray(on) ? on.map((name) => [name, name]) : Object.entries(on);
  if (pairs.length === 0) throw new AssayError('INVALID_EXPERIMENT', 'A join needs a key.', { path: ['on'] });
  const keys: Key[] = [];
  for (const [here, there] of pairs) {
    if (matchColumn(left.columns, here) && !matchColumn(right.columns, there)) {
      const names = right.columns.map(({ name }) => name);
      throw new AssayError('MISSING_COLUMN', `The table ${other} has no column "${there}".`, {
        path: ['on'],
        hint: `${suggest(there, names)} Keys of different names are written { here: there }.`,
      });
    }
    const columns: Key['columns'] = [left.column(here, ['on']), right.column(there, ['on'])];
    keys.push({ columns, values: [await keyValue(...columns, left), await keyValue(columns[1], columns[0], right)] });
    if (columns.some(({ type }) => isTime(type))) left.compares(columns[0], right, columns[1]);
  }
  return keys;
}

/**
 * SQL for a key, in a type that both sides share. By default the engines turn text into numbers, which would merge
 * `007` with `7` and round long ids.
 */
export async function keyValue(column: SqlColumn, other: SqlColumn, work: StageInput): Promise<string> {
  if (column.type === other.type || (isNumeric(column.type) && isNumeric(other.type))) return column.sql;
  if (isTime(column.type) || isTime(other.type)) {
    const time = await work.time(column);
    return column.type === 'date' || other.type === 'date' ? asDate(time) : time;
  }
  const text = `CAST(${column.sql} AS STRING)`;
  if (column.type !== 'number') return text;
  return `CASE WHEN ${column.sql} = floor(${column.sql}) THEN CAST(CAST(${column.sql} AS DECIMAL(38, 0)) AS STRING) ELSE ${text} END`;
}

/** The columns of the other table, each under its name in the result. */
export function addedColumns(
  given: Pick<Options, 'with' | 'columns'>,
  keys: Key[],
  left: StageInput,
  right: StageInput,
): SqlColumn[] {
  const listed = given.columns?.map((name) => right.column(name, ['columns'])) ?? right.columns;
  const taken = listed.filter((column) => !keys.some(({ columns }) => columns[1] === column));
  const leftNames = left.columns.map(({ name }) => name);
  const names = taken.map(({ name }) => {
    if (!leftNames.some((own) => own.toLowerCase() === name.toLowerCase())) return name;
    left.report(
      'prep.renamed-column',
      `both tables have a column "${name}". The one from ${given.with} is renamed "${name}_${given.with}".`,
      { columns: [name], subject: given.with },
    );
    return `${name}_${given.with}`;
  });
  refuseRepeats([...leftNames, ...names], ['columns']);
  return taken.map((column, at) => ({ ...column, name: names[at] }));
}

/** Counts the rows of each key, so that it can measure a huge join without running it. */
async function reportMatches(given: Options, keys: Key[], left: StageInput, right: StageInput): Promise<void> {
  const positions = keys.map((_, at) => at + 1).join(', ');
  const perKey = (work: StageInput, side: 0 | 1): string =>
    `(SELECT ${keyList(keys, side)}, count(*) AS n FROM ${work.table} GROUP BY ${positions})`;
  const matches = await left.define(
    `SELECT l.n AS here, r.n AS there FROM ${perKey(left, 0)} AS l FULL JOIN ${perKey(right, 1)} AS r ON ${keysEqual(keys)}`,
  );
  const { rows, unmatched, unused, repeated, copies } = await matches.tally({
    rows: 'sum(here)',
    unmatched: 'sum(CASE WHEN there IS NULL THEN here END)',
    unused: 'sum(CASE WHEN here IS NULL THEN there END)',
    repeated: 'sum(CASE WHEN there > 1 THEN here END)',
    copies: 'sum(here * (there - 1))',
  });

  const { how, with: other } = given;
  const ofAll = (part: number): string => `${part.toLocaleString('en-US')} of ${counted(rows, 'row')}`;
  const about = { columns: keys.map(({ columns }) => columns[0].name), subject: other };
  const key = about.columns.join(', ');

  if (how === 'anti')
    return left.count({ ...ofRows(`with a match in ${other} left out`), dropped: true, count: rows - unmatched });
  if (how === 'left' || how === 'full')
    left.count({ ...ofRows(`with no match in ${other} given blanks`), count: unmatched });
  else left.count({ ...ofRows(`with no match in ${other} left out`), dropped: true, count: unmatched });
  if (how === 'semi') return;
  left.count({ ...ofRows(`of ${other} with no match ${how === 'full' ? 'added' : 'not used'}`), count: unused });
  left.count({ ...ofRows(`added by keys that repeat in ${other}`), count: copies });
  if (how === 'inner' && unmatched > 0) {
    const message = `${ofAll(unmatched)} found no match in ${other} by ${key} and got left out. \`how: left\` keeps them.`;
    left.report('prep.unmatched-rows', message, about);
  } else if (rows > 0 && unmatched === rows) {
    const message = `no row has a match in ${other} by ${key}. Check that both tables write the key in the same way.`;
    left.report('prep.no-match', message, about);
  }
  if (copies > 0) {
    left.report(
      'prep.multiplied-rows',
      `${ofAll(repeated)} matched several rows of ${other} by ${key}, which adds ${counted(copies, 'row')}. ` +
        `If you did not mean that, aggregate ${other} to one row for each key first.`,
      about,
    );
  }
}
