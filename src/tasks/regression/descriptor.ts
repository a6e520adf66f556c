import type { NoKeys, TaskDescriptor } from '../../experiment/engine.js';
import { heldOutTables } from '../../experiment/split.js';
import type { RunDetails } from '../../runs/store/details.js';
import { supervisedModelling } from '../supervised/descriptor.js';
import { diagnosisTables } from '../supervised/diagnose.js';
import { regressionModel } from './model.js';
import { regressionView } from './report.js';
import type { RegressionDetails } from './result.js';
export const regression: TaskDescriptor<NoKeys, RunDetails<RegressionDetails>> = {
  keys: {},
  borrowedKeys: ['weight', 'level', 'tune', 'importance', 'reasons', 'evaluate', 'diagnose'],
  keysWithoutEffect: ['diagnose', 'evaluate'],
  modelling: supervisedModelling('regression'),
  model: regressionModel,
  outputTables: (experiment) => [
    ...heldOutTables(experiment.settings.split),
    ...diagnosisTables(experiment),
    ...(experiment.settings.tune ? ['trials'] : []),
  ],
  ...regressionView,
};
