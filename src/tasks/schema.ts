// The schema of an experiment: the keys that all tasks share, then those that each task declares.

import { z } from 'zod';
import type { CustomMetric } from '../core/stage/custom-metric.js';
import type { Plugin } from '../core/stage/stage.js';
import type { TaskName } from '../core/task.js';
import type { TaskCatalog } from '../experiment/engine.js';
import { commonKeys, modelKeys } from '../experiment/schema.js';
import { type DESCRIPTORS, TASKS } from './index.js';
import { TASK_MODELS } from './models.js';

type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;
type TaskKeys = Intersection<(typeof DESCRIPTORS)[TaskName]['keys']>;

const taskKeys: TaskKeys = Object.assign({}, ...Object.values(TASKS).map(({ keys }) => keys));

export const experimentSchema = z.strictObject({ ...commonKeys, ...modelKeys, ...taskKeys });

/** An experiment as it is written. */
export type ExperimentConfig = z.input<typeof experimentSchema>;

/** In a program, an experiment may hold plug-ins themselves, where a YAML file can only name their modules. */
export interface ExperimentInCode extends Omit<ExperimentConfig, 'plugins' | 'metric'> {
  plugins?: string | readonly (string | Plugin)[];
  metric?: string | CustomMetric;
}

declare module '../experiment/schema.js' {
  interface Settings extends z.output<z.ZodObject<TaskKeys>> {}
}

export const taskCatalog: TaskCatalog = { tasks: TASKS, schema: experimentSchema, models: TASK_MODELS };
