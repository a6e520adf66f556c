// Follows each prepared column back through prep to the columns of the sources, by what the steps read and write.
import type { Relation } from '../../core/sql.js';
import type { PrepStep } from '../../core/stage/stage.js';
import type { SqlEngine } from './analyse-sql.js';
import { effectsOf } from './index.js';
import { fold, type StepEffects } from './step-effects.js';

/** A column at some point of prep. A step that only passes a column on makes no new one. */
export interface TracedColumn {
  name: string;
  /**
   * - `copied`: its parent under another name, in the same row.
   * - `joined`: its parent's values, brought in from another table.
   * - `computed`: made from its parents.
   * - `guessed`: made from some of its parents, by a step that does not say from which.
   */
  how: 'given' | 'copied' | 'joined' | 'computed' | 'guessed';
  parents: TracedColumn[];
  /** The sources that its values come from. A count of rows has a source but no parent. */
  sources: string[];
  /** The position of the step that made it. A column of a source has none. */
  step?: number;
}

type Columns = readonly TracedColumn[];

const find = (columns: Columns, name: string): TracedColumn | undefined =>
  columns.find((column) => fold(column.name) === fold(name));

function throughStep(
  effects: StepEffects,
  step: number,
  input: Columns,
  named: ReadonlyMap<string, Columns>,
  { columns: result }: Relation,
): Columns {
  const tables = [...named].filter(([name]) => effects.readsTable(name));
  const further = tables.flatMap(([, columns]) => columns);
  const own = effects.readsInput ? input : [];
  const read = [...own, ...further];
  const make = (name: string, how: TracedColumn['how'], parents: TracedColumn[]): TracedColumn => {
    const sources = [...new Set((parents.length > 0 ? parents : read).flatMap(({ sources }) => sources))];
    return { name, how, parents, sources, step };
  };
  const made: TracedColumn[] = [];
  for (const { name, reads, isCopy, seesEarlier } of effects.made) {
    const parents = reads.flatMap((one) => (seesEarlier && find(made, one)) || find(read, one) || []);
    const how = isCopy && parents.length === 1 ? (further.length > 0 ? 'joined' : 'copied') : 'computed';
    made.unshift(make(name, how, parents));
  }
  const isNew = ({ name }: { name: string }): boolean => effects.writes(name) || !find(read, name);
  return result.map(({ name }) => {
    const declared = find(made, name);
    if (declared) return { ...declared, name };
    const passed = isNew({ name }) ? undefined : find(own, name);
    if (passed) return passed;
    // A join adds the table's name to a column whose own name is taken.
    const joined = isNew({ name })
      ? tables.flatMap(([table, columns]) => columns.filter((column) => `${column.name}_${table}` === name))[0]
      : find(further, name);
    if (joined) return make(name, 'joined', [joined]);
    const parents = read.filter((column) => effects.others === 'computed' || effects.reads(column.name));
    return make(name, effects.rowWise && result.filter(isNew).length === 1 ? 'computed' : 'guessed', parents);
  });
}

/** The columns of the last table. `results` holds the table that each step gave. */
export async function traceColumns(
  steps: readonly PrepStep[],
  sources: ReadonlyMap<string, Relation>,
  results: readonly Relation[],
  engine: SqlEngine,
): Promise<Map<string, TracedColumn>> {
  const named = new Map<string, Columns>();
  for (const [source, { columns }] of sources)
    named.set(
      source,
      columns.map(({ name }) => ({ name, how: 'given', parents: [], sources: [source] })),
    );
  let [last] = named.values();
  for (const [at, effects] of (await effectsOf(steps, engine)).entries()) {
    const input = [...named].find(([name]) => fold(name) === fold(effects.from ?? ''))?.[1] ?? last;
    last = throughStep(effects, at, input, named, results[at]);
    if (effects.as !== undefined) named.set(effects.as, last);
  }
  return new Map(last.map((column) => [column.name, column]));
}

/** The first column that held these values in the same row, before any change of name. */
export const beforeCopies = (column: TracedColumn): TracedColumn =>
  column.how === 'copied' ? beforeCopies(column.parents[0]) : column;

/** The column that first held these values, in whichever table. */
export const originalOf = (column: TracedColumn): TracedColumn =>
  column.how === 'copied' || column.how === 'joined' ? originalOf(column.parents[0]) : column;

/** Whether the column is known to be `other`, a copy of it, or computed from it. */
export function comesFrom(column: TracedColumn, other: TracedColumn): boolean {
  const ancestors = new Set([column]);
  for (const { how, parents } of ancestors) if (how !== 'guessed') for (const parent of parents) ancestors.add(parent);
  return ancestors.has(other);
}
