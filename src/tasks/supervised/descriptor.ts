// What the descriptors of classification and regression share.
import type { Modelling } from '../../experiment/engine.js';
import { ROW_SPLITS } from '../../experiment/split.js';

export const supervisedModelling = (estimatorTask: Modelling['estimatorTask']): Modelling => ({
  splits: ROW_SPLITS,
  crossValidation: 'kfold',
  requiredKeys: ['label'],
  defaultModel: 'gbt',
  modelKinds: ['estimator', 'combiner'],
  featureKinds: ['feature'],
  estimatorTask,
});
