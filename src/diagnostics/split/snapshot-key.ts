import { isTime } from '../../core/table/columns.js';
import type { RunContext } from '../../experiment/engine.js';
import type { SupervisedColumns } from '../../experiment/labelled.js';

/** The entity and cut-off columns, if the rows are snapshots. A snapshots stage names them, or the id is an entity and a time. */
export function snapshotKey(
  { roles }: RunContext,
  { id }: SupervisedColumns,
): { entity: string; cutoff: string } | undefined {
  const [times, others] = [id.filter(({ type }) => isTime(type)), id.filter(({ type }) => !isTime(type))];
  return (
    roles?.snapshots ??
    (times.length === 1 && others.length === 1 ? { entity: others[0].name, cutoff: times[0].name } : undefined)
  );
}
