// Columns of the new rows that the caller wants beside the predictions, though the model's prep drops or renames them.
import { duckName, type Relation, type SqlSession } from '../../core/sql.js';
import { matchColumn } from '../../core/table/columns.js';
import { effectsOf, fateOfOtherColumns } from '../../prep/effects/index.js';
import { select } from '../../prep/select.js';
import type { OpenModel } from '../file/open.js';

/** Each travels under an alias that no stage names, so it cannot change what prep computes. */
export interface CarriedColumn {
  name: string;
  alias: string;
}

/** None if a stage might drop a further column, or be changed by one, as a query with DISTINCT would. */
export async function carriedColumns(
  { steps, inputs, score }: OpenModel,
  names: readonly string[],
  session: SqlSession,
): Promise<CarriedColumn[]> {
  if (!score || names.length === 0 || steps.length === 0) return [];
  const effects = (await effectsOf(steps, session, { replay: true })).map((step, at) =>
    steps[at].stage.type === select.type ? { ...step, others: 'passed' as const } : step,
  );
  if (fateOfOtherColumns(effects, { name: inputs[0].name, isFirst: true }) !== 'passed') return [];
  return [...new Set(names)].map((name, at) => ({ name, alias: `assay carried ${at}` }));
}

/** Gives each carried column its own name, unless the result of prep has a column of that name. */
export async function withCarried(
  result: Relation,
  carried: readonly CarriedColumn[],
  session: SqlSession,
): Promise<Relation> {
  const aliases = carried.map(({ alias }) => alias);
  const own = result.columns.filter(({ name }) => !aliases.includes(name));
  if (own.length === result.columns.length) return result;
  const restored = carried.filter(({ name, alias }) => !matchColumn(own, name) && matchColumn(result.columns, alias));
  const list = [
    ...own.map(({ name }) => duckName(name)),
    ...restored.map(({ name, alias }) => `${duckName(alias)} AS ${duckName(name)}`),
  ];
  const relation = await session.define(
    'assay with carried',
    `SELECT ${list.join(', ')} FROM ${duckName(result.name)}`,
  );
  return { ...relation, columns: relation.columns.map((column, at) => own[at] ?? column) };
}
