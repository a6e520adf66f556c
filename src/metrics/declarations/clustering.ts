import type { MeasuredRun, Metric, MetricCondition } from '../metric.js';

const CLUSTERING = { tasks: ['clustering'], isShare: false } as const;

const sameSpace = ({ evaluation }: MeasuredRun): MetricCondition[] => [
  [evaluation?.space, 'different features or scaling'],
];

export const silhouette: Metric = {
  ...CLUSTERING,
  name: 'silhouette',
  label: 'Silhouette',
  better: 'higher',
  range: [-1, 1],
  headline: { clustering: 1 },
  conditions: sameSpace,
  of: ({ clusters }) => clusters?.silhouette,
};

export const wssse: Metric = {
  ...CLUSTERING,
  name: 'wssse',
  label: 'WSSSE',
  better: 'lower',
  headline: { clustering: 2 },
  conditions: (run) => [...sameSpace(run), [run.metrics.k, 'a different k, and WSSSE always falls as k grows']],
  of: ({ clusters }) => clusters && (clusters.k > 0 ? clusters.wssse : null),
};

export const k: Metric = { ...CLUSTERING, name: 'k', label: 'k', better: 'lower', of: ({ clusters }) => clusters?.k };

export const ari: Metric = {
  ...CLUSTERING,
  name: 'ari',
  label: 'Adjusted Rand index',
  better: 'higher',
  range: [-1, 1],
  needs: {
    what: 'known classes to compare the clusters with',
    hint: 'Name their column under "label".',
    keys: ['label'],
    isMet: ({ settings }) => (settings.label as string[]).length > 0,
  },
  conditions: ({ config, fingerprints }) => [
    [String(config.label), 'a different label'],
    [fingerprints?.data, 'labels from different data'],
  ],
  of: ({ clusters }) => clusters?.agreement,
};

export const noise: Metric = {
  ...CLUSTERING,
  name: 'noise',
  label: 'Share of noise',
  better: 'lower',
  isShare: true,
  whenAbsent: 0,
  of: ({ clusters, weight }) => (clusters?.noise ? clusters.noise / weight : undefined),
};

export const logLikelihood: Metric = {
  ...CLUSTERING,
  name: 'logLikelihood',
  label: 'Log likelihood',
  better: 'higher',
  range: [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY],
  needs: {
    what: 'a model of the density',
    hint: 'Use "model: gaussian-mixture", or choose another metric.',
    keys: ['model'],
    isMet: ({ model }) => model?.type === 'gaussian-mixture',
  },
  conditions: sameSpace,
  of: ({ clusters }) => clusters?.logLikelihood,
};
