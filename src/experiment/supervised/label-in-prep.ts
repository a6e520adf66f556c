// Prep runs before the split. A feature that it computes from labels, such as each shop's default rate, holds the
// held-out answers. SQL can do that in many ways, so it is found by trial: change some labels, and see what else moves.
import { type ColumnSchema, isNumeric, matchColumn } from '../../core/columns.js';
import { SILENT } from '../../core/context.js';
import { AssayError, listOf } from '../../core/errors.js';
import { quoteName, type Relation, type SqlSession, selectAll } from '../../core/sql.js';
import type { PrepStep } from '../../core/stage.js';
import { runPrep } from '../../prep/run.js';
import { freshName } from '../../prep/workspace.js';
import type { Job } from '../engine.js';
import type { SupervisedColumns } from './columns.js';

/** Sums of doubles differ this much with the order of the rows. */
const ROUNDING = 1e-10;

/** The second commonest label becomes the commonest, which leaves a filter on blank or odd labels as it was. */
async function withOtherLabels(session: SqlSession, source: Relation, label: ColumnSchema): Promise<Relation> {
  const quote = (name: string): string => quoteName(name, session.dialect);
  const [table, value] = [quote(source.name), quote(label.name)];
  const ranked = (place: number): string =>
    `(SELECT ${value} FROM ${table} WHERE ${value} IS NOT NULL GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT 1 OFFSET ${place})`;
  const list = source.columns.map((column) =>
    column === label
      ? `CASE WHEN ${value} = ${ranked(1)} THEN ${ranked(0)} ELSE ${value} END AS ${value}`
      : quote(column.name),
  );
  const { name } = await session.define(freshName(session), `SELECT ${list.join(', ')} FROM ${table}`);
  return { name, columns: source.columns };
}

/** The number of rows, then a total for each feature. */
async function totalsOf(session: SqlSession, { name }: Relation, features: readonly ColumnSchema[]): Promise<number[]> {
  const totals = features.map(({ name, type }) => {
    const value = quoteName(name, session.dialect);
    return `sum(abs(CAST(${isNumeric(type) ? value : `hash(${value}) % 1009`} AS DOUBLE)))`;
  });
  const list = ['count(*)', ...totals].map((total, at) => `${total} AS total${at}`);
  const [row] = await session.rows(`SELECT ${list.join(', ')} FROM ${quoteName(name, session.dialect)}`);
  return list.map((_, at) => Number(row[`total${at}`]));
}

/** The same stages, of which the first to give the label gives other labels. */
function changingNewLabel(steps: readonly PrepStep[], name: string): PrepStep[] {
  let isDone = false;
  return steps.map((step) => {
    const compile: PrepStep['stage']['compile'] = async (options, context) => {
      const output = await step.stage.compile(options, context);
      if (isDone) return output;
      const { session } = context;
      const result = await session.define(freshName(session), output.sql);
      const label = matchColumn(result.columns, name);
      if (!label) return output;
      isDone = true;
      return { ...output, sql: selectAll(await withOtherLabels(session, result, label), session.dialect) };
    };
    return { ...step, stage: { ...step.stage, compile } };
  });
}

function isMentioned(name: string, written: unknown): boolean {
  if (typeof written !== 'string') return Object.values(written ?? {}).some((part) => isMentioned(name, part));
  return new RegExp(`(?<!\\w)${name.replace(/[^\p{L}\p{N}_]/gu, '.')}(?!\\w)`, 'isu').test(written);
}

async function featuresFromLabel(job: Job, { label, features }: SupervisedColumns): Promise<string[]> {
  const { session, experiment } = job;
  const { data, prep, timezone } = experiment.settings;
  const sources = new Map(Object.keys(data).map((name) => [name, job.tables.get(name) as Relation]));
  const [[name, main]] = sources;
  const given = matchColumn(main.columns, label.name);
  // Labels in a further table, such as last year's loans, need not be the ones that are held out.
  if (!isMentioned(label.name, prep) || (!given && sources.size > 1)) return [];
  try {
    if (given) sources.set(name, await withOtherLabels(session, main, given));
    const steps = given ? experiment.prep : changingNewLabel(experiment.prep, label.name);
    const { relation } = await runPrep(steps, sources, { session, timezone, ...SILENT });
    const [rows, ...before] = await totalsOf(session, job.relation, features);
    const [rowsAfter, ...after] = await totalsOf(session, relation, features);
    const hasMoved = (_: unknown, at: number): boolean => Math.abs(after[at] - before[at]) > ROUNDING * before[at];
    return rows === rowsAfter ? features.filter(hasMoved).map((feature) => feature.name) : [];
  } catch (error) {
    // The user's prep need not work on labels that the data never had.
    if (error instanceof AssayError && ['INVALID_SQL', 'INVALID_DATA', 'TOO_FEW_ROWS'].includes(error.code)) return [];
    throw error;
  }
}

export async function warnOfLabelInPrep(job: Job, columns: SupervisedColumns): Promise<void> {
  if (job.experiment.prep.length === 0) return;
  const names = await job.shared(['label in prep', columns], () => featuresFromLabel(job, columns));
  if (names.length === 0) return;
  job.context.warn(
    `Possible leak: prep computes ${listOf(names.map((name) => `"${name}"`))} from the label "${columns.label.name}", held-out rows included, which flatters the metrics. Take such figures from a table of earlier rows, or leave the category to the model.`,
  );
}
