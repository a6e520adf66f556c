// The entry point `assay-ml/browser`: fitting and predicting in a page or a worker. Whatever is exported here is kept working.

export type { Count } from './core/counts.js';
export { AssayError, type ErrorCode } from './core/errors.js';
export type { Finding, Severity } from './core/findings.js';
export { defineCheck } from './core/stage/check.js';
export type { CustomMetric, MetricRows } from './core/stage/custom-metric.js';
export { defineEstimator } from './core/stage/estimator.js';
export { defineFeature } from './core/stage/feature.js';
export { defineSampler } from './core/stage/sampler.js';
export type { Plugin } from './core/stage/stage.js';
export type { ColumnType } from './core/table/columns.js';
export type { Cell, Row } from './core/table/table.js';
export type { Progress } from './library/context.js';
export { crossValidate, fit } from './library/fit.js';
export { type FeatureTransformer, fitFeatures } from './library/fit-features.js';
export type { FitOptions } from './library/memory-run.js';
export { metrics } from './library/metrics.js';
export type { LoadedModel, LoadOptions, Model, PredictOptions } from './library/model.js';
export type { FitConfig } from './library/types/experiment.js';
export type { CrossValidation, FittedModel } from './library/types/fitted.js';
export { loadModel } from './library/web-model.js';
export { defineMetric } from './metrics/custom/define.js';
export type { Interval } from './metrics/intervals.js';
export type { Metrics } from './metrics/metrics.js';
export type { ModelInfo } from './model/file/info.js';
