import { AssayError } from '../../core/errors.js';
import { type Dialect, nameQuoter, quoteName } from '../../core/sql.js';
import { blendOf, blendOperations, memberOperations, pipelinesIn, scoreCountOf } from '../../core/stage/blend.js';
import type { Pipeline } from '../../core/stage/fitted.js';
import { givesMargins, loadPipeline } from '../../core/stage/pipeline.js';
import type { Registry } from '../../core/stage/registry.js';
import { type ColumnSchema, findColumn } from '../../core/table/columns.js';
import type { ModelData, RowBody } from '../../model/file/data.js';
import { intervalsOf, LIMIT_NAMES } from '../../model/predict/intervals.js';
import { estimatorOperations, featureOperations } from '../operations.js';
import { compileScores } from './estimators.js';
import { double, failure } from './expressions.js';
import { binValue, compileColumns, type FeatureSqlColumn, typedColumns } from './features.js';
import { Query, type QueryPart } from './query.js';
import { classResults, clusterResults, type SqlResult } from './results.js';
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

/** The model's body, once it is known that its feature stages and estimator can be compiled. */
export function compilableBody({ body }: ModelData, registry: Registry): RowBody {
  if (body.task === 'forecast') {
    throw new AssayError(
      'UNSUPPORTED',
      'A forecast cannot be written as SQL: it continues a series, and scores no rows.',
      {
        hint: 'Use `assay predict MODEL --horizon DAYS`.',
      },
    );
  }
  for (const { stages, estimator } of pipelinesIn(body.pipeline)) {
    for (const stage of stages) featureOperations(stage, registry);
    estimatorOperations(estimator, registry);
  }
  return body;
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

/** The estimator's output: a value, a cluster, or a score for each class. Of two classes, the last is the positive one's. */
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

function resultsOf(body: RowBody, scores: readonly string[], registry: Registry, query: Query): SqlResult[] {
  if (body.task === 'classification') return classResults(body, scores, givesMargins(body.pipeline, registry), query);
  if (body.task === 'clustering') return clusterResults(body, scores[0], query.dialect);
  return [{ name: 'prediction', sql: scores[0] }];
}

/** One SELECT that gives the columns of `assay predict`, from rows that have been through prep. */
export async function scoringSql(model: ModelData, options: ScoringOptions): Promise<string> {
  const { dialect, registry, from, keep = model.id, before } = options;
  const body = compilableBody(model, registry);
  // Loading refuses damaged state.
  await loadPipeline(body.pipeline, registry);
  const { query, kept, inputs } = readColumns(from, body.columns, keep, dialect);
  const results = resultsOf(body, applyPipeline(body.pipeline, inputs, query, registry), registry, query);
  if (options.intervals) {
    const { edges, below, above } = intervalsOf(body);
    const [{ sql }] = results;
    const shifted = (by: number[]): string => `${sql} + ${binValue(sql, { edges, ties: 'below' }, by.map(double))}`;
    results.push(...[below, above].map((by, at) => ({ name: LIMIT_NAMES[at], sql: shifted(by) })));
  }
  const all = [...keep.map((name, at) => ({ name, sql: kept[at] })), ...results];
  return query.select(
    all.map(({ name, sql }) => `${sql} AS ${quoteName(name, dialect)}`),
    before,
  );
}
