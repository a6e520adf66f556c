import type { NoKeys, TaskDescriptor } from '../../experiment/engine.js';
import type { RunDetails } from '../../runs/store/details.js';
import { queryView } from './report.js';
import type { QueryDetails } from './result.js';
export const query: TaskDescriptor<NoKeys, RunDetails<QueryDetails>> = {
  keys: {},
  copiesColumns: true,
  outputTables: () => ['result'],
  runLoop: async () => (await import('./task.js')).queryTask,
  ...queryView,
};
