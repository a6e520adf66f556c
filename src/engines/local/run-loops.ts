import type { TaskName } from '../../core/task.js';
import type { Task } from '../../experiment/engine.js';

/** For the tasks that need their rows in typed arrays. */
const RUN_LOOPS: Partial<Record<TaskName, () => Promise<Task>>> = {
  classification: async () => (await import('./rows.js')).localSupervised,
  regression: async () => (await import('./rows.js')).localSupervised,
  clustering: async () => (await import('./clustering.js')).localClustering,
};

export const localRunLoop = async (task: TaskName): Promise<Task | undefined> => RUN_LOOPS[task]?.();
