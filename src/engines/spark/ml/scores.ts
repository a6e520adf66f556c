import type { Pipeline } from '../../../core/stage/fitted.js';
import { estimatorOperations } from '../../../export/operations.js';
import { compileScores } from '../../../export/sql/estimators.js';
import { applyPipeline } from '../../../export/sql/scoring.js';
import type { Message } from '../connect/protocol.js';
import { type Frame, featuresOf, queryOf } from '../features/frame.js';
import { expression, project, query } from '../session.js';
import type { RemoteFit } from './estimator.js';
import { assemble, vectorAsArray } from './mllib.js';

type Estimation = Pick<Pipeline, 'features' | 'estimator'>;

/**
 * The frame's columns `kept`, and an array `scores`: a value, a cluster, or one score a class.
 * Of two classes, the first's may be left out.
 */
export function compiledScores(frame: Frame, { features, estimator }: Estimation, kept: readonly string[]): Message {
  const { query: steps, columns, carried } = queryOf(frame);
  const inQuery = (name: string): string =>
    carried[name] ?? columns[frame.columns.findIndex(({ sql }) => sql === name)].sql;
  const values = featuresOf(frame, features).map(({ sql }) => inQuery(sql));
  const scores = compileScores(estimatorOperations(estimator, frame.registry), values, steps, carried.shift);
  return query(steps.select([...kept.map((name) => `${inQuery(name)} AS ${name}`), `array(${scores}) AS scores`], []));
}

/** Like `compiledScores`, for a frame that has been through no stage yet. */
export function pipelineScores(frame: Frame, pipeline: Pipeline, kept: readonly string[]): Message {
  const { query: steps, columns, carried } = queryOf(frame);
  const { offsetColumn: name } = pipeline;
  const offset = name === undefined ? [] : [{ name, kind: 'number' as const, sql: carried.shift }];
  const scores = applyPipeline(pipeline, [...columns, ...offset], steps, frame.registry);
  return query(steps.select([...kept.map((name) => `${carried[name]} AS ${name}`), `array(${scores}) AS scores`], []));
}

/** Like `compiledScores`, from MLlib's own model. `output` is a column that the model adds. */
export function nativeScores(
  { model, slots }: RemoteFit,
  table: string,
  output: 'prediction' | 'probability' | 'rawPrediction',
  kept: readonly string[],
): Message {
  const scored = model.transform(assemble(table, slots, Object.fromEntries(kept.map((sql) => [sql, { sql }]))));
  const scores = output === 'prediction' ? expression('array(prediction) AS scores') : vectorAsArray(output, 'scores');
  return project(scored, [...kept.map(expression), scores]);
}
