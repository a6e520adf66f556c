// The one sentence on fairness at the top of a report.
import { joinedWith } from '../../core/errors.js';
import type { Disparity, GroupFigures } from '../../metrics/fairness/disparity.js';
import { LEAST_FAIR_RATIO } from '../../metrics/fairness/impact.js';
import { isClear, isUnder, newGroups } from './impact-findings.js';
import type { ProxySearch } from './proxies.js';
import { counterpartOf, groupPhrase, lowestFirst, ratioWithInterval } from './wording.js';

type Placed = GroupFigures & { among: Disparity };

const placed = (all: readonly Disparity[], pick: (one: Disparity) => readonly GroupFigures[]): Placed[] =>
  lowestFirst(all.flatMap((among) => pick(among).map((group) => ({ ...group, among }))));

function comparison(group: Placed): string {
  const [{ columns }, reference] = [group.among, counterpartOf(group, group.among)];
  return `rows with ${groupPhrase(columns, group)} at ${ratioWithInterval(reference)} of the rate of those with ${groupPhrase(columns, reference)}`;
}

function verdictOf(all: readonly Disparity[]): string | undefined {
  const clear = placed(all, (one) => newGroups(one, all, isClear));
  const worst = clear.find(({ names }) => names.length === 1) ?? clear.at(0);
  if (worst) return `The model approves ${comparison(worst)}, which is clearly under 0.8`;
  const singles = placed(all, ({ columns, groups }) =>
    columns.length > 1 ? [] : groups.filter((one) => !one.isReference),
  );
  const [lowest] = singles;
  if (!lowest) return undefined;
  if (isUnder(lowest)) return `The model approves ${comparison(lowest)}, which is under 0.8, but not clearly`;
  if (singles.every(({ approved, weight, ratio }) => approved === weight && ratio?.value === 1))
    return 'The model approves every row, so the impact ratio of 1 says nothing about it';
  const lead = 'No protected group is approved at under 0.8 of the rate of its reference';
  const doubt = singles.some(({ ratio }) => Number(ratio?.interval?.low) < LEAST_FAIR_RATIO);
  return `${lead}${doubt ? ', though the rows are too few to rule that out' : ''}: at the lowest, the model approves ${comparison(lowest)}`;
}

/** `unmeasured` are the columns that have no ratios. */
export function conclusionOf(
  all: readonly Disparity[],
  proxies: ProxySearch | undefined,
  unmeasured: string[],
): string {
  const strong = proxies?.columns.filter(({ together }) => together.isStrong).map(({ column }) => column) ?? [];
  const clauses = [
    unmeasured.length > 0 && `Approval rates could not be compared by ${joinedWith('or', unmeasured)}`,
    verdictOf(all),
    strong.length > 0 && `The features act as a proxy for ${joinedWith('and', strong)}`,
  ].filter((clause) => typeof clause === 'string');
  return `${clauses.map((clause, at) => (at ? clause[0].toLowerCase() + clause.slice(1) : clause)).join('; ')}.`;
}
