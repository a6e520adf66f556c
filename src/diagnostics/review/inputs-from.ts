// Finds out whether a model uses a column, itself or through columns that prep computes from it.
import { comesFrom, originalOf } from '../../prep/effects/lineage.js';
import type { FittedRun, ScoredRun } from '../check.js';
import { columnsUsed, lineageOf } from '../columns/lineage.js';
import { examinedRows } from '../errors/held-out-rows.js';

/** The column, and then those that prep makes from it. */
async function derivedFrom(run: FittedRun['run'], name: string): Promise<string[]> {
  const lineage = await lineageOf(run);
  const column = lineage.get(name);
  const derived = [...lineage.values()].filter(
    (other) => column && other !== column && comesFrom(other, originalOf(column)),
  );
  return [name, ...derived.map((other) => other.name)];
}

/** The inputs of the model, in any fold, that are the column or come from it. */
export async function inputsFrom(subject: ScoredRun, column: string): Promise<string[]> {
  const { run } = subject as Partial<FittedRun>;
  const names = run?.experiment.prep.length ? await derivedFrom(run, column) : [column];
  const read = ((await examinedRows(subject))?.folds ?? []).flatMap(({ pipeline, features }) =>
    pipeline ? columnsUsed(pipeline, features.columns, subject.registry) : [],
  );
  return names.filter((name) => read.some((one) => one.name === name));
}
