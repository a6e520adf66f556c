// Finds out whether a model reads a column, itself or through columns that prep computes from it.
import { columnsRead } from '../../core/stage/pipeline.js';
import type { PrepStep } from '../../core/stage/stage.js';
import { effectsOf } from '../../prep/effects/index.js';
import type { FittedRun, ScoredRun } from '../check.js';
import { examinedRows } from '../errors/held-out-rows.js';

/** A step's effects do not say which of its results reads what. So a step with a formula for each column is taken apart. */
function columnByColumn(step: PrepStep): PrepStep[] {
  const { columns } = step.options;
  const writes = step.stage.effects?.(step.options).writes ?? [];
  const formulas = columns && typeof columns === 'object' ? Object.entries(columns) : [];
  if (formulas.length < 2 || !formulas.every(([name]) => writes.includes(name))) return [step];
  return formulas.map(([name, formula]) => ({ ...step, options: { ...step.options, columns: { [name]: formula } } }));
}

/** The column and those that prep computes from it. A step that writes several columns at once is not followed. */
async function derivedFrom({ experiment, session, relation }: FittedRun['run'], column: string): Promise<string[]> {
  const steps = experiment.prep.flatMap(columnByColumn);
  const declared = steps.flatMap(({ stage, options }) => stage.effects?.(options).writes ?? []);
  const known = [...new Set([...relation.columns.map(({ name }) => name), ...declared])];
  let derived = [column];
  for (const step of await effectsOf(steps, session)) {
    const written = known.filter((name) => name !== column && step.writes(name));
    const isDerived = written.length === 1 && derived.some((name) => step.reads(name));
    derived = [...derived.filter((name) => !written.includes(name)), ...(isDerived ? written : [])];
  }
  return derived;
}

/** The inputs of the model, in any fold, that are the column or come from it. */
export async function inputsFrom(subject: ScoredRun, column: string): Promise<string[]> {
  const { run } = subject as Partial<FittedRun>;
  const names = run?.experiment.prep.length ? await derivedFrom(run, column) : [column];
  const read = ((await examinedRows(subject))?.folds ?? []).flatMap(({ pipeline, features }) =>
    pipeline ? columnsRead(pipeline, features.columns, subject.registry) : [],
  );
  return names.filter((name) => read.some((one) => one.name === name));
}
