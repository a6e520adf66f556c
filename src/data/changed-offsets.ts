import { type Notes, raise } from '../core/context.js';
import type { ColumnSchema } from '../core/table/columns.js';
import { dataFinding } from './findings.js';

/** Compares a column of new rows with training's. A model saves `offsets` only if its experiment had no `timezone`. */
export function checkOffsets(saved: ColumnSchema, { offsets }: ColumnSchema, notes: Notes): void {
  if (!saved.offsets || !offsets || offsets === saved.offsets || saved.offsets === 'some') return;
  const [then, now] = saved.offsets === 'all' ? ['instants', 'times with no zone'] : ['times with no zone', 'instants'];
  const message = `Column "${saved.name}" held ${then} in training, and now has ${now}. Instants are read in UTC, so these may be hours off. Give them as in training, or train again with \`timezone\`.`;
  raise(notes, dataFinding('time.zone-changed', message, { columns: [saved.name] }));
}
