import { matchColumn } from '../core/table/columns.js';
import { namedIn } from '../prep/effects/undeclared.js';
import type { Experiment } from './engine.js';

/** Whether the task reads a column, if prep passes it on. `more` are further options that may name it. */
export function readByTask(
  { settings, task }: Pick<Experiment, 'settings' | 'task'>,
  more?: unknown,
): (name: string) => boolean {
  const { ignore, data: _data, description: _description, outputs: _outputs, accept: _accept, ...others } = settings;
  // Only the values of the keys count here, so that a column called `level` or `label` can be ignored too.
  const isNamed = namedIn([Object.values(others), more]);
  const ignored = namedIn(Object.keys(settings.grid ?? {}))('ignore') ? [] : ignore.map((name) => ({ name }));
  return (name) => isNamed(name) || !(task.readsOnlyNamedColumns || matchColumn(ignored, name));
}
