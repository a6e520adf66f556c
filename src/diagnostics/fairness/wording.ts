import type { Comparison, Disparity, GroupFigures } from '../../metrics/fairness/disparity.js';
import { LEAST_FAIR_RATIO } from '../../metrics/fairness/impact.js';
import { range } from '../../report/wording.js';

/** The name of a column or of a group, or of a crossing of two. */
export const crossed = (names: readonly string[]): string => names.join(' × ');

export const groupPhrase = (columns: readonly string[], { names }: Pick<GroupFigures, 'names'>): string =>
  columns.map((column, at) => `${column} = ${names[at]}`).join(' and ');

/** A ratio just under four fifths must not be rounded up to it. */
export const ratioText = (ratio: number): string =>
  ratio < LEAST_FAIR_RATIO && ratio >= LEAST_FAIR_RATIO - 0.005
    ? (Math.floor(ratio * 1000) / 1000).toFixed(3)
    : ratio.toFixed(2);

export const ratioWithInterval = ({ ratio }: Pick<GroupFigures, 'ratio'>, lead = '95% interval '): string =>
  ratio ? `${ratioText(ratio.value)}${ratio.interval ? ` (${lead}${range(ratio.interval, ratioText)})` : ''}` : '';

/** What a sentence compares a group with: the group that it is clearly under, or else the reference. It must have a ratio. */
export const counterpartOf = ({ clearlyUnder, ratio }: GroupFigures, { groups }: Disparity): Comparison =>
  clearlyUnder ?? ({ ...groups.find(({ isReference }) => isReference), ratio } as Comparison);

export const lowestFirst = <Group extends Pick<GroupFigures, 'ratio'>>(groups: readonly Group[]): Group[] =>
  groups.filter(({ ratio }) => ratio).sort((a, b) => Number(a.ratio?.value) - Number(b.ratio?.value));
