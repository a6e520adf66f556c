import { scorecardTables } from '../../diagnostics/review/bins.js';
import type { Experiment, TaskDescriptor } from '../../experiment/engine.js';
import { samplingKey } from '../../experiment/schema.js';
import { heldOutTables } from '../../experiment/split.js';
import { woe } from '../../features/woe/index.js';
import { policyOf } from '../../metrics/policy.js';
import type { RunDetails } from '../../runs/store/details.js';
import { supervisedModelling } from '../supervised/descriptor.js';
import { diagnosisTables } from '../supervised/diagnose.js';
import { supervisedKeys } from '../supervised/keys.js';
import { decisionKeys } from './keys.js';
import { classificationModel } from './model.js';
import { classificationView } from './report.js';
import type { ClassificationDetails } from './result.js';

const keys = { ...samplingKey, ...supervisedKeys, ...decisionKeys };

const moneyTables = (settings: Experiment['settings']): string[] => [
  ...(policyOf(settings).costs ? ['profit'] : []),
  ...(settings.evaluate?.amount === undefined ? [] : ['losses']),
  ...(settings.evaluate?.baseline === undefined ? [] : ['swaps', 'swapped']),
];

function outputTables(experiment: Experiment): string[] {
  const { settings, features = [], model } = experiment;
  const { split, tune } = settings;
  const hasBins =
    features.some(({ stage }) => stage.type === woe.type) || (model !== undefined && 'pointsScale' in model.stage);
  return [
    ...heldOutTables(split),
    ...(tune ? ['trials'] : []),
    ...(hasBins ? ['scorecard'] : []),
    ...scorecardTables(experiment),
    ...(split?.type === 'none' ? [] : ['gains', 'approvals', ...moneyTables(settings)]),
    ...(split?.type !== 'none' && settings.grades ? ['grades'] : []),
    ...(split?.type !== 'none' && settings.protected ? ['fairness'] : []),
    ...diagnosisTables(experiment),
  ];
}

export const classification: TaskDescriptor<typeof keys, RunDetails<ClassificationDetails>> = {
  keys,
  keysWithoutEffect: ['diagnose', 'evaluate'],
  modelling: supervisedModelling('classification'),
  model: classificationModel,
  outputTables,
  ...classificationView,
};
