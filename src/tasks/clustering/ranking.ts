import type { Pipeline } from '../../core/stage/fitted.js';
import { portable } from '../../core/stage/portable.js';
import type { Registry } from '../../core/stage/registry.js';
import { isRecency } from '../../features/score.js';
import type { ClusterShape } from '../../metrics/clustering.js';
import { sum } from '../../numeric/stats.js';

/** Sums that differ by less than this share of their size differ only by rounding. */
const ROUNDING = 1e-13;

/** For each feature, 1 when a greater value marks a better row and -1 otherwise. A bucket stage with falling values has reversed it already. */
export function directionsOf(
  { stages, features }: Pick<Pipeline, 'stages' | 'features'>,
  lowerIsBetter: readonly string[],
  registry: Registry,
): number[] {
  const reversed = stages
    .flatMap(({ type, state }) => portable(registry.saved('feature', type), 'operations')?.(state) ?? [])
    .flatMap((operation) => (operation.kind === 'bucket' ? operation.columns : []))
    .filter(({ values }) => values[0] > values[values.length - 1])
    .map(({ name }) => name);
  return features.map((name) =>
    (isRecency(name) || lowerIsBetter.includes(name)) && !reversed.includes(name) ? -1 : 1,
  );
}

/**
 * Each cluster's rank, 0 for the greatest sum of its centre. Ties are broken by the first feature,
 * then the second, and so on. Clusters without rows come last.
 */
export function rankClusters(
  clusters: readonly Pick<ClusterShape, 'size' | 'centre'>[],
  directions: readonly number[],
): number[] {
  const centres = clusters.map(({ centre }) => centre.map((value, feature) => value * directions[feature]));
  const compare = (a: number, b: number): number => {
    if (!clusters[a].size || !clusters[b].size) return clusters[b].size - clusters[a].size;
    const gaps = centres[b].map((value, feature) => value - centres[a][feature]);
    const noise = ROUNDING * sum([...centres[a], ...centres[b]].map(Math.abs));
    return [sum(gaps), ...gaps].find((gap) => Math.abs(gap) > noise) ?? 0;
  };
  const ranks = new Array<number>(clusters.length);
  for (const [rank, cluster] of [...clusters.keys()].sort(compare).entries()) ranks[cluster] = rank;
  return ranks;
}
