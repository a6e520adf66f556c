// Prediction skips a `trainOnly` stage, so the model must not depend on the columns that such a stage makes or changes.
import { listOf } from '../../core/errors.js';
import { nameQuoter, type Relation, type SqlSession } from '../../core/sql.js';
import type { PrepStep } from '../../core/stage/stage.js';
import { matchColumn } from '../../core/table/columns.js';
import type { RunContext } from '../../experiment/engine.js';
import { effectsOf } from '../../prep/effects/index.js';
import { isAmong, type StepEffects } from '../../prep/effects/step-effects.js';
import { select } from '../../prep/select.js';
import { sort } from '../../prep/sort.js';
import { type BuiltInFinding, builtInCheck } from '../check.js';

/** A column that new rows will lack, or will have with other values, because of the stage `by`. */
interface Unreplayed {
  name: string;
  by: PrepStep;
  isAbsent: boolean;
}

type TrainOnlyFinding = BuiltInFinding<'prep.cannot-predict' | 'prep.train-only-feature'>;

const stageName = ({ path, stage }: PrepStep): string => `${path.join('.')} (${stage.type})`;
const quoted = (columns: readonly Unreplayed[]): string => listOf(columns.map(({ name }) => `"${name}"`));

async function hasNewValues(session: SqlSession, before: Relation, after: Relation, column: string): Promise<boolean> {
  const quote = nameQuoter(session.dialect);
  const values = ({ name }: Relation): string => `SELECT CAST(${quote(column)} AS STRING) AS v FROM ${quote(name)}`;
  return (await session.rows(`SELECT v FROM (${values(after)} EXCEPT ${values(before)}) AS fresh LIMIT 1`)).length > 0;
}

async function madeBy(run: RunContext, at: number, effects: StepEffects): Promise<Unreplayed[]> {
  const { experiment, stages, tables, session } = run;
  const by = experiment.prep[at];
  const [first] = tables.values();
  const input = (by.from === undefined ? stages[at - 1]?.relation : tables.get(by.from)) ?? first;
  const { relation } = stages[at];
  const isDeclared = isAmong(by.stage.effects?.(by.options).writes ?? []);
  const made: Unreplayed[] = [];
  for (const { name } of relation.columns) {
    const isAbsent = !matchColumn(input.columns, name);
    // A query may name a column without changing it, so its values decide.
    if (isAbsent || isDeclared(name) || (effects.writes(name) && (await hasNewValues(session, input, relation, name))))
      made.push({ name, by, isAbsent });
  }
  return made;
}

function renamedBy({ options }: PrepStep, column: Unreplayed): Unreplayed {
  const renames = Object.entries(options.rename as Record<string, string>).map(([name, to]) => ({ name, to }));
  return { ...column, name: matchColumn(renames, column.name)?.to ?? column.name };
}

function cannotPredict(columns: readonly Unreplayed[], reader: string, remedy: string): TrainOnlyFinding {
  return {
    code: 'prep.cannot-predict',
    message: `The saved model cannot predict: ${reader} reads ${quoted(columns)}, which only the trainOnly stage ${stageName(columns[0].by)} makes. ${remedy}`,
    columns: columns.map(({ name }) => name),
  };
}

export const trainOnlyColumns = builtInCheck({
  type: 'train-only-columns',
  summary: 'Finds a model that depends on a column which only a `trainOnly` stage makes or changes.',
  phase: 'prepared',
  findings: {
    'prep.cannot-predict': {
      severity: 'warning',
      meaning:
        'The model, or a later prep stage, reads a column that a `trainOnly` stage makes. Prediction skips that stage, so it will fail.',
      hint: 'If the column only serves to make the label, list it under `ignore`, and mark each stage that reads it `trainOnly`. Otherwise remove `trainOnly`.',
    },
    'prep.train-only-feature': {
      severity: 'serious',
      meaning:
        'A `trainOnly` stage changes the values of a feature. Prediction skips that stage, so the model will get other values than it learned from and was tested on.',
      hint: 'Change the feature in a stage without `trainOnly`.',
    },
  },
  async run({ run, columns: { features } }) {
    const { prep } = run.experiment;
    if (!prep.some(({ trainOnly }) => trainOnly)) return undefined;
    const effects = await effectsOf(prep, run.session);
    let columns: Unreplayed[] = [];
    for (const [at, step] of prep.entries()) {
      // Prediction skips a sort too.
      if (!run.stages[at].isReplayed || step.stage.type === sort.type) continue;
      if (step.trainOnly) columns.push(...(await madeBy(run, at, effects[at])));
      else if (step.stage.type === select.type) columns = columns.map((column) => renamedBy(step, column));
      else {
        const lacking = columns.filter(({ name, isAbsent }) => isAbsent && effects[at].reads(name));
        if (lacking.length > 0)
          return { findings: [cannotPredict(lacking, stageName(step), 'Mark both trainOnly, or neither.')] };
        // A stage that makes a column afresh does so for new rows too.
        columns = columns.filter(({ name }) => !effects[at].writes(name) || effects[at].reads(name));
      }
    }
    const read = features.flatMap(({ name }) => columns.find((column) => column.name === name) ?? []);
    const [absent, changed] = [true, false].map((wanted) => read.filter(({ isAbsent }) => isAbsent === wanted));
    const findings: TrainOnlyFinding[] = [];
    if (absent.length > 0) findings.push(cannotPredict(absent, 'it', 'Add that to "ignore", or remove trainOnly.'));
    if (changed.length > 0) {
      findings.push({
        code: 'prep.train-only-feature',
        message: `The trainOnly stage ${stageName(changed[0].by)} changes ${quoted(changed)}, which the model reads. New rows skip that stage, so the model will get other values than it learned from. Make the change in a stage without trainOnly.`,
        columns: changed.map(({ name }) => name),
      });
    }
    return { findings };
  },
});
