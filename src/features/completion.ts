import type { PlannedColumn } from '../core/stage/declaration.js';
import type { Estimator } from '../core/stage/estimator.js';
import type { FeatureStage } from '../core/stage/feature.js';
import type { Step } from '../core/stage/stage.js';
import type { Column } from '../core/table/table.js';
import { isCategorical } from './columns.js';
import { imputer } from './imputer.js';
import { oneHot } from './one-hot.js';
import type { StageOperations } from './stage-operations.js';
import { standardScaler } from './standard-scaler.js';
import { stringIndexer } from './string-indexer.js';
import { isNotTime, vectorAssembler } from './vector-assembler.js';
import { unbinned } from './woe/completion.js';
import { woe } from './woe/index.js';

type Columns = readonly (PlannedColumn | Column)[];

/** A step that the experiment does not list has no path. */
const added = (stage: FeatureStage, options = {}): Step<FeatureStage> => ({
  stage,
  options: stage.options.parse(options),
  given: {},
  path: [],
});

/** The first stages, where the experiment lists none. */
export const defaultSteps = (estimator?: Estimator): Step<FeatureStage>[] =>
  estimator?.accepts?.onlyWoe ? [added(woe)] : [];

/** The stages that leave only numbers: dates go, and text is indexed. Samplers come after these. */
export function stepsToNumbers(columns: Columns): Step<FeatureStage>[] {
  return [
    ...(columns.every(isNotTime) ? [] : [added(vectorAssembler)]),
    ...(columns.some(({ kind }) => kind === 'text') ? [added(stringIndexer)] : []),
  ];
}

/**
 * The stages that give an estimator what it needs. They fill blanks even if training has none, because new rows may.
 */
export function stepsForEstimator(
  columns: Columns,
  estimator: Estimator,
  mayScale: boolean,
  before: readonly StageOperations[],
): Step<FeatureStage>[] {
  if (estimator.accepts?.onlyWoe) {
    const rest = unbinned(
      columns.map(({ name }) => name),
      before,
    );
    return rest.length ? [added(woe, { columns: rest })] : [];
  }
  return [
    ...(!estimator.accepts?.categories && columns.some(isCategorical) ? [added(oneHot)] : []),
    ...(estimator.accepts?.blanks ? [] : [added(imputer)]),
    ...(mayScale && estimator.prefersScaled ? [added(standardScaler)] : []),
  ];
}
