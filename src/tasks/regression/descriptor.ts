import { z } from 'zod';
import type { TaskDescriptor } from '../../experiment/engine.js';
import { heldOutTables } from '../../experiment/split.js';
import type { RunDetails } from '../../runs/store/details.js';
import { supervisedModelling } from '../supervised/descriptor.js';
import { diagnosisTables } from '../supervised/diagnose.js';
import { regressionModel } from './model.js';
import { regressionView } from './report.js';
import type { RegressionDetails } from './result.js';

const limits = z
  .strictObject({
    min: z.number().optional().describe('A lower prediction is raised to this.'),
    max: z.number().optional().describe('A higher prediction is lowered to this.'),
  })
  .refine(
    ({ min, max }) => min !== undefined || max !== undefined,
    'Give `min`, `max` or both. For no limits, write `limits: none`.',
  )
  .refine(({ min, max }) => min === undefined || max === undefined || min < max, '`min` must be below `max`.');

const keys = {
  limits: z
    .union([z.literal('none'), limits])
    .optional()
    .describe(
      'The least and the greatest prediction. Default: `gbt`, `gam`, `mlp`, `auto` and `blend` stop at 0 where all training labels have one sign.',
    ),
};

export const regression: TaskDescriptor<typeof keys, RunDetails<RegressionDetails>> = {
  keys,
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
