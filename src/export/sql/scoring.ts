import { AssayError } from '../../core/errors.js';
import { type Dialect, nameQuoter, quoteName } from '../../core/sql.js';
import { blendOf, blendOperations, memberOperations, pipelinesIn, scoreCountOf } from '../../core/stage/blend.js';
import type { Pipeline } from '../../core/stage/fitted.js';
import { givesMargins, loadPipeline } from '../../core/stage/pipeline.js';
import type { Registry } from '../../core/stage/registry.js';
import { type ColumnSchema, findColumn } from '../../core/table/columns.js';
import type { ModelData, RowBody, RowModelData } from '../../model/file/data.js';
import { intervalsOf, LIMIT_NAMES } from '../../model/predict/intervals.js';
import { limited } from '../../model/predict/outputs.js';
import { estimatorOperations, featureOperations } from '../operations.js';
import { compileScores } from './estimators.js';
import { double, failure } from './expressions.js';
import { binValue, compileColumns, type FeatureSqlColumn, typedColumns } from './features.js';
import { Query, type QueryPart } from './query.js';
import { sqlMath, sqlResults } from './results.js';
import { storedValue } from './stored.js';

export interface ScoringOptions {
  dialect: Dialect;
  registry: Registry;
  /** The quoted name of a table that has been through the model's prep. */
  from: string;
  /** The columns that are copied to the result. Default: the model's ids. */
  keep?: readonly string[];
  /** For a regression: adds `lower` and `upper`. */
  intervals?: boolean;
  /** Queries for the WITH clause, where `from` is one of them. */
  before?: readonly QueryPart[];
}

function requireCompilable(model: ModelData, registry: Registry): asserts model is RowModelData {
  const { body, traits } = model;
  if (!traits.scoresRows) {
    throw new AssayError(
      'UNSUPPORTED',
      `A ${body.task} cannot be written as SQL: it ${traits.action}, and scores no rows.`,
      {
        hint: `Use \`assay predict MODEL${traits.takesHorizon ? ' --horizon DAYS' : ''}\`.`,
      },
    );
  }
  for (const { stages, estimator } of pipelinesIn((body as RowBody).pipeline)) {
    for (const stage of stages) featureOperations(stage, registry);
    estimatorOperations(estimator, registry);
  }
}

/** The model's body. Throws unless its feature stages and its estimator can be written as SQL. */
export function compilableBody(model: ModelData, registry: Registry): RowBody {
  requireCompilable(model, registry);
  return model.body;
}

/** Starts a query that reads `columns` from a table, given by its quoted name. `kept` names the values of `keep`. */
function readColumns(
  from: string,
  columns: readonly ColumnSchema[],
  keep: readonly string[],
  dialect: Dialect,
): { query: Query; kept: string[]; inputs: FeatureSqlColumn[] } {
  const query = new Query(dialect, from);
  const quote = nameQuoter(dialect);
  const values = columns.map(({ name, type }) => storedValue(quote(name), type) ?? quote(name));
  const read = query.step('read', [...keep.map(quote), ...values]);
  return { query, kept: read.slice(0, keep.length), inputs: typedColumns(columns, read.slice(keep.length), query) };
}

/**
 * The estimator's output: a value, a cluster, or a score for each class. With two classes, the last score is the
 * positive one's.
 */
export function applyPipeline(
  pipeline: Pipeline,
  inputs: readonly FeatureSqlColumn[],
  query: Query,
  registry: Registry,
): readonly string[] {
  const blend = blendOf(pipeline);
  if (blend) {
    const scores = blend.members.flatMap((member) => {
      const outputs = applyPipeline(member.pipeline, inputs, query, registry).slice(-scoreCountOf(blend));
      return compileScores(memberOperations(blend, member), outputs, query);
    });
    return compileScores(blendOperations(blend), scores, query);
  }
  const { stages, features, estimator, offsetColumn } = pipeline;
  const columns = stages.reduce(
    (current, stage) => compileColumns(featureOperations(stage, registry), stage.type, current, query).columns,
    inputs,
  );
  const values = features.map((name, at) => (columns[at]?.name === name ? columns[at] : findColumn(columns, name)).sql);
  const noOffset = failure(`Column "${offsetColumn}" needs a number in every row.`, query.dialect);
  const offset = offsetColumn && `coalesce(${findColumn(inputs, offsetColumn).sql}, ${noOffset})`;
  return compileScores(estimatorOperations(estimator, registry), values, query, offset);
}

/** One SELECT that gives the columns of `assay predict`, from rows that have been through prep. */
export async function scoringSql(model: ModelData, options: ScoringOptions): Promise<string> {
  const { dialect, registry, from, keep = model.id, before } = options;
  requireCompilable(model, registry);
  const { body, traits } = model;
  // Loading checks that the saved state is not damaged.
  await loadPipeline(body.pipeline, registry);
  const { query, kept, inputs } = readColumns(from, body.columns, keep, dialect);
  const scores = applyPipeline(body.pipeline, inputs, query, registry);
  const input = (name: string): string => findColumn(inputs, name).sql;
  const { outputs } = traits.predict(scores, givesMargins(body.pipeline, registry), sqlMath(query), input);
  const results = sqlResults(outputs, dialect);
  if (options.intervals) {
    const { edges, below, above, limits } = intervalsOf(model);
    const [{ sql }] = results;
    const shifted = (by: number[]): string =>
      limited(sqlMath(query), `${sql} + ${binValue(sql, { edges, ties: 'below' }, by.map(double))}`, limits);
    results.push(...[below, above].map((by, at) => ({ name: LIMIT_NAMES[at], sql: shifted(by) })));
  }
  const all = [...keep.map((name, at) => ({ name, sql: kept[at] })), ...results];
  return query.select(
    all.map(({ name, sql }) => `${sql} AS ${quoteName(name, dialect)}`),
    before,
  );
}
