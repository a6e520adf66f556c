// Under a split by column the sides are known, so a repeated id matters only if its rows are in different parts.

import { nameQuoter } from '../../core/sql.js';
import { asText, isBlank, type Table } from '../../core/table/table.js';
import type { SplitRun } from '../check.js';

/** Limits what a cluster sends. */
const MAX_PAIRS = 1_000_000;

/** The columns `names`, then the label. SQL gives only the ids that have several values in the split's column, which is the last of `names`. */
async function candidatesOf(
  { run: { session, relation }, columns }: SplitRun,
  names: readonly string[],
): Promise<Table> {
  if (relation.direct?.table) return relation.direct.collect([...names, columns.label.name]);
  const quote = nameQuoter(session.dialect);
  const items = names.map((name, at) => `${quote(name)} AS c${at}`);
  const aliases = names.map((_, at) => `c${at}`);
  const [ids, value] = [aliases.slice(0, -1).join(', '), aliases.at(-1)];
  return session.collect(
    `SELECT ${aliases.join(', ')}, 1 AS labelled FROM (
       SELECT *, count(${value}) OVER (PARTITION BY ${ids}) AS kinds FROM (
         SELECT DISTINCT ${items.join(', ')} FROM ${quote(relation.name)} WHERE ${quote(columns.label.name)} IS NOT NULL
       ) AS pairs
     ) AS counted WHERE kinds > 1 ORDER BY ${aliases.join(', ')} LIMIT ${MAX_PAIRS}`,
  );
}

/** The ids that have rows both in some partition's training side and in its held-out side. */
export async function countSharedIds(subject: SplitRun, id: readonly string[], splitBy: string): Promise<number> {
  const { rowCount, columns } = await candidatesOf(subject, [...id, splitBy]);
  const [ids, { codes, levels }, label] = [
    columns.slice(0, -2).map(asText),
    asText(columns[id.length]),
    columns[id.length + 1],
  ];
  const partOf = new Map(subject.data.heldOutValues?.flatMap((values, part) => values.map((value) => [value, part])));
  const parts = new Map<string, number | undefined>();
  const shared = new Set<string>();
  for (let row = 0; row < rowCount; row++) {
    if (isBlank(label, row) || ids.every((column) => column.codes[row] < 0)) continue;
    const [key, part] = [ids.map((column) => column.codes[row]).join(), partOf.get(levels[codes[row]])];
    if (!parts.has(key)) parts.set(key, part);
    else if (parts.get(key) !== part) shared.add(key);
  }
  return shared.size;
}
