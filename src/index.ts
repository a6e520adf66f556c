// The public library. Whatever is exported here is kept working.
export { z } from 'zod';
export type { Context, Notes } from './core/context.js';
export type { Count } from './core/counts.js';
export type { BlankRule } from './core/stage/blank-rule.js';
export type { ColumnOperation, ScoreOperation } from './core/stage/operations.js';
export {
  defineEstimator,
  defineFeature,
  definePrep,
  defineSampler,
  type Estimator,
  type FeatureStage,
  type LearnedTable,
  type LearnedTable as Learned,
  type PlannedColumn,
  type Predictor,
  type PrepStage,
  type Sampler,
  type Stage,
  type TrainingSet,
} from './core/stage/stage.js';
export type { Answers, Summary, TrainingColumn, TrainingRows } from './core/stage/summaries.js';
export type { Column, Features, NumberColumn, Table } from './core/table/table.js';
export type { ExperimentConfig } from './experiment/schema.js';
export type { ExportedModule } from './export/js/export.js';
export type { Series } from './forecasting/series/series.js';
export { defineForecaster, type Forecaster } from './forecasting/stage.js';
export type { TimeAxis } from './forecasting/time/axis.js';
export { type CheckOptions, checkRun } from './library/check.js';
export { type CompareOptions, compareRuns } from './library/compare.js';
export { type ExportOptions, exportModel } from './library/export.js';
export { type MonitorOptions, type MonitorResult, monitorModel } from './library/monitor.js';
export { type FilePrediction, predictFile } from './library/predict-file.js';
export { type ChangeOptions, type PromoteOptions, promoteRun, promotions, rollBack } from './library/promote.js';
export { diffRuns, type Rerun, type RerunOptions, rerun } from './library/rerun.js';
export { type ExperimentResult, type Run, type RunOptions, runExperiment } from './library/run.js';
export { type ModelServer, type ServeOptions, type Server, serveModel, serveRuns } from './library/serve.js';
export type { Interval } from './metrics/intervals.js';
export type { Metrics } from './metrics/metrics.js';
export * from './model.js';
export type { ComparedRun, Comparison, Verdict } from './runs/compare/compare.js';
export type { RunDiff } from './runs/compare/diff.js';
export type { Promotion } from './runs/release/aliases.js';
export type { CheckResult } from './runs/release/gates.js';
export { stages } from './stages/built-in.js';
