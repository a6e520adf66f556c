// How well the features tell a protected group from the other rows: each alone, and all together.
import { type Column, rowsWhere, takeColumn, takeValues } from '../../core/table/table.js';
import { normalQuantile } from '../../numeric/distributions.js';
import { createRandom, shuffle } from '../../numeric/random.js';
import { indexes, mean, sum, tally } from '../../numeric/stats.js';
import { mapInSteps, type Steps } from '../../numeric/steps.js';
import { effectiveRows, type Weighing } from '../segments.js';
import { type GroupedRows, namedCount } from './groups.js';
import { MIN_GROUP_ROWS } from './impact.js';
import {
  areaOf,
  areaOfBins,
  areaTogether,
  binned,
  countByFold,
  FOLDS,
  type Membership,
  signalOf,
} from './proxy-scores.js';
import { weightsOfUnits } from './ratio-interval.js';

/** At this AUC, a feature is half way from guessing to giving the group away. */
export const STRONG_PROXY = 0.75;
/** The chance that noise is called a proxy of a column, shared among its features and groups. */
const RISK = 0.001;
/** Only the largest groups of a column are tried. */
export const MAX_GROUPS = 12;

export interface ProxyStrength {
  /** The group that is told apart most clearly, and how well. */
  group: string;
  auc: number;
  isStrong: boolean;
}

export interface Proxies {
  column: string;
  /** The strongest first. */
  features: (ProxyStrength & { feature: string })[];
  together: ProxyStrength;
}

interface Target extends Membership {
  group: string;
  /** The standard deviation of the AUC of noise (Mann and Whitney). */
  noise: number;
}

/** Rows of one group, such as a customer's, share a fold. */
function foldsOf(rowCount: number, groups: Int32Array | undefined): Int32Array {
  const order = shuffle(indexes(rowCount), createRandom(0, 'proxies'));
  const firsts = new Map<number, number>();
  return order.map((place, row) => {
    if (groups && !firsts.has(groups[row])) firsts.set(groups[row], place);
    return (groups ? Number(firsts.get(groups[row])) : place) % FOLDS;
  });
}

function targetsOf({ groups: names, codes }: GroupedRows, { weights, groups }: Weighing): Target[] {
  const sizes = tally(codes, names.length);
  const large = [...sizes.keys()]
    .filter((at) => Math.min(sizes[at], codes.length - sizes[at]) >= MIN_GROUP_ROWS)
    .sort((a, b) => sizes[b] - sizes[a]);
  const folds = foldsOf(codes.length, groups);
  // Of two groups, one is the mirror of the other.
  const isPair = sizes.filter(Boolean).length === 2;
  return large.slice(Number(isPair), MAX_GROUPS).map((at) => {
    const truth = Float64Array.from(codes, (code) => Number(code === at));
    const [own, others] = [1, 0].map((side) =>
      effectiveRows(weightsOfUnits({ groups, weights: weights.map((one, row) => (truth[row] === side ? one : 0)) })),
    );
    return { group: names[at], truth, weights, folds, noise: Math.sqrt((own + others + 1) / (12 * own * others)) };
  });
}

/** Bins blur a steady trend, so a number with no blanks is also ranked as it stands. */
function areaOfOrder(column: Column, { truth, weights }: Target): number {
  if (column.kind === 'text' || column.values.includes(Number.NaN)) return 0.5;
  return 0.5 + Math.abs((areaOf(column.values, truth, weights) ?? 0.5) - 0.5);
}

/** Rows with a blank in the protected column are left out. Undefined if no group has enough rows. */
export function* proxiesOf(
  column: GroupedRows,
  inputs: readonly Column[],
  { weights, groups }: Partial<Weighing>,
): Steps<Proxies | undefined> {
  const rows = rowsWhere(column.codes.length, (row) => column.codes[row] <= namedCount(column) && weights?.[row] !== 0);
  const given = weights ? takeValues(weights, rows) : new Float64Array(rows.length).fill(1);
  const scale = mean(given);
  const targets = targetsOf(
    { ...column, codes: Uint8Array.from(rows, (row) => column.codes[row]) },
    { weights: given.map((weight) => weight / scale), groups: groups && rows.map((row) => groups[row]) },
  );
  if (targets.length === 0 || inputs.length === 0) return undefined;
  const features = inputs.map((input) => takeColumn(input, rows));
  const bins = yield* mapInSteps(features, binned);
  const areas: number[][] = [];
  for (const target of targets) {
    const measured = yield* mapInSteps(features, (feature, at) => {
      const counts = countByFold(bins[at], target);
      const area = Math.max(areaOfBins(counts), areaOfOrder(feature, target));
      return { area, signals: counts.map(({ learned }) => signalOf(learned)) };
    });
    const alone = measured.map(({ area }) => area);
    areas.push([
      ...alone,
      Math.max(
        areaTogether(
          bins,
          measured.map(({ signals }) => signals),
          target,
        ),
        ...alone,
      ),
    ]);
  }
  const critical = -normalQuantile(RISK / 2 / sum(areas.map(({ length }) => length)));
  const clearest = (at: number): ProxyStrength =>
    targets
      .map(({ group, noise }, place) => ({ group, auc: areas[place][at], least: areas[place][at] - critical * noise }))
      .map(({ least, ...one }) => ({ least, proxy: { ...one, isStrong: one.auc >= STRONG_PROXY && least > 0.5 } }))
      .sort((a, b) => Number(b.proxy.isStrong) - Number(a.proxy.isStrong) || b.least - a.least)[0].proxy;
  return {
    column: column.name,
    features: features.map(({ name }, at) => ({ feature: name, ...clearest(at) })).sort((a, b) => b.auc - a.auc),
    together: clearest(features.length),
  };
}
