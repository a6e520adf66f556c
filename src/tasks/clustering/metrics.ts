import type { Notes } from '../../core/context.js';
import { raise } from '../../core/context.js';
import type { MixtureState } from '../../estimators/clustering/gaussian-mixture.js';
import type { Outcome } from '../../experiment/engine.js';
import { adjustedRand, clusterShapes, mergedCost } from '../../metrics/clustering.js';
import { metricFinding } from '../../metrics/findings.js';
import { type Metrics, metricsOfTotals } from '../../metrics/metrics.js';
import { extent, sum } from '../../numeric/stats.js';
import { clusterFinding } from './findings.js';
import type { Clustering, ClusterPartition, Population } from './population.js';

const LOPSIDED_SHARE = 0.95;

/** Says when the silhouette is missing, or is high for a reason that makes the clusters useless. */
function warnOfSilhouette({ k, silhouette, shapes }: ClusterPartition, rowCount: number, notes: Notes): void {
  const largest = extent(shapes.map(({ size }) => size))[1] / rowCount;
  if (silhouette === null) {
    raise(
      notes,
      metricFinding(
        'metric.undefined',
        `The silhouette is undefined, as it needs two clusters and the model has ${k}.`,
        { subject: 'silhouette' },
      ),
    );
  } else if (largest >= LOPSIDED_SHARE) {
    raise(
      notes,
      clusterFinding(
        'cluster.one-large-cluster',
        `One cluster holds ${Math.floor(100 * largest)}% of the rows, so the others are outliers and the silhouette is too optimistic. A score stage with quantiles spreads the rows out.`,
      ),
    );
  } else if (shapes.every(({ cost }) => cost === 0)) {
    raise(
      notes,
      clusterFinding(
        'cluster.equal-rows',
        'Each cluster holds only equal rows, so nothing was grouped and the silhouette says nothing.',
      ),
    );
  }
}

function agreement(classes: Int32Array, clusters: Float64Array, notes: Notes): number | null {
  const blanks = classes.filter((code) => code < 0).length;
  notes.count({
    step: 'evaluate',
    what: 'rows with no label left out of the adjusted Rand index',
    one: 'row with no label left out of the adjusted Rand index',
    count: blanks,
  });
  const ari = adjustedRand(classes, clusters);
  if (ari === null)
    raise(
      notes,
      metricFinding(
        'metric.undefined',
        'The adjusted Rand index is undefined: the labelled rows are all together or all apart.',
        { subject: 'ari' },
      ),
    );
  return ari;
}

export function metricsOf({ partition, body }: Clustering, { classes, rowCount }: Population, notes: Notes): Metrics {
  const { k, wssse, silhouette, shapes, clusters } = partition;
  const noise = rowCount - sum(shapes.map(({ size }) => size));
  notes.count({
    step: 'evaluate',
    what: 'rows of noise given a silhouette of 0, and measured to the nearest centre for WSSSE',
    one: 'row of noise given a silhouette of 0, and measured to the nearest centre for WSSSE',
    count: noise,
  });
  warnOfSilhouette(partition, rowCount, notes);
  const { logLikelihood } = body.pipeline.estimator.state as Partial<MixtureState>;
  const agreed = classes && agreement(classes, clusters, notes);
  return metricsOfTotals('clustering', {
    weight: rowCount,
    clusters: { k, wssse, silhouette, noise, agreement: agreed, logLikelihood },
  });
}

/** The baseline puts all rows in one cluster, which has no silhouette. */
export function baselineOf(
  { partition: { shapes }, features }: Clustering,
  { classes, rowCount }: Population,
): Outcome['baseline'] {
  // The shapes leave out rows of noise. Only the local engine finds any, and there `features` has every row.
  const hasNoise = sum(shapes.map(({ size }) => size)) < rowCount;
  const parts = hasNoise ? clusterShapes(features, new Float64Array(features.rowCount), 1) : shapes;
  return { name: 'one cluster', metrics: { wssse: mergedCost(parts), ...(classes && { ari: 0 }) } };
}
