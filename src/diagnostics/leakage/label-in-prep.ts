// Prep runs before the split. A feature that it computes from labels, such as each shop's default rate, holds the
// held-out answers, and rows that it picks by their label give the held-out rows a false mix of classes.
// SQL can do either in many ways, so they are found by trial: change some labels, and see what else changes.

import { counted, listOf } from '../../core/errors.js';
import { nameQuoter, quoteName, type Relation, type SqlSession, selectAll } from '../../core/sql.js';
import type { PrepStep } from '../../core/stage/stage.js';
import { type ColumnSchema, matchColumn } from '../../core/table/columns.js';
import type { RunContext } from '../../experiment/engine.js';
import { computesWithAll, effectsOf, namesColumn } from '../../prep/effects/index.js';
import { originalOf, type TracedColumn } from '../../prep/effects/lineage.js';
import { freshName } from '../../prep/stage-input.js';
import { type BuiltInFinding, builtInCheck, type LoadedRun } from '../check.js';
import { lineageOf } from '../columns/lineage.js';
import { leakageFinding } from './findings.js';
import { asNumberSql, failedOnAlteredData, prepareAgain, sourcesOf, withValuesOf } from './prep-trial.js';
import { fromSettledLabels } from './settled-labels.js';

/** Sums of doubles differ this much with the order of the rows. */
const ROUNDING = 1e-10;

/** Prep has changed the mix of two classes when it keeps one at this many times the rate of the other. */
const UNEVEN_RATE = 1.25;

/** The two commonest labels, with their row counts before and after prep. Labels that prep keeps come first. */
function labelCountsSql(
  { session, relation }: RunContext,
  source: Relation,
  label: ColumnSchema,
  prepared: string,
): string {
  const quote = nameQuoter(session.dialect);
  const countsIn = ({ name }: Relation, column: string): string =>
    `SELECT ${quote(column)} AS label, count(*) AS n FROM ${quote(name)} WHERE ${quote(column)} IS NOT NULL GROUP BY 1`;
  return `SELECT given.label, given.n AS rows_before, kept.n AS rows_after
    FROM (${countsIn(source, label.name)}) AS given LEFT JOIN (${countsIn(relation, prepared)}) AS kept
    ON CAST(given.label AS STRING) = CAST(kept.label AS STRING)
    ORDER BY kept.n IS NULL, given.n DESC, given.label LIMIT 2`;
}

/** Changes the second commonest label into the commonest. A filter on blank or rare labels then still keeps the same rows. */
class LabelChange {
  /** The quoted name of the table of the two labels, once they are changed. */
  pair?: string;

  /** `prepared` is the label's name after prep. */
  constructor(
    private readonly run: RunContext,
    private readonly prepared: string,
  ) {}

  async applyTo(source: Relation, label: ColumnSchema): Promise<Relation> {
    const { session } = this.run;
    const quote = nameQuoter(session.dialect);
    const pair = await session.define(freshName(session), labelCountsSql(this.run, source, label, this.prepared), {
      keep: true,
    });
    this.pair = quote(pair.name);
    const ranked = (place: number): string =>
      `(SELECT label FROM ${this.pair} ORDER BY rows_before DESC, label LIMIT 1 OFFSET ${place})`;
    const value = quote(label.name);
    const changed = `CASE WHEN ${value} = ${ranked(1)} THEN ${ranked(0)} ELSE ${value} END`;
    return withValuesOf(this.run, source, label, changed);
  }

  /** The same stages, except that the one that makes the label makes the changed label. */
  applyIn(steps: readonly PrepStep[], { name, step: maker }: TracedColumn): PrepStep[] {
    return steps.map((step, at) => {
      if (at !== maker) return step;
      const compile: PrepStep['stage']['compile'] = async (options, context) => {
        const output = await step.stage.compile(options, context);
        const { session } = context;
        const result = await session.define(freshName(session), output.sql);
        const label = matchColumn(result.columns, name);
        return label ? { ...output, sql: selectAll(await this.applyTo(result, label), session.dialect) } : output;
      };
      return { ...step, stage: { ...step.stage, compile } };
    });
  }
}

/** The number of rows, then a total for each feature. */
async function totalsOf(session: SqlSession, { name }: Relation, features: readonly ColumnSchema[]): Promise<number[]> {
  const totals = features.map((column) => `sum(abs(${asNumberSql(column, session.dialect)}))`);
  const list = ['count(*)', ...totals].map((total, at) => `${total} AS total${at}`);
  const [row] = await session.rows(`SELECT ${list.join(', ')} FROM ${quoteName(name, session.dialect)}`);
  return list.map((_, at) => Number(row[`total${at}`]));
}

type LabelFinding = BuiltInFinding<'leak.label-in-prep' | 'split.picked-by-label'>;

