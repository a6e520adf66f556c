// Answers questions about a whole prep before it runs: which columns it needs, and whether it mixes rows.
import type { PrepEffects } from '../../core/stage/prep.js';
import type { PrepStep } from '../../core/stage/stage.js';
import { analyseSql, type SqlEngine, type SqlPiece } from './analyse-sql.js';
import type { SqlFacts } from './facts.js';
import { declaredEffects, isAmong, type StepEffects } from './step-effects.js';
import { undeclaredEffects } from './undeclared.js';

const SKIPPED: PrepEffects = { others: 'passed', rowWise: true };

/** The effects of each step. With `replay`, they are those at prediction, which skips `trainOnly` steps. */
export async function effectsOf(
  steps: readonly PrepStep[],
  engine: SqlEngine,
  { replay = false } = {},
): Promise<StepEffects[]> {
  const declarations = steps.map((step) => {
    const declared = replay && step.trainOnly ? SKIPPED : step.stage.effects?.(step.options);
    const expressions = (declared?.expressions ?? []).map((sql): SqlPiece => ({ sql, kind: 'expression' }));
    const queries: SqlPiece[] = declared?.query === undefined ? [] : [{ sql: declared.query, kind: 'query' }];
    return { step, declared, expressions, queries };
  });
  const facts = await analyseSql(
    declarations.flatMap(({ expressions, queries }) => [...expressions, ...queries]),
    engine,
  );
  const factsOf = (piece: SqlPiece): SqlFacts => facts.get(piece) as SqlFacts;
  return declarations.map(({ step, declared, expressions, queries }) =>
    declared
      ? declaredEffects(step, declared, expressions.map(factsOf), queries.map(factsOf)[0])
      : undeclaredEffects(step),
  );
}

/** Whether some step reads or writes a column of this name. */
export const namesColumn = (steps: readonly StepEffects[], column: string): boolean =>
  steps.some((step) => step.reads(column) || step.writes(column));

/** Whether some step computes with columns that it does not name. */
export const computesWithAll = (steps: readonly StepEffects[]): boolean =>
  steps.some(({ others }) => others === 'computed');

/** Whether the steps may compute anything from the column's values. */
export const mayComputeWith = (steps: readonly StepEffects[], column: string): boolean =>
  computesWithAll(steps) || steps.some((step) => step.reads(column));

/**
 * What becomes of those columns of a source that no step names: a step may need them, they reach the last table
 * unchanged, or they are dropped. `isReadLater` tells which tables are read after prep, as outputs are.
 */
export function fateOfOtherColumns(
  steps: readonly StepEffects[],
  source: { name: string; isFirst: boolean },
  isReadLater: (table: string) => boolean = () => false,
): 'needed' | 'passed' | 'dropped' {
  /** The named tables that hold those columns. */
  const holders = [source.name];
  let isHeld = source.isFirst;
  for (const step of steps) {
    if (holders.some((table) => step.readsTable(table))) return 'needed';
    if (step.from !== undefined) isHeld = isAmong(holders)(step.from);
    if (!isHeld) continue;
    if (step.others === 'needed' || step.others === 'computed') return 'needed';
    isHeld = step.others === 'passed';
    if (isHeld && step.as !== undefined) holders.push(step.as);
  }
  if (holders.some((table) => isReadLater(table))) return 'needed';
  return isHeld ? 'passed' : 'dropped';
}
