import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decode, encode } from '../../../src/core/codec.js';
import { clusterShapes } from '../../../src/metrics/clustering.js';
import { createRandom } from '../../../src/numeric/random.js';
import { extent, sum } from '../../../src/numeric/stats.js';
import { projectRoot, table, testContext } from '../../support/index.js';

export const peer = JSON.parse(readFileSync(join(projectRoot, 'test/fixtures/peers/clustering.json'), 'utf8'));

export const featuresOf = (columns) => table(Object.fromEntries(columns.map((values, index) => [`x${index}`, values])));

/** Fits on columns, and predicts them with the state as a model file would keep it. */
export async function train(estimator, columns, options = {}, settings = {}) {
  const features = featuresOf(columns);
  const context = testContext(settings);
  const state = await estimator.fit(
    { features, target: { task: 'clustering' } },
    estimator.options.parse(options),
    context,
  );
  const predictor = await estimator.load(decode(encode(state)));
  const [clusters] = predictor(features);
  return {
    state,
    labels: Array.from(clusters),
    wssse: sum(clusterShapes(features, clusters, extent(clusters)[1] + 1).map(({ cost }) => cost)),
    findings: context.journal.raised,
    predict: (others) => Array.from(predictor(featuresOf(others))[0]),
  };
}

/** Labels renumbered by first appearance, so that equal partitions are equal lists. Noise stays -1. */
export function partition(labels) {
  const seen = [...new Set(labels)].filter((label) => label >= 0);
  return labels.map((label) => seen.indexOf(label));
}

/** Columns of unit Gaussians around `k` random centres; row i belongs to centre i % k. */
export function blobs(rows, width, k, spread, seed = 1) {
  const random = createRandom(seed);
  return Array.from({ length: width }, () => {
    const centres = Array.from({ length: k }, () => spread * random.normal());
    return Array.from({ length: rows }, (_, row) => centres[row % k] + random.normal());
  });
}
