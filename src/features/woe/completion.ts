// A scorecard's features must all be weights of evidence, of values that a reader can look up.

import type { Notes } from '../../core/context.js';
import { raise } from '../../core/context.js';
import { listOf } from '../../core/errors.js';
import type { ColumnOperation } from '../../core/stage/operations.js';
import { featureFinding } from '../findings.js';
import type { StageOperations } from '../stage-operations.js';
import { woe } from './index.js';

const touches = (operation: ColumnOperation, name: string): boolean =>
  operation.kind !== 'select' && operation.columns.some((column) => column.name === name);

/** The columns that a `woe` stage was not the last to change. */
export const unbinned = (names: readonly string[], stages: readonly StageOperations[]): string[] =>
  names.filter(
    (name) =>
      stages.findLast(({ operations }) => operations?.some((one) => touches(one, name)) ?? true)?.type !== woe.type,
  );

export function warnOfChangedValues(names: readonly string[], stages: readonly StageOperations[], notes: Notes): void {
  for (const { type, operations = [] } of stages.filter((stage) => stage.type !== woe.type)) {
    const changes = operations.filter(({ kind }) => kind === 'fill' || kind === 'affine' || kind === 'bucket');
    const changed = names.filter((name) => changes.some((operation) => touches(operation, name)));
    if (changed.length === 0) continue;
    raise(
      notes,
      featureFinding(
        'fit.bins-of-changed-values',
        `The scorecard's bins of ${listOf(changed)} hold the output of ${type}, and not the values in the data. Remove ${type} to get a table that people can read: woe needs no filling or scaling.`,
        { columns: changed, subject: type },
      ),
    );
  }
}
