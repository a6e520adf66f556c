// Joins what a stage declares with what its SQL is found to do.
import type { OtherColumns, PrepEffects } from '../../core/stage/prep.js';
import type { PrepStep } from '../../core/stage/stage.js';
import type { MadeColumn, SqlFacts } from './facts.js';

/** What one step of an experiment does. The tests of names ignore letter case, and say yes when unsure. */
export interface StepEffects {
  /** The table that it reads, if that is not the result of the step before. */
  from?: string;
  as?: string;
  /** Whether it reads this column by name. `others` covers the columns that it does not name. */
  reads(column: string): boolean;
  writes(column: string): boolean;
  /** What the columns that it writes are made of, as far as that is known. */
  made: MadeColumn[];
  /** False for a query that selects only from other tables. */
  readsInput: boolean;
  /** Whether it may read any column of this table, other than as its input. */
  readsTable(table: string): boolean;
  others: OtherColumns;
  rowWise: boolean;
  pointInTime: boolean;
  /** For each window that depends on the order of tied rows: the names in its PARTITION BY, in lower case. */
  orderedPartitions: string[][];
}

/** Stages find a column whatever its letter case and the spaces around it. */
export const fold = (name: string): string => name.trim().toLowerCase();

export function isAmong(names: readonly string[]): (name: string) => boolean {
  const folded = new Set(names.map(fold));
  return (name) => folded.has(fold(name));
}

function madeBy(declared: PrepEffects, expressions: readonly SqlFacts[]): MadeColumn[] {
  const factsOf = new Map(declared.expressions?.map((sql, at) => [sql, expressions[at]]));
  return (declared.made ?? []).map(([name, from]) => {
    if (typeof from === 'string') return { name, reads: [from], isCopy: true, seesEarlier: false };
    const parts = (from.expressions ?? []).flatMap((sql) => factsOf.get(sql)?.made ?? []);
    const reads = [...new Set([...(from.reads ?? []), ...parts.flatMap((part) => part.reads)].map(fold))];
    const seesEarlier = declared.rowWise === true;
    return { name, reads, isCopy: seesEarlier && reads.length === 1 && parts[0]?.isCopy === true, seesEarlier };
  });
}

/** `query` and `expressions` are the facts about the SQL that the stage declared. */
export function declaredEffects(
  step: PrepStep,
  declared: PrepEffects,
  expressions: readonly SqlFacts[] = [],
  query?: SqlFacts,
): StepEffects {
  const sql = query ? [query, ...expressions] : expressions;
  const sqlReads = sql.flatMap(({ reads }) => reads);
  // In SQL, a table's name can stand for its whole row. And `input` is the step's input unless a table has that name.
  const isTable = isAmong([
    ...(declared.tables ?? []),
    ...sql.flatMap(({ tables }) => tables),
    ...expressions.flatMap(({ reads }) => reads),
    ...(query?.from === 'input' ? ['input'] : []),
  ]);
  const claims = [declared.others ?? 'needed', ...sql.map(({ others }) => others)];
  const others = (['computed', 'needed', 'dropped', 'passed'] as const).find((one) => claims.includes(one));
  return {
    from: query?.from === undefined || query.from === 'input' ? step.from : query.from,
    as: step.as,
    reads: isAmong([...(declared.reads ?? []), ...sqlReads]),
    writes: isAmong([...(declared.writes ?? []), ...(query?.writes ?? [])]),
    made: query?.made ?? madeBy(declared, expressions),
    readsInput: !query || query.from !== undefined || query.readsAnyTable || isTable('input'),
    readsTable: sql.some(({ readsAnyTable }) => readsAnyTable) ? () => true : isTable,
    others: others ?? 'needed',
    rowWise: declared.rowWise === true && sql.every(({ isRowWise }) => isRowWise),
    pointInTime: Boolean(declared.pointInTime ?? declared.rowWise) && !sql.some(({ seesOtherRows }) => seesOtherRows),
    orderedPartitions: sql.flatMap(({ orderedPartitions }) => orderedPartitions),
  };
}
