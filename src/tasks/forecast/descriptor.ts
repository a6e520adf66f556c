import type { Experiment, TaskDescriptor } from '../../experiment/engine.js';
import { heldOutTables } from '../../experiment/split.js';
import type { RunDetails } from '../../runs/store/details.js';
import { forecastKeys } from './keys.js';
import { forecastModel } from './model.js';
import { forecastView } from './report.js';
import type { ForecastDetails } from './result.js';

function outputTables({ settings: { split, holidays } }: Experiment): string[] {
  return ['forecast', 'intervals', ...heldOutTables(split), 'series', ...(holidays ? ['holidays_used'] : [])];
}

export const forecast: TaskDescriptor<typeof forecastKeys, RunDetails<ForecastDetails>> = {
  keys: forecastKeys,
  modelling: {
    splits: ['backtest', 'none'],
    crossValidation: 'backtest',
    requiredKeys: ['label', 'time', 'horizon'],
    defaultModel: 'auto',
    modelKinds: ['forecaster', 'estimator'],
    featureKinds: ['forecast-feature', 'feature'],
    estimatorTask: 'regression',
  },
  model: forecastModel,
  readsOnlyNamedColumns: true,
  outputTables,
  runLoop: async () => (await import('./task.js')).forecastTask,
  ...forecastView,
};
