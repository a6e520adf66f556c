// The light entry point, `assay-ml/model`: all that prediction needs.

export { AssayError, type ErrorCode } from './core/errors.js';
export type { Finding, Severity } from './core/findings.js';
export type { ColumnType } from './core/table/columns.js';
export type { Cell, Row } from './core/table/table.js';
export type { Progress } from './library/context.js';
export { type LoadedModel, type LoadOptions, loadModel, type Model, type PredictOptions } from './library/model.js';
export type { ModelInfo } from './model/file/info.js';
export type { ChosenRun } from './runs/store/chosen-run.js';
