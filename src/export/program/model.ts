// Translates a whole model into steps.

import { listOf } from '../../core/errors.js';
import { blendOf, blendOperations, memberOperations, pipelinesIn, scoreCountOf } from '../../core/stage/blend.js';
import type { Pipeline } from '../../core/stage/fitted.js';
import { requireNumbers } from '../../core/stage/operations.js';
import { givesMargins, loadPipeline } from '../../core/stage/pipeline.js';
import type { Registry } from '../../core/stage/registry.js';
import { type ColumnSchema, findColumn } from '../../core/table/columns.js';
import type { ModelData, RowBody, RowModelData } from '../../model/file/data.js';
import { estimatorOperations, featureOperations } from '../operations.js';
import { isLongInteger, type ProgramColumn, writeColumns } from './columns.js';
import { cannotWrite, type Program } from './program.js';
import { type ProgramResult, programMath, programResults } from './results.js';
import { writeScores } from './scores.js';

/** Refuses a model that scores no rows, or that has prep. */
export function requireExportable(model: ModelData, program: Pick<Program, 'format'>): asserts model is RowModelData {
  const { body, prep, traits } = model;
  if (!traits.scoresRows)
    throw cannotWrite(
      `A ${body.task}`,
      program,
      `It ${traits.action}, and scores no rows. Use \`assay predict MODEL\`.`,
    );
  const types = [...new Set(prep.filter(({ trainOnly }) => !trainOnly).map(({ type }) => `"${type}"`))];
  if (types.length === 0) return;
  throw cannotWrite(
    `The prep ${types.length > 1 ? 'stages' : 'stage'} ${listOf(types)}`,
    program,
    'Export with --format sql, which includes prep; mark a stage trainOnly if it only chooses the training rows; or train on the prepared table.',
  );
}

/** The model's columns. A column of integers that are too long for a double is read as text, as it was in training. */
function inputColumns({ columns, pipeline }: RowBody, program: Program, registry: Registry): ColumnSchema[] {
  const long = pipelinesIn(pipeline)
    .flatMap(({ stages }) => stages.flatMap((stage) => featureOperations(stage, registry, program.format)))
    .flatMap((operation) => (operation.kind === 'lookup' ? operation.columns : []))
    .filter(({ categories }) => categories.some(isLongInteger))
    .map(({ name }) => name);
  return columns.map((column) =>
    column.type === 'integer' && long.includes(column.name) ? { name: column.name, type: 'text' } : column,
  );
}

/** `logOdds` are the scores before their sigmoid, if they end in one. */
function writePipeline(
  pipeline: Pipeline,
  inputs: readonly ProgramColumn[],
  program: Program,
  registry: Registry,
): { scores: readonly string[]; logOdds?: readonly string[] } {
  const blend = blendOf(pipeline);
  if (blend) {
    const scoresOfMembers = blend.members.map((member) => {
      const { scores: outputs } = writePipeline(member.pipeline, inputs, program, registry);
      return writeScores(memberOperations(blend, member), outputs.slice(-scoreCountOf(blend)), program);
    });
    return { scores: writeScores(blendOperations(blend), scoresOfMembers.flat(), program) };
  }
  const { stages, features, estimator, offsetColumn } = pipeline;
  const operations = stages.flatMap((stage) => featureOperations(stage, registry, program.format));
  const columns = writeColumns(operations, inputs, program);
  const values = features.map(
    (name, at) => requireNumbers(columns[at]?.name === name ? columns[at] : findColumn(columns, name)).value,
  );
  const offset = offsetColumn && findColumn(inputs, offsetColumn).value;
  if (offset) program.failIf(program.step('IsNaN', offset), `Column "${offsetColumn}" needs a number in every row.`);
  const scoring = estimatorOperations(estimator, registry, program.format);
  const last = scoring.at(-1);
  if (last?.kind !== 'inverseLink' || last.link !== 'logit')
    return { scores: writeScores(scoring, values, program, offset) };
  const logOdds = writeScores(scoring.slice(0, -1), values, program, offset);
  return { scores: writeScores([last], logOdds, program), logOdds };
}

/**
 * Adds the steps that compute the columns of `assay predict`. Throws an error that names any stage that cannot be
 * exported.
 */
export async function writeModel(
  model: ModelData,
  program: Program,
  registry: Registry,
): Promise<{ columns: ColumnSchema[]; results: ProgramResult[] }> {
  requireExportable(model, program);
  const { body, traits } = model;
  const columns = inputColumns(body, program, registry);
  for (const { estimator } of pipelinesIn(body.pipeline)) estimatorOperations(estimator, registry, program.format);
  // Loading checks that the saved state is not damaged.
  await loadPipeline(body.pipeline, registry);
  const inputs = columns.map((column): ProgramColumn => {
    const { name, type } = column;
    return {
      name,
      kind: type === 'integer' ? 'number' : type === 'boolean' ? 'text' : type,
      value: program.input(column),
    };
  });
  const { scores, logOdds } = writePipeline(body.pipeline, inputs, program, registry);
  for (const score of scores) {
    const isInRange = program.step('Less', program.step('Abs', score), Number.POSITIVE_INFINITY);
    program.failIf(program.step('Not', isInRange), 'The model gives no finite number for a row. Check its units.');
  }
  const input = (name: string): string => findColumn(inputs, name).value;
  const { outputs } = traits.predict(
    scores,
    givesMargins(body.pipeline, registry),
    programMath(program, logOdds?.at(-1)),
    input,
  );
  return { columns, results: programResults(outputs) };
}
