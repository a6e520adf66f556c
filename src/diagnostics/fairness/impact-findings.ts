// What the approval rates of the protected groups give cause to say.
import { counted } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import type { Disparity, GroupFigures } from '../../metrics/fairness/disparity.js';
import {
  type ApprovalTotals,
  hasRatios,
  LEAST_FAIR_RATIO,
  leastRatio,
  MIN_GROUP_ROWS,
  presentGroups,
  referenceOf,
} from '../../metrics/fairness/impact.js';
import { BLANK } from '../../metrics/segment-rule.js';
import { percent } from '../../report/wording.js';
import { fairnessFinding } from './findings.js';
import { counterpartOf, groupPhrase, lowestFirst, ratioText, ratioWithInterval } from './wording.js';

function whyNoRatios(column: ApprovalTotals): string {
  const { name, groups, totals } = column;
  const [present, reference] = [presentGroups(column).map((at) => groups[at]), referenceOf(column)];
  if (present.every((group) => group === BLANK)) return `the rows have no values in the protected column "${name}"`;
  if (present.length === 1) return `every row has ${name} = ${present[0]}, so there is no group to compare with`;
  return totals[reference]?.rows
    ? `no row of the reference group, ${name} = ${groups[reference]}, is approved`
    : `no row is in the reference group of "${name}"`;
}

/** One finding for each column that has no ratios. */
export const unmeasured = (columns: readonly ApprovalTotals[]): RaisedFinding[] =>
  columns
    .filter((column) => !hasRatios(column))
    .map((column) =>
      fairnessFinding('fairness.not-measured', `The impact ratio is not measured, because ${whyNoRatios(column)}.`, {
        columns: [column.name],
      }),
    );

export function setBySmallGroup(columns: readonly ApprovalTotals[]): RaisedFinding[] {
  const least = leastRatio(columns);
  if (!least || least.value === 1) return [];
  const { name, groups, totals } = columns[least.column];
  const small = [least.group, least.reference].find((at) => totals[at].rows < MIN_GROUP_ROWS);
  if (small === undefined) return [];
  const message = `The impact ratio of ${ratioText(least.value)} rests on ${name} = ${groups[small]}, which has only ${counted(totals[small].rows, 'row')}. Merge small groups in prep or with edges, or measure more rows.`;
  return [fairnessFinding('fairness.small-group', message, { columns: [name] })];
}

export const isUnder = ({ ratio }: GroupFigures): boolean => ratio !== null && ratio.value < LEAST_FAIR_RATIO;

/** The groups that pass `test`, the lowest first. A crossed group is left out if one of its two single groups passes too. */
export function newGroups(
  { columns, groups }: Disparity,
  all: readonly Disparity[],
  test: (group: GroupFigures) => boolean,
): GroupFigures[] {
  const passesAlone = (name: string, at: number): boolean =>
    all.some((one) => `${one.columns}` === columns[at] && one.groups.some((own) => own.names[0] === name && test(own)));
  return lowestFirst(groups.filter((group) => test(group) && (columns.length === 1 || !group.names.some(passesAlone))));
}

export const isClear = ({ clearlyUnder }: GroupFigures): boolean => clearlyUnder !== undefined;

function factsOf(disparity: Disparity, [own, ...others]: readonly GroupFigures[], verdict: string): string {
  const [{ columns }, reference] = [disparity, counterpartOf(own, disparity)];
  const [rate, against] = [own, reference].map(({ approvalRate }) => percent(approvalRate.value));
  const more = others.length > 0 ? ` The same holds for ${counted(others.length, 'other group')}.` : '';
  return `The model approves ${rate} of the rows with ${groupPhrase(columns, own)}, and ${against} of those with ${groupPhrase(columns, reference)}. The ratio is ${ratioWithInterval(reference)}, which is ${verdict}.${more}`;
}

/** At most two findings for a column or a pair: one on the groups that are clearly under four fifths, and one on those that may be. */
export function impactFindings(all: readonly Disparity[]): RaisedFinding[] {
  return all.flatMap((disparity) => {
    const { columns } = disparity;
    const clear = newGroups(disparity, all, isClear);
    // Some small crossed group is nearly always under by chance.
    const doubtful = newGroups(disparity, all, isUnder).filter(
      (group) => !isClear(group) && (columns.length === 1 || group.rows >= MIN_GROUP_ROWS),
    );
    const findings: RaisedFinding[] = [];
    if (clear.length > 0) {
      const message = `${factsOf(disparity, clear, 'clearly under 0.8')} The report has each group's bad rate.`;
      findings.push(fairnessFinding('fairness.adverse-impact', message, { columns }));
    }
    if (doubtful.length > 0) {
      const message = factsOf(disparity, doubtful, 'under 0.8, but not clearly for this many rows and groups');
      findings.push(fairnessFinding('fairness.possible-impact', message, { columns }));
    }
    return findings;
  });
}
