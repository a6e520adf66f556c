// The groups of a protected column, and the group of each row.
import { classSpelled } from '../../core/table/class-spellings.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import type { Column } from '../../core/table/table.js';
import { countBelow } from '../../numeric/stats.js';
import { ruleOfRanges, type SegmentRule, segmentRuleOf } from '../segment-rule.js';

/** What an experiment says of one protected column. */
export interface GroupOptions {
  reference?: string | number | boolean;
  /** In ascending order. */
  edges?: number[];
}

export type ProtectedColumn = Pick<ColumnSchema, 'name' | 'type'> & GroupOptions;

export interface ProtectedGroups {
  name: string;
  /** The last two are `(other)` and `(blank)`. Any of them may have no rows. */
  groups: readonly string[];
  /** The position of the reference that the experiment names, or -1 if no group is that one. */
  reference?: number;
}

export interface GroupedRows extends ProtectedGroups {
  /** Each row's position among `groups`. */
  codes: Uint8Array;
}

export interface Grouping extends ProtectedGroups {
  apply(column: Column): GroupedRows;
}

/** How many of the groups come before `(other)` and `(blank)`. */
export const namedCount = ({ groups }: ProtectedGroups): number => groups.length - 2;

function ruleOfEdges(edges: readonly number[]): SegmentRule {
  const names = edges.map((edge, at) => (at ? `${edges[at - 1]} to under ${edge}` : `under ${edge}`));
  return ruleOfRanges([...names, `${edges.at(-1)} and over`], (value) => {
    const below = countBelow(edges, value);
    return edges[below] === value ? below + 1 : below;
  });
}

/** A range of numbers is named as the table names it, or by any number in it. */
function referenceIn({ names, codesOf }: SegmentRule, column: Column, reference: string): number {
  const named = names.slice(0, -2);
  const spelled = names.includes(reference) ? names.indexOf(reference) : classSpelled(reference, named);
  const value = reference.trim() ? Number(reference) : Number.NaN;
  if (spelled >= 0 || column.kind !== 'number' || Number.isNaN(value)) return spelled;
  const [code] = codesOf({ kind: 'number', name: column.name, values: Float64Array.of(value) });
  return code < named.length ? code : -1;
}

/** Decides the groups from the values of `column`, so that any rows can then be put into the same ones. */
export function groupingOf(column: Column, { name, edges, reference }: GroupOptions & { name: string }): Grouping {
  const rule = edges && column.kind === 'number' ? ruleOfEdges(edges) : segmentRuleOf(column);
  const groups = {
    name,
    groups: rule.names,
    ...(reference !== undefined && { reference: referenceIn(rule, column, String(reference)) }),
  };
  return { ...groups, apply: (rows) => ({ ...groups, codes: new Uint8Array(rule.codesOf(rows)) }) };
}

export const takeGrouped = (all: readonly GroupedRows[] | undefined, rows: Int32Array): GroupedRows[] | undefined =>
  all?.map((column) => ({ ...column, codes: new Uint8Array(rows.length).map((_, at) => column.codes[rows[at]]) }));
