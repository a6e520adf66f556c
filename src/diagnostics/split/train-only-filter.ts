// `trainOnly` skips a stage at prediction, and not for the held-out rows, because prep runs before the split.
// So a stage that drops rows leaves the metrics describing other rows than the model will score.

import { counted, isInputFault } from '../../core/errors.js';
import { nameQuoter, type Relation, selectAll } from '../../core/sql.js';
import type { PrepStep } from '../../core/stage/stage.js';
import { type ColumnSchema, isNumeric, isTime, matchColumn } from '../../core/table/columns.js';
import type { Row } from '../../core/table/table.js';
import type { RunContext } from '../../experiment/engine.js';
import { sum } from '../../numeric/stats.js';
import { effectsOf } from '../../prep/effects/index.js';
import type { StepEffects } from '../../prep/effects/step-effects.js';
import { countWhere } from '../../prep/stage-input.js';
import { type BuiltInFinding, builtInCheck, type LoadedRun } from '../check.js';
import { prepareAgain, sourcesOf } from '../leakage/prep-trial.js';

interface Change {
  before: Relation;
  after: Relation;
}

function changeBy({ experiment, stages, tables }: RunContext, at: number): Change {
  const { from } = experiment.prep[at];
  const [first] = tables.values();
  return {
    before: (from === undefined ? stages[at - 1]?.relation : tables.get(from)) ?? first,
    after: stages[at].relation,
  };
}

/** Counts the rows that follow FROM. */
const countOf = async ({ session }: RunContext, from: string): Promise<number> =>
  Number((await session.rows(`SELECT count(*) AS n FROM ${from}`))[0].n);

/** The columns that prep makes the label from, and that are no features. */
function labelSources({ run, columns }: LoadedRun, effects: readonly StepEffects[]): ColumnSchema[] {
  const sources = [columns.label];
  for (let at = effects.length - 1; at >= 0; at--) {
    if (sources.some(({ name }) => effects[at].writes(name)))
      sources.push(...changeBy(run, at).before.columns.filter(({ name }) => effects[at].reads(name)));
  }
  return sources.filter(({ name }) => !matchColumn([columns.label, ...columns.features], name));
}

/** False if the stage drops no row, or only repeats, or only rows whose outcome seems not to be known yet. */
async function picksRows(subject: LoadedRun, at: number, effects: readonly StepEffects[]): Promise<boolean> {
  const { run, columns } = subject;
  const quote = nameQuoter(run.session.dialect);
  const { before, after } = changeBy(run, at);
  const [input, output] = [quote(before.name), quote(after.name)];
  const kept = await countOf(run, output);
  if (kept >= (await countOf(run, input))) return false;
  const read = before.columns.filter(({ name }) => effects[at].reads(name));
  // A status such as "open" says that there is no outcome yet. A range of days past due leaves out known outcomes.
  if (labelSources(subject, effects).some(({ name, type }) => !isNumeric(type) && matchColumn(read, name)))
    return false;
  // The newest rows, and no others, are those that have had no time to go bad.
  for (const { name } of read.filter(
    ({ name, type }) => isTime(type) && matchColumn(after.columns, name)?.type === type,
  )) {
    const [{ older }] = await run.session.rows(
      `SELECT ${countWhere(`${quote(name)} <= assay_newest`)} AS older
       FROM ${input} CROSS JOIN (SELECT max(${quote(name)}) AS assay_newest FROM ${output}) AS newest`,
    );
    if (Number(older) === kept) return false;
  }
  const hasId = columns.id.length > 0 && columns.id.every(({ name }) => matchColumn(before.columns, name));
  const key = (hasId ? columns.id : before.columns).map(({ name }) => quote(name)).join(', ');
  return (await countOf(run, `(SELECT DISTINCT ${key} FROM ${input}) AS different`)) !== kept;
}

