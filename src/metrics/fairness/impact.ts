// Approval rates by group, and their ratios. A row is approved when it is not flagged.
import { type GroupedRows, namedCount, type ProtectedGroups } from './groups.js';

/** The four-fifths rule. */
export const LEAST_FAIR_RATIO = 0.8;
/** A smaller group is not the default reference, because its rate is too often the highest by chance. */
export const MIN_GROUP_ROWS = 30;

export interface GroupTotals {
  /** Rows of weight 0 do not count. */
  rows: number;
  weight: number;
  approved: number;
}

export interface ApprovalTotals extends ProtectedGroups {
  /** One for each of `groups`. */
  totals: readonly GroupTotals[];
}

interface Decisions {
  /** 1 for a row that is flagged. */
  predicted: Float64Array;
  weights?: Float64Array;
  protected?: readonly GroupedRows[];
}

export function approvalsOf({ codes, ...column }: GroupedRows, { predicted, weights }: Decisions): ApprovalTotals {
  const totals = column.groups.map(() => ({ rows: 0, weight: 0, approved: 0 }));
  for (let row = 0; row < codes.length; row++) {
    const [group, weight] = [totals[codes[row]], weights ? weights[row] : 1];
    if (weight > 0) group.rows++;
    group.weight += weight;
    if (predicted[row] === 0) group.approved += weight;
  }
  return { ...column, totals };
}

export const approvalTotals = (scored: Decisions): ApprovalTotals[] | undefined =>
  scored.protected?.map((column) => approvalsOf(column, scored));

export const approvalRate = ({ approved, weight }: GroupTotals): number => approved / weight;

/** One division, so that a ratio of exactly four fifths is not rounded to just under it. */
export const ratioBetween = (own: GroupTotals, reference: GroupTotals): number =>
  (own.approved * reference.weight) / (own.weight * reference.approved);

/** The positions of the groups that have rows. */
export const presentGroups = ({ totals }: ApprovalTotals): number[] =>
  [...totals.keys()].filter((at) => totals[at].weight > 0);

/** The groups that may be the default reference. */
export function candidatesOf(column: ApprovalTotals): number[] {
  const named = presentGroups(column).filter((at) => at < namedCount(column));
  const large = named.filter((at) => column.totals[at].rows >= MIN_GROUP_ROWS);
  return large.length > 0 ? large : named;
}

/** The position of the group that the others are compared with, or -1. Of equal rates, the larger group's wins. */
export function referenceOf(column: ApprovalTotals): number {
  const { reference, totals } = column;
  const isAhead = (at: number, best: number): boolean =>
    (approvalRate(totals[at]) - approvalRate(totals[best]) || totals[at].rows - totals[best].rows) > 0;
  return reference ?? candidatesOf(column).reduce((best, at) => (best < 0 || isAhead(at, best) ? at : best), -1);
}

/** False if there is nothing to compare, or nothing to divide by. */
export const hasRatios = (column: ApprovalTotals): boolean =>
  presentGroups(column).length > 1 && column.totals[referenceOf(column)]?.approved > 0;

export interface LeastRatio {
  /** At most 1, which is the reference's own ratio. */
  value: number;
  /** Positions: of the column, of its lowest group other than the reference, and of the reference. */
  column: number;
  group: number;
  reference: number;
}

/** Undefined if any column has no ratios, because the least of the others could pass a gate that it would fail. */
export function leastRatio(columns: readonly ApprovalTotals[]): LeastRatio | undefined {
  let least: LeastRatio | undefined;
  for (const [at, column] of columns.entries()) {
    if (!hasRatios(column)) return undefined;
    const reference = referenceOf(column);
    for (const group of presentGroups(column)) {
      const value = ratioBetween(column.totals[group], column.totals[reference]);
      if (group !== reference && !(least && least.value <= value)) least = { value, column: at, group, reference };
    }
  }
  return least && { ...least, value: Math.min(1, least.value) };
}

/** For a least ratio of 0 or 1: the rows that an exact interval rests on. It is 0 if their decisions are not all alike. */
export function unanimousRows(columns: readonly ApprovalTotals[]): number {
  const least = leastRatio(columns);
  if (least?.value === 0) {
    const { totals } = columns[least.column];
    return totals[least.group].rows * approvalRate(totals[least.reference]);
  }
  const groups = columns.flatMap((column) => presentGroups(column).map((at) => column.totals[at]));
  return groups.every((one) => one.approved === one.weight) ? Math.min(...groups.map(({ rows }) => rows)) : 0;
}
