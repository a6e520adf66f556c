import type { LearnedTable } from '../../core/stage/declaration.js';
import type { Estimator } from '../../core/stage/estimator.js';
import { ensembleOperations } from './inference/operations.js';
import { loadEnsemble } from './inference/predict.js';
import { describeImportances, type Ensemble } from './state.js';

/** The members that all tree models share. */
export const ensembleTraits = {
  tasks: ['classification', 'regression'],
  accepts: { blanks: true, categories: true, monotone: true },
  extrapolates: false,
  usesWeights: true,
  load: loadEnsemble,
  operations: ensembleOperations,
  describe: (state: Ensemble, names: { features: readonly string[] }): LearnedTable[] => [
    describeImportances(state.importances, names.features),
  ],
} satisfies Partial<Estimator<never, Ensemble>>;
