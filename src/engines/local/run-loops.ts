import type { TaskName } from '../../core/task.js';
import type { Task } from '../../experiment/engine.js';

export interface LoopOptions {
  /** Lists the held-out predictions in the order of the input, and not fold by fold. */
  keepsInputOrder?: boolean;
}

const supervised = async ({ keepsInputOrder }: LoopOptions): Promise<Task> =>
  (await import('./rows.js')).localSupervised(keepsInputOrder);

/** For the tasks that need their rows in typed arrays. */
const RUN_LOOPS: Partial<Record<TaskName, (options: LoopOptions) => Promise<Task>>> = {
  classification: supervised,
  regression: supervised,
  clustering: async () => (await import('./clustering.js')).localClustering,
};

export const localRunLoop = async (task: TaskName, options: LoopOptions = {}): Promise<Task | undefined> =>
  RUN_LOOPS[task]?.(options);
