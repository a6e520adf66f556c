// An upsert goes through a temporary table. The servers' own upserts would also match on another unique index, require
// columns that are not written, or silently accept a repeated key.
import type { TargetColumn, TextRow } from '../tables/columns.js';
import { mergeListed } from '../tables/mapping.js';
import type { Outgoing } from '../tables/outgoing.js';
import type { Connection } from './connection.js';

const STAGE = '_assay_stage';
const ORDINAL = '_assay_row';
/** Few enough that no statement keeps the server silent for long. */
const ROWS_A_STATEMENT = 50_000;

export interface Writing {
  db: Connection;
  /** Quoted. */
  table: string;
  /** The target's, in the order of the rows' cells. */
  columns: TargetColumn[];
  outgoing: Outgoing;
  batches(): Iterable<TextRow[]>;
}

/** Numbers of rows. */
export interface Written {
  added: number;
  updated: number;
  /** Rows whose key matched a key that is spelled differently. */
  respelled: number;
}

const between = (from: number, to: number): string => `s.${ORDINAL} >= ${from} AND s.${ORDINAL} < ${to}`;

async function fillStage({ db, table, columns, outgoing, batches }: Writing, matches: string): Promise<void> {
  const staged: TargetColumn[] = [...columns, { name: ORDINAL, kind: 'integer' }];
  function* numbered(): Iterable<TextRow[]> {
    let ordinal = 0;
    for (const batch of batches()) {
      for (const row of batch) row.push(String(ordinal++));
      yield batch;
    }
  }
  const lists = outgoing.columns.flatMap(({ replaces }, at) => (replaces ? { at, replaces } : []));
  if (lists.length === 0) return void (await db.load(STAGE, staged, numbered()));
  for (const batch of numbered()) {
    const first = Number(batch[0].at(-1));
    await db.load(STAGE, staged, [batch]);
    const cells = await db.rows(
      `SELECT s.${ORDINAL}, ${lists.map(({ at }) => `t.${db.quote(columns[at].name)}`).join(', ')} FROM ${STAGE} AS s
       JOIN ${table} AS t ON ${matches} WHERE ${between(first, first + batch.length)}${db.forUpdate}`,
    );
    for (const [ordinal, ...before] of cells) {
      const row = batch[Number(ordinal) - first];
      for (const [index, { at, replaces }] of lists.entries()) row[at] = mergeListed(before[index], row[at], replaces);
    }
    await db.run(`DELETE FROM ${STAGE} WHERE ${ORDINAL} >= ${first}`);
    await db.load(STAGE, staged, [batch]);
  }
}

export async function upsert(writing: Writing): Promise<Written> {
  const { db, table, columns, outgoing } = writing;
  const names = columns.map(({ name }) => db.quote(name));
  const keys = outgoing.keys.map((at) => names[at]);
  const others = names.filter((name) => !keys.includes(name));
  const matches = outgoing.keys
    .map((at) => db.sameKeySql?.(columns[at], `t.${names[at]}`, `s.${names[at]}`) ?? `t.${names[at]} = s.${names[at]}`)
    .join(' AND ');
  const differs = outgoing.keys
    .filter((at) => columns[at].kind === 'text')
    .map((at) => `${db.exactSql(`t.${names[at]}`)} <> ${db.exactSql(`s.${names[at]}`)}`);
  await db.createStage(STAGE, { table, columns: names.join(', '), keys: keys.join(', ') }, ORDINAL);
  await fillStage(writing, matches);

  const written = { added: 0, updated: 0, respelled: 0 };
  for (let from = 0; from < outgoing.rowCount; from += ROWS_A_STATEMENT) {
    const page = between(from, from + ROWS_A_STATEMENT);
    const joined = `FROM ${STAGE} AS s LEFT JOIN ${table} AS t ON ${matches} WHERE ${page}`;
    const [counts] = await db.rows(
      `SELECT count(t.${keys[0]}), count(*) - count(t.${keys[0]}), count(CASE WHEN ${differs.join(' OR ') || '1 = 0'} THEN 1 END) ${joined}`,
    );
    const [present, absent, respelled] = counts.map(Number);
    written.respelled += respelled;
    // A statement with no rows is left out: the user may have no right to it.
    written.updated +=
      present && others.length ? await db.run(db.updateSql(table, STAGE, others, `${matches} AND ${page}`)) : present;
    if (absent === 0) continue;
    written.added += await db.run(
      `${db.insertSql(table, names)} SELECT ${names.map((name) => `s.${name}`).join(', ')} ${joined} AND t.${keys[0]} IS NULL ORDER BY s.${ORDINAL}`,
    );
  }
  return written;
}
