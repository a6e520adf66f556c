import type { Context } from '../../core/context.js';
import type { Metrics, Scored } from '../../evaluators/metrics.js';
import { indexes } from '../../numeric/stats.js';
import type { Experiment, Job } from '../engine.js';
import { splitOf } from './columns.js';
import { type Fit, fitOnRows, metricsOf, type Rule, type Study, scoreRows } from './fit.js';
import { innerPartitions, type Partition } from './partition.js';

/** What tuning, thresholds and validation ask of an engine. `Rows` is its way of naming some of the rows. */
export interface Trainer<Rows, F extends Fit> {
  job: Job;
  allRows: Rows;
  innerPartitions(rows: Rows, folds: number): Promise<Partition<Rows>[]>;
  fit(experiment: Experiment, rows: Rows, context: Context): Promise<F>;
  metrics(fit: F, rule: Rule, rows: Rows): Promise<Metrics>;
  /** Uncalibrated scores in memory. A cluster may give a sample. */
  scores(fit: F, rows: Rows): Promise<Scored>;
}

export function localTrainer(study: Study): Trainer<Int32Array, Fit> {
  const { job, data } = study;
  return {
    job,
    allRows: indexes(data.rowCount),
    innerPartitions: async (rows, folds) =>
      innerPartitions(data, rows, splitOf(job.experiment), folds, job.experiment.settings.seed),
    fit: (experiment, rows, context) => fitOnRows(study, experiment, rows, context),
    metrics: async (fit, rule, rows) => metricsOf(study, scoreRows(study, fit, rule, rows)),
    scores: async (fit, rows) => scoreRows(study, fit, {}, rows),
  };
}
