import type { Estimator, FeatureStage, PlannedColumn, Step } from '../core/stage.js';
import type { Column } from '../core/table.js';
import { isCategorical } from './columns.js';
import { imputer } from './imputer.js';
import { oneHot } from './one-hot.js';
import { standardScaler } from './standard-scaler.js';
import { stringIndexer } from './string-indexer.js';
import { isNotTime, vectorAssembler } from './vector-assembler.js';

type Columns = readonly (PlannedColumn | Column)[];

/** A step that the experiment does not list has no path. */
const added = (stage: FeatureStage): Step<FeatureStage> => ({
  stage,
  options: stage.options.parse({}),
  given: {},
  path: [],
});

/** The stages that leave only numbers: dates go, and text is indexed. Samplers come after these. */
export function stepsToNumbers(columns: Columns): Step<FeatureStage>[] {
  return [
    ...(columns.every(isNotTime) ? [] : [added(vectorAssembler)]),
    ...(columns.some(({ kind }) => kind === 'text') ? [added(stringIndexer)] : []),
  ];
}

/** The stages that give an estimator what it needs. Blanks are provided for even where training has none. */
export function stepsForEstimator(columns: Columns, estimator: Estimator, mayScale: boolean): Step<FeatureStage>[] {
  return [
    ...(!estimator.accepts?.categories && columns.some(isCategorical) ? [added(oneHot)] : []),
    ...(estimator.accepts?.blanks ? [] : [added(imputer)]),
    ...(mayScale && estimator.prefersScaled ? [added(standardScaler)] : []),
  ];
}