/** The last table without and with the stage. If later stages need what it makes, its own input and result. */
async function effectOf(run: RunContext, at: number): Promise<Change> {
  const steps = run.experiment.prep;
  const compile: PrepStep['stage']['compile'] = (_, { input, session }) => ({ sql: selectAll(input, session.dialect) });
  try {
    const skipping = steps.with(at, { ...steps[at], stage: { ...steps[at].stage, compile } });
    return { before: (await prepareAgain(run, skipping, sourcesOf(run))).relation, after: run.relation };
  } catch (error) {
    if (isInputFault(error)) return changeBy(run, at);
    throw error;
  }
}

/** The rows with a label, without and with the stage. A class that the stage drops whole is no label to this model. */
async function labelledRows({ run, columns, data }: LoadedRun, at: number): Promise<number[]> {
  const { before, after } = await effectOf(run, at);
  if (![before, after].every((table) => matchColumn(table.columns, columns.label.name))) return [0, 0];
  const quote = nameQuoter(run.session.dialect);
  const label = quote(columns.label.name);
  // A regression has one kind of label. SQL's IN is avoided, because DuckDB may apply it ahead of a LIMIT in prep.
  const kind = `CAST(${data.classes ? label : `${label} IS NULL`} AS STRING)`;
  const kindsIn = ({ name }: Relation): Promise<Row[]> =>
    run.session.rows(`SELECT ${kind} AS kind, count(${label}) AS n FROM ${quote(name)} GROUP BY 1`);
  const [all, kept] = [await kindsIn(before), await kindsIn(after)];
  const kinds = new Set(kept.map((row) => row.kind));
  return [all, kept].map((rows) => sum(rows.map((row) => (kinds.has(row.kind) ? Number(row.n) : 0))));
}

function remedyFor({ stage, options: { where, any } }: PrepStep): string {
  const isPlain = stage.type === 'filter' && typeof where === 'string' && any === undefined && !/['"\n]/.test(where);
  return isPlain
    ? `remove the stage, and give the split the key "train: ${where}"`
    : 'remove the stage, and give the split a condition under `train`';
}

async function findingsOf(subject: LoadedRun): Promise<BuiltInFinding<'split.held-out-filtered'>[]> {
  const { experiment, session, stages } = subject.run;
  const effects = await effectsOf(experiment.prep, session);
  const findings: BuiltInFinding<'split.held-out-filtered'>[] = [];
  for (const [at, step] of experiment.prep.entries()) {
    if (!step.trainOnly || !stages[at].isReplayed || !(await picksRows(subject, at, effects))) continue;
    const [all, kept] = await labelledRows(subject, at);
    if (kept >= all) continue;
    const name = `${step.path.join('.')} (${step.stage.type})`;
    const message = `The trainOnly stage ${name} runs before the split, so it took held-out rows too: it left out ${counted(all - kept, 'row')} with a label, and kept ${counted(kept, 'row')}. Prediction scores such rows, but the metrics do not cover them. To filter the training side alone, ${remedyFor(step)}.`;
    findings.push({ code: 'split.held-out-filtered', message, subject: name });
  }
  return findings;
}

export const trainOnlyFilter = builtInCheck({
  type: 'train-only-filter',
  summary: 'Finds a `trainOnly` stage that drops held-out rows as well as training rows.',
  phase: 'split',
  findings: {
    'split.held-out-filtered': {
      severity: 'warning',
      meaning:
        'A `trainOnly` stage dropped rows that have a label. Prep runs before the split, so they are missing from the held-out rows too. Prediction will score such rows, and the metrics do not say how well.',
      hint: 'Put the condition under `split.train`. If such rows will never be scored, or their labels cannot be trusted, list the finding under `accept`.',
    },
  },
  async run(subject) {
    const { run, columns, partitions } = subject;
    if (partitions.length === 0 || !run.experiment.prep.some(({ trainOnly }) => trainOnly)) return undefined;
    const key = ['train-only filters', columns, run.experiment.settings.task];
    return { findings: await run.shared(key, () => findingsOf(subject)) };
  },
});
