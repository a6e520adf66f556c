// A grid over seeds repeats each variant. The seeds are not candidates: they show how much of a figure is luck.
import { lossOf } from '../../metrics/metrics.js';
import { mean } from '../../numeric/stats.js';
import type { RunRecord } from '../store/record.js';
import { groupedBy } from './same-rows.js';

/** Why a run is not ranked when its grid has no other variant. */
export const ONLY_SEEDS = 'only the seeds differ';

const isSeedKey = (key: string): boolean => /(^|\.)seed$/.test(key);

const gridValuesOf = ({ params, origin }: RunRecord): [string, unknown][] =>
  Object.entries(params).filter(([key]) => origin?.gridKeys.includes(key) ?? true);

/** Such as `seed 3`, or `seed 3, split.seed 1`. It is empty if the run's grid sets no seed. */
export function seedOf(run: RunRecord): string {
  const seeds = gridValuesOf(run).flatMap(([key, value]) => {
    if (isSeedKey(key)) return `${key} ${value}`;
    const inner = (value as { seed?: unknown } | null)?.seed;
    return inner === undefined ? [] : `${key}.seed ${inner}`;
  });
  return seeds.join(', ');
}

/** Settings with every seed left out. */
export const withoutSeeds = <Value>(value: Value): Value =>
  JSON.parse(JSON.stringify(value, (key, item) => (isSeedKey(key) ? undefined : item)));

/** The seed of each run whose grid has more than one among these runs. */
export function gridSeedsOf<Run extends RunRecord>(runs: readonly Run[]): Map<Run, string> {
  const grids = groupedBy(runs.filter(seedOf), ({ batch }) => batch);
  const varied = grids.filter((grid) => new Set(grid.map(seedOf)).size > 1);
  return new Map(varied.flat().map((run) => [run, seedOf(run)]));
}

const earliestFirst = (a: RunRecord, b: RunRecord): number => (a.createdAt + a.id < b.createdAt + b.id ? -1 : 1);

export const meanOver = (runs: readonly RunRecord[], metric: string): number =>
  mean(runs.map(({ metrics }) => metrics[metric] ?? Number.NaN));

/**
 * The runs of each variant, in the order in which they ran. The variant with the best mean comes first. One that lacks
 * some seeds comes after those that have them all.
 */
export function variantsOf<Run extends RunRecord>(runs: readonly Run[], metric: string): Run[][] {
  const variants = groupedBy(runs.toSorted(earliestFirst), (run) =>
    JSON.stringify([run.batch, withoutSeeds(Object.fromEntries(gridValuesOf(run)))]),
  );
  const loss = (variant: Run[]): number => {
    const value = meanOver(variant, metric);
    return lossOf({ ...variant[0], metrics: { [metric]: value } }, metric)(value);
  };
  return variants.sort((a, b) => b.length - a.length || loss(a) - loss(b));
}
