import type { TaskName } from '../core/task.js';
import type { TaskDescriptor } from '../experiment/engine.js';
import { classification } from './classification/descriptor.js';
import { clustering } from './clustering/descriptor.js';
import { forecast } from './forecast/descriptor.js';
import { query } from './query/descriptor.js';
import { regression } from './regression/descriptor.js';

/** Add a new task at the end. This order is the order of the experiment's keys, on which stored fingerprints depend. */
export const DESCRIPTORS = {
  query,
  classification,
  regression,
  forecast,
  clustering,
};

/** The same list, typed for look-up by name. `DESCRIPTORS` keeps the type of each task's keys, for the schema. */
export const TASKS: Readonly<Record<TaskName, TaskDescriptor>> = DESCRIPTORS;
