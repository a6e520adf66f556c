// The summaries that count rows by category or by bin: one pass for any number of columns.
import { AssayError, counted, listOf } from '../../../core/errors.js';
import { digitsSql } from '../../../core/sql.js';
import {
  type Answers,
  byValue,
  type Range,
  type RowGroup,
  type Summary,
  type SummaryKind,
} from '../../../core/stage/summaries.js';
import { cellAt } from '../../../core/table/table.js';
import { binValue, type FeatureSqlColumn } from '../../../export/sql/features.js';
import { sum } from '../../../numeric/stats.js';
import type { Labelling } from '../ml/index.js';
import type { SparkSession } from '../session.js';
import { perColumn } from './statistics.js';

export const MAX_CATEGORIES = 50_000;

/** The table has `label` unless the task is clustering, and where `weighted`, a `weight` above zero. */
export interface CountedRows extends Labelling {
  session: SparkSession;
  table: string;
  weighted: boolean;
}

export type Asked<Kind extends SummaryKind> = Summary<Kind> & { sql: string; source: FeatureSqlColumn };

/** NaN stands for NULL, where there is no value. */
export const rangeOf = (least: number, greatest: number): Range =>
  Number.isNaN(least) ? { least: Number.POSITIVE_INFINITY, greatest: Number.NEGATIVE_INFINITY } : { least, greatest };

/**
 * Unpivots the table: one row for each row and entry. It has the entry's `position`, its values under `names`, and the
 * columns `kept`.
 */
export function stacked(
  table: string,
  entries: readonly string[][],
  names: readonly string[],
  kept: readonly string[],
): string {
  const values = entries.flatMap((entry, at) => [at, ...entry]);
  const stack = `stack(${entries.length}, ${values.join(', ')}) AS (position, ${names.join(', ')})`;
  return `(SELECT ${[...kept, stack].join(', ')} FROM ${table})`;
}

interface Counting {
  /** The columns that the aggregates read. */
  kept: string[];
  aggregates: string;
  /** Reads a row of the result. With no row, the group is empty. */
  groupOf(request: { withLabel?: boolean }, row?: Record<string, unknown>): RowGroup;
}

function counting({ weighted, classes }: CountedRows, asked: readonly { withLabel?: boolean }[]): Counting {
  const withLabel = asked.some((request) => request.withLabel);
  const weight = weighted ? 'weight' : '1e0';
  const terms = withLabel ? (classes?.map((_, k) => `IF(label = ${k}, ${weight}, 0e0)`) ?? [`${weight} * label`]) : [];
  return {
    kept: [...(weighted ? ['weight'] : []), ...(withLabel ? ['label'] : [])],
    aggregates: [`sum(${weight}) AS n`, ...terms.map((term, at) => `sum(${term}) AS label${at}`)].join(', '),
    groupOf: (request, row) => ({
      count: Number(row?.n ?? 0),
      ...(request.withLabel && { labelTotals: terms.map((_, at) => Number(row?.[`label${at}`] ?? 0)) }),
    }),
  };
}

async function tooManyCategories(rows: CountedRows, asked: readonly Asked<'categories'>[]): Promise<AssayError> {
  const sizes = await perColumn(rows, asked, (sql) => [`approx_count_distinct(${sql})`]);
  const widest = asked.filter((_, at) => sizes[at][0] * 2 * asked.length > MAX_CATEGORIES).map(({ column }) => column);
  return new AssayError(
    'LIMIT_EXCEEDED',
    `There are over ${counted(MAX_CATEGORIES, 'different value')} in ${listOf(widest)}, too many to index.`,
    { hint: 'Add the column to id or ignore, or group its values in prep.' },
  );
}

/** Keeps the blanks and the `most` commonest values of each request that sets it. */
function commonest(counts: string, asked: readonly Asked<'categories'>[]): string {
  if (asked.every(({ most }) => most === undefined)) return counts;
  const value = `coalesce(text, ${digitsSql('number')})`;
  const place = `row_number() OVER (PARTITION BY position ORDER BY ${value} IS NULL, n DESC, md5(${value}))`;
  const limits = asked.map(({ most = MAX_CATEGORIES + 1 }) => most);
  return `SELECT * FROM (SELECT *, ${place} AS place FROM (${counts})) WHERE ${value} IS NULL OR place <= array(${limits})[position]`;
}

/** Values are spelled as a local run spells them. */
export async function categoriesOf(
  rows: CountedRows,
  asked: readonly Asked<'categories'>[],
): Promise<Answers['categories'][]> {
  const { kept, aggregates, groupOf } = counting(rows, asked);
  const entries = asked.map(({ source: { kind, sql, digits } }) => {
    const [text, number] = kind === 'text' ? [sql, 'NULL'] : digits ? [digits, 'NULL'] : ['NULL', sql];
    return [`CAST(${text} AS STRING)`, `CAST(${number} AS DOUBLE)`];
  });
  const from = stacked(rows.table, entries, ['text', 'number'], kept);
  const counts = `SELECT position, text, number, ${aggregates} FROM ${from} GROUP BY ALL`;
  const allowed = MAX_CATEGORIES + sum(asked.map(({ most = 0 }) => most));
  const found = await rows.session.rows(`${commonest(counts, asked)} LIMIT ${allowed + 1}`);
  if (found.length > allowed) throw await tooManyCategories(rows, asked);
  const answers = asked.map((request): Answers['categories'] => ({ categories: [], blanks: groupOf(request) }));
  for (const row of found) {
    const [request, answer] = [asked[Number(row.position)], answers[Number(row.position)]];
    const { kind, name } = request.source;
    const value =
      row.number === null || kind === 'text'
        ? row.text
        : cellAt({ kind, name, values: Float64Array.of(Number(row.number)) }, 0);
    if (value === null) answer.blanks = groupOf(request, row);
    else answer.categories.push({ value: String(value), ...groupOf(request, row) });
  }
  for (const { categories } of answers) categories.sort(byValue);
  return answers;
}

export async function binsOf(rows: CountedRows, asked: readonly Asked<'bins'>[]): Promise<Answers['bins'][]> {
  const { kept, aggregates, groupOf } = counting(rows, asked);
  const positions = asked.map(({ edges }) => Array.from({ length: edges.length + 1 }, (_, bin) => String(bin)));
  const entries = asked.map((request, at) => [
    `IF(${request.sql} IS NULL, -1, ${binValue(request.sql, request, positions[at])})`,
    request.sql,
  ]);
  const from = stacked(rows.table, entries, ['bin', 'number'], kept);
  const found = await rows.session.rows(
    `SELECT position, bin, min(number) AS low, max(number) AS high, ${aggregates} FROM ${from} GROUP BY ALL`,
  );
  const rowOf = new Map(found.map((row) => [`${row.position} ${row.bin}`, row]));
  return asked.map((request, at) => ({
    bins: positions[at].map((bin) => {
      const row = rowOf.get(`${at} ${bin}`);
      return { ...groupOf(request, row), ...rangeOf(Number(row?.low), Number(row?.high)) };
    }),
    blanks: groupOf(request, rowOf.get(`${at} -1`)),
  }));
}
