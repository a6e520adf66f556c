import { counted, listOf } from '../../core/errors.js';
import { nameQuoter } from '../../core/sql.js';
import { type ColumnSchema, matchColumn } from '../../core/table/columns.js';
import type { RunContext } from '../../experiment/engine.js';
import type { SupervisedColumns } from '../../experiment/labelled.js';
import { originalOf, type TracedColumn } from '../../prep/effects/lineage.js';
import { builtInCheck, type SplitRun } from '../check.js';
import { lineageOf } from '../columns/lineage.js';
import { hasValuesOfId, isNamedAsId, repeatsOften } from './ids.js';
import { countSharedIds } from './shared-ids.js';
import { snapshotKey } from './snapshot-key.js';

/** Columns that are named like ids but are not the experiment's `id`. They can repeat even if they are ignored. */
export function undeclaredIds(run: RunContext, columns: SupervisedColumns, isId = isNamedAsId): ColumnSchema[] {
  const { id, label, weight, splitBy } = columns;
  // Snapshots have a finding of their own, which suggests a time split.
  if ((splitBy && run.experiment.settings.split?.type !== 'column') || snapshotKey(run, columns)) return [];
  const declared = [label, weight, splitBy, ...(id.length === 1 ? id : [])];
  return run.relation.columns.filter((column) => isId(column) && !declared.includes(column));
}

/** The names that columns had before prep renamed them, where only the old name is an id's. */
async function formerIds(run: RunContext): Promise<Map<string, string>> {
  if (run.experiment.prep.length === 0) return new Map();
  const lineage = await lineageOf(run);
  const { columns } = run.relation;
  return new Map(
    columns.flatMap((column) => {
      const { name } = originalOf(lineage.get(column.name) as TracedColumn);
      const isRenamed = !matchColumn(columns, name) && !isNamedAsId(column) && isNamedAsId({ ...column, name });
      return isRenamed ? [[column.name, name] as const] : [];
    }),
  );
}

/** 0 unless the column's values look like ids, and repeat often. */
async function countRepeats({ run, columns, data }: SplitRun, name: string, formerName = name): Promise<number> {
  const { session, relation } = run;
  const quote = nameQuoter(session.dialect);
  const sql = `SELECT count(*) AS n, count(${quote(name)}) AS filled, count(DISTINCT ${quote(name)}) AS kinds
      FROM ${quote(relation.name)} WHERE ${quote(columns.label.name)} IS NOT NULL`;
  const counts = await run.shared(
    ['repeats', sql],
    async () => data.countValues?.(name) ?? (await session.rows(sql))[0],
  );
  const [rows, filled, distinct] = [counts.n, counts.filled, counts.kinds].map(Number);
  return hasValuesOfId(formerName, distinct, rows) && repeatsOften(distinct, filled, rows) ? filled - distinct : 0;
}

/** Undefined if the user's own split keeps the rows of each id together. */
async function messageOf(subject: SplitRun, names: string[], repeats: number): Promise<string | undefined> {
  const { run, data, columns } = subject;
  const by = data.heldOutValues && columns.splitBy?.name;
  if (by === undefined)
    return `${counted(repeats, 'row repeats', 'rows repeat')} an earlier id (${listOf(names)}). If rows of one id fall on both sides of the split, the metrics are too optimistic. Use a group split.`;
  const key = ['shared ids', names, by, columns.label, data.heldOutValues];
  const shared = await run.shared(key, () => countSharedIds(subject, names, by));
  if (shared === 0) return undefined;
  return `${counted(shared, 'id has', 'ids have')} rows on both sides of the split (${listOf(names)}), so the metrics are too optimistic for new ids. Give all rows of an id the same value of "${by}", or use a group split.`;
}

export const repeatedIds = builtInCheck({
  type: 'repeated-ids',
  summary: 'Finds ids that have several rows, which can fall on both sides of the split.',
  phase: 'split',
  findings: {
    'split.repeated-ids': {
      severity: 'warning',
      meaning:
        'Several rows have the same id. If they fall on both sides of the split, the model is tested on people or things that it has seen, and the metrics are too optimistic.',
      hint: 'Use a group split on that column.',
    },
  },
  async run(subject) {
    const { run, columns, data, partitions } = subject;
    if (partitions.length === 0) return undefined;
    const found: [names: string[], repeats: number][] = [];
    const former = await formerIds(run);
    for (const { name } of undeclaredIds(run, columns, (column) => isNamedAsId(column) || former.has(column.name)))
      found.push([[name], await countRepeats(subject, name, former.get(name))]);
    if (columns.id.length > 0) {
      const repeats = await run.shared(['repeated ids', partitions[0].test.key], () => data.countRepeatedIds());
      found.push([columns.id.map(({ name }) => name), repeats]);
    }
    const findings = [];
    for (const [names, repeats] of found) {
      const message = repeats > 0 && (await messageOf(subject, names, repeats));
      if (message) findings.push({ code: 'split.repeated-ids' as const, message, columns: names });
    }
    return { findings };
  },
});
