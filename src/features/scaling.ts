import type { LearnedTable } from '../core/stage/declaration.js';
import type { ColumnOperation } from '../core/stage/operations.js';

/** A value x becomes (x - shift) * scale + base. Blanks stay blank. */
export interface ScalerState {
  columns: { name: string; shift: number; scale: number; base: number }[];
}

export const scalerOperations = ({ columns }: ScalerState): ColumnOperation[] => [{ kind: 'affine', columns }];

export const describeScaler = ({ columns }: ScalerState): LearnedTable[] => [
  {
    title: 'Scaling',
    columns: ['column', 'minus', 'times', 'plus'],
    rows: columns.map(({ name, shift, scale, base }) => [name, shift, scale, base]),
  },
];
