import { declareFindings } from '../../core/findings.js';

export const clusterFinding = declareFindings({
  'cluster.columns-left-out': {
    severity: 'warning',
    meaning: 'Only numbers are clustered, so some columns of text or times were not used.',
    hint: 'List each such column under `id` or `ignore`. To use it, name it in a feature stage.',
  },
  'cluster.id-as-feature': {
    severity: 'serious',
    meaning: 'A column that looks like an id counts in the distances between rows, so the clusters may mean nothing.',
    hint: 'List the column under `id` or `ignore`.',
  },
  'cluster.dominant-feature': {
    severity: 'warning',
    meaning: 'One feature holds over 99% of the variance, so the others hardly affect the clusters.',
    hint: 'Add a `standard-scaler` or `score` stage.',
  },
  'cluster.largest-k': {
    severity: 'warning',
    meaning: 'The chosen k is the largest that was tried, so a larger one may be better.',
    hint: 'Add larger values to `model.k`.',
  },
  'cluster.one-large-cluster': {
    severity: 'warning',
    meaning:
      'One cluster holds 95% of the rows or more. The other clusters are outliers, and the silhouette is too optimistic.',
    hint: 'Add a `score` stage with quantiles, which spreads the rows out.',
  },
  'cluster.equal-rows': {
    severity: 'warning',
    meaning: 'All the rows of each cluster are equal, so nothing was grouped and the silhouette says nothing.',
    hint: 'Lower `k`, or use features with more distinct values.',
  },
  'cluster.tag-count': {
    severity: 'warning',
    meaning:
      'The number of tags differs from the number of clusters, so some tags are unused or some clusters share a tag.',
    hint: 'Give as many tags as there are clusters, or leave `k` out.',
  },
});
