// The table `fairness`.
import { type Table, tableOf, textColumn } from '../../core/table/table.js';
import type { Disparity, GroupFigures } from '../../metrics/fairness/disparity.js';
import { type Getters, tableFrom } from '../review/table-from.js';
import { crossed } from './wording.js';

export type Line = GroupFigures & { columns: string[] };

export const linesOf = (all: readonly Disparity[]): Line[] =>
  all.flatMap(({ columns, groups }) => groups.map((group) => ({ ...group, columns })));

export function fairnessTable(disparities: readonly Disparity[], isWeighted: boolean): Table {
  const getters: Getters<Line> = {
    column: (line) => crossed(line.columns),
    group: (line) => crossed(line.names),
    rows: (line) => line.rows,
    approval_rate: (line) => line.approvalRate.value,
    impact_ratio: (line) => line.ratio?.value ?? null,
    false_positive_rate: (line) => line.falsePositiveRate?.value ?? null,
    false_negative_rate: (line) => line.falseNegativeRate?.value ?? null,
    ...(isWeighted && { weight: (line) => line.weight }),
  };
  // An output may name the table, so it is there even with no rows.
  if (disparities.length === 0) return tableOf(Object.keys(getters).map((name) => textColumn(name, [])));
  return tableFrom(linesOf(disparities), getters);
}
