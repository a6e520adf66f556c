// Fits the run's model again on every partition, and measures it as the run was measured.

import { SILENT } from '../../core/context.js';
import { metricIn } from '../../experiment/check-metric.js';
import type { Refit, RefitChange } from '../../experiment/refit.js';
import { rankingMetric } from '../../experiment/resolve.js';
import { pooledImpact } from '../../metrics/fairness/over-folds.js';
import { meanOfFolds } from '../../metrics/folds.js';
import type { MetricUnit } from '../../metrics/metric.js';
import type { Metrics } from '../../metrics/metrics.js';
import { metricUnit } from '../../report/wording.js';
import type { FittedRun } from '../check.js';

/** `keep` takes what is needed of each fit, so that the models are not all in memory at once. */
export async function refitEach<Kept>(
  { partitions, refit, repeats }: FittedRun,
  progress: { message: string; done: number; count: number },
  changeOf: (partition: number) => RefitChange,
  keep: (refit: Refit, partition: number) => Kept | Promise<Kept>,
): Promise<{ metrics: Metrics; folds: Metrics[]; kept: Kept[] }> {
  const [tested, kept]: [Pick<Refit, 'metrics' | 'sample'>[], Kept[]] = [[], []];
  for (const at of partitions.keys()) {
    const message = `${progress.message}${partitions.length > 1 ? `, fold ${at + 1} of ${partitions.length}` : ''}`;
    const fitted = await refit(at, changeOf(at), message, (progress.done + at / partitions.length) / progress.count);
    tested.push({ metrics: fitted.metrics, sample: fitted.sample });
    kept.push(await keep(fitted, at));
  }
  const { folds, metrics: pooled } = pooledImpact(tested, repeats);
  return { metrics: { ...meanOfFolds(folds, SILENT), ...pooled }, folds, kept };
}

export interface Ranking {
  name: string;
  label: string;
  unit?: MetricUnit;
}

/** The metric that ranks the run. */
export function rankingOf({ run: { experiment } }: FittedRun): Ranking {
  const name = rankingMetric(experiment.settings) as string;
  return { name, label: metricIn(experiment, name).label, unit: metricUnit(name) };
}

export const tuningNote = ({ run }: FittedRun): string[] =>
  run.experiment.settings.tune ? ['Tuning was not repeated: each fit uses the options that the run chose.'] : [];
