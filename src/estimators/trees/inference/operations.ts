import type { ScoreOperation } from '../../../core/stage/operations.js';
import type { Ensemble } from '../state.js';

declare module '../../../core/stage/operations.js' {
  interface ScoreOperations {
    /** The scores of the ensemble before they are combined: its base, plus a leaf of each tree in order. */
    trees: { ensemble: Ensemble };
  }
}

export function ensembleOperations(ensemble: Ensemble): ScoreOperation[] {
  const combinations: Record<Ensemble['combine'], ScoreOperation[]> = {
    sum: [],
    mean: [{ kind: 'divide', by: ensemble.trees.length }],
    exp: [{ kind: 'inverseLink', link: 'log' }],
    logistic: [{ kind: 'inverseLink', link: 'logit' }],
    softmax: [{ kind: 'softmax' }],
  };
  return [{ kind: 'trees', ensemble }, ...combinations[ensemble.combine]];
}
