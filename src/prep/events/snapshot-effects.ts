import type { PrepEffects } from '../../core/stage/prep.js';
import { CUTOFF, type EventOptions, getsUsualFeatures, type SnapshotOptions } from './options.js';

export function snapshotEffects(options: SnapshotOptions): PrepEffects {
  const sources: EventOptions[] = [options, ...(options.with ?? [])];
  const cutoffs = 'table' in options.cutoffs ? [options.cutoffs] : [];
  const features = sources.flatMap(({ features = {} }) => Object.entries(features));
  const labels = sources.flatMap(({ labels = {} }) => Object.entries(labels));
  const keys = [...sources, ...cutoffs].flatMap(({ entity, time }) => [entity, time]);
  return {
    reads: [...keys.filter((name) => name !== undefined), ...sources.flatMap(({ thenBy = [] }) => thenBy)],
    writes: [CUTOFF, 'recency', 'tenure', ...[...features, ...labels].map(([name]) => name)],
    tables: [...sources, ...cutoffs].flatMap(({ table }) => table ?? []),
    expressions: [
      ...sources.flatMap(({ where }) => where ?? []),
      ...features.map(([, feature]) => (typeof feature === 'object' && 'value' in feature ? feature.value : feature)),
      ...labels.map(([, { value }]) => value),
    ],
    // The default features come from every column, and each column of a table of cut-offs becomes a feature.
    others: cutoffs.length > 0 || sources.some(getsUsualFeatures) ? 'computed' : 'dropped',
    pointInTime: true,
  };
}