async function unevenMix(session: SqlSession, pair: string, label: string): Promise<LabelFinding[]> {
  const classes = await session.rows(
    `SELECT * FROM ${pair} WHERE rows_after IS NOT NULL ORDER BY rows_before DESC, label`,
  );
  const rates = classes.map((row) => Number(row.rows_after) / Number(row.rows_before));
  if (classes.length < 2 || Math.max(...rates) < UNEVEN_RATE * Math.min(...rates)) return [];
  const changes = classes.map(
    (row) =>
      `"${row.label}" goes from ${counted(Number(row.rows_before), 'row')} to ${counted(Number(row.rows_after), 'row')}`,
  );
  const message = `Prep picks rows by the label "${label}": ${changes.join(', and ')}. The held-out rows then have that mix too, so precision, accuracy and the probabilities will not hold on new data. To balance classes, use \`sampling\`, which changes training rows alone.`;
  return [{ code: 'split.picked-by-label', message, columns: [label] }];
}

const leakFinding = (features: readonly ColumnSchema[], label: string): LabelFinding => ({
  code: 'leak.label-in-prep',
  message: `Possible leak: prep computes ${listOf(features.map(({ name }) => `"${name}"`))} from the label "${label}". That includes the labels of held-out rows, so the metrics are too optimistic. Remove the feature, or compute it from a table of earlier rows. For the mean label of a category, use the stage target-encoder.`,
  columns: features.map(({ name }) => name),
});

async function findingsByTrial({ run, columns, data }: LoadedRun): Promise<LabelFinding[]> {
  const { label, features } = columns;
  const { session, experiment } = run;
  const sources = sourcesOf(run);
  const lineage = await lineageOf(run);
  // The label is changed where it first appears, under whatever name and in whichever source.
  const origin = originalOf(lineage.get(label.name) as TracedColumn);
  const [name] = origin.how === 'given' ? origin.sources : sources.keys();
  const main = sources.get(name) as Relation;
  const given = matchColumn(main.columns, origin.name);
  const effects = await effectsOf(experiment.prep, session);
  // In an expression, a table's name stands for its whole row, and so can reach the label too.
  const names = [label.name, origin.name, ...run.tables.keys()];
  if (!names.some((one) => namesColumn(effects, one)) && !computesWithAll(effects)) return [];
  // The check for look-ahead covers the labels of snapshots.
  if (!given && sources.size > 1 && run.roles?.snapshots) return [];
  const made = features.filter((feature) => originalOf(lineage.get(feature.name) as TracedColumn).how !== 'given');
  const unchecked = (why: string): LabelFinding[] => {
    const columns = made.map((feature) => feature.name);
    const message = `Assay could not check whether prep computes ${listOf(columns)} from the label: ${why}.`;
    return made.length > 0 ? [leakageFinding('leak.not-checked', message, { subject: 'label-in-prep', columns })] : [];
  };
  try {
    const change = new LabelChange(run, label.name);
    if (given) sources.set(name, await change.applyTo(main, given));
    const steps = given ? experiment.prep : change.applyIn(experiment.prep, origin);
    const { relation } = await prepareAgain(run, steps, sources);
    const [rows, ...before] = await totalsOf(session, run.relation, features);
    const [rowsAfter, ...after] = await totalsOf(session, relation, features);
    if (rows !== rowsAfter) {
      const picked = data.classes && change.pair ? await unevenMix(session, change.pair, label.name) : [];
      return picked.length > 0 ? picked : unchecked('with other labels, it keeps other rows');
    }
    const moved = features.filter((_, at) => Math.abs(after[at] - before[at]) > ROUNDING * before[at]);
    const fair = moved.length > 0 ? await fromSettledLabels(run, columns, moved, relation) : [];
    const leaks = moved.filter((feature) => !fair.includes(feature));
    return leaks.length > 0 ? [leakFinding(leaks, label.name)] : [];
  } catch (error) {
    if (failedOnAlteredData(error)) return unchecked('it fails with other labels');
    throw error;
  }
}

export const labelInPrep = builtInCheck({
  type: 'label-in-prep',
  summary: 'Finds prep that computes a feature from the label, or that picks rows by their label.',
  phase: 'prepared',
  findings: {
    'leak.label-in-prep': {
      severity: 'serious',
      meaning:
        'Prep computes a feature from the label. Prep runs before the split, so the feature holds the answers of the held-out rows, and the metrics are too optimistic.',
      hint: 'Compute such figures from a table of earlier rows, or give the category itself to the model.',
    },
    'split.picked-by-label': {
      severity: 'serious',
      meaning:
        'Prep keeps a larger share of one class than of another. The held-out rows then have a false mix of classes, so precision, accuracy and the probabilities will not hold on new data.',
      hint: 'To balance classes, use `sampling`, which changes only the training rows.',
    },
  },
  async run(subject) {
    const { run, columns, data } = subject;
    if (run.experiment.prep.length === 0) return undefined;
    return { findings: await run.shared(['label in prep', columns, data.classes], () => findingsByTrial(subject)) };
  },
});
