// The tasks that save models. Prediction loads this list, so nothing in it may import training code.
import type { TaskModel } from '../model/task-model.js';
import { classificationModel } from './classification/model.js';
import { clusteringModel } from './clustering/model.js';
import { forecastModel } from './forecast/model.js';
import { regressionModel } from './regression/model.js';

export const TASK_MODELS: readonly TaskModel[] = [classificationModel, regressionModel, forecastModel, clusteringModel];
