import type { ColumnUse } from '../connectors/connector.js';
import { matchColumn } from '../core/table/columns.js';
import type { SqlEngine } from '../prep/effects/analyse-sql.js';
import { computesWithAll, effectsOf, fateOfOtherColumns, namesColumn } from '../prep/effects/index.js';
import { namedIn } from '../prep/effects/undeclared.js';
import { customMetricsOf } from './check-metric.js';
import type { Experiment } from './engine.js';
import { readByTask } from './task-columns.js';

export interface SourceUse extends ColumnUse {
  /** Whether prep names the column, so that it is worth reading before any query asks for it. */
  isNamedInPrep(column: string): boolean;
  /** Whether its values may change the result. A needed column that is only passed along, and then ignored, does not. */
  isUsed(column: string): boolean;
}

/**
 * Which of a source's columns an experiment needs. The runs of a grid share what is read, so the grid counts too.
 * Spark gets only the needed columns, so there a column under `ignore` is needed: the task checks that it exists.
 */
export async function columnUseOf(
  { settings, prep, task, registry }: Experiment,
  name: string,
  engine: SqlEngine,
): Promise<SourceUse> {
  const { data, outputs, grid, ignore, task: _task, description: _description, prep: _prep, ...others } = settings;
  const steps = await effectsOf(prep, engine);
  const isFirst = Object.keys(data)[0] === name;
  const fate = fateOfOtherColumns(
    steps,
    { name, isFirst },
    namedIn([outputs.map(({ table }) => table), task.inputTables?.(settings), grid]),
  );
  const ofMetrics = customMetricsOf({ settings, registry }).map(({ columns }) => columns);
  // Rows from memory are read whole, and may be many.
  const isInSettings = namedIn([others, ofMetrics, { ...data[name], rows: undefined }]);
  const ignored = fate === 'passed' && !grid && engine !== 'spark' ? ignore.map((column) => ({ name: column })) : [];
  const isNamedInPrep = (column: string): boolean => namesColumn(steps, column);
  const isRead = readByTask({ settings, task }, ofMetrics);
  // A join may give another table's columns a prefix.
  const mayBeRenamed = (column: string): boolean => !isFirst && JSON.stringify(others).includes(column);
  return {
    isNamedInPrep,
    isUsed: (column) =>
      isNamedInPrep(column) ||
      (fate !== 'dropped' && (computesWithAll(steps) || isRead(column) || mayBeRenamed(column))),
    isNeeded: (column) =>
      isNamedInPrep(column) || isInSettings(column) || (fate !== 'dropped' && !matchColumn(ignored, column)),
    isOnlyCopied: (column) => task.copiesColumns === true && !computesWithAll(steps) && !isNamedInPrep(column),
  };
}
