import { Journal } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import type { Dialect } from '../core/sql.js';
import { contentOf, type ExportFormat, exportAs } from '../export/formats.js';
import type { ExportedModule } from '../export/js/export.js';
import { isModelBytes, nameOfModel } from '../model/file/file.js';
import { blameModel } from '../model/file/open.js';
import { readModel } from '../tasks/model-files.js';
import { notesFor } from './context.js';
import type { LoadOptions } from './model.js';
import { type ModelOptions, modelFileOf, type RunSelector } from './store.js';

export interface ExportOptions extends LoadOptions, ModelOptions {
  format?: 'sql';
  /** Default: `duckdb`. */
  dialect?: Dialect;
  /** The table to score, such as `warehouse.loans`. Default: its name in the experiment. */
  table?: string;
  /** The further tables that the model's prep reads, by their names in the experiment. */
  data?: Record<string, string>;
  /** For stages such as `rfm`: the day from which recency is counted. */
  asOf?: string;
}

/** A model's file or bytes, a run, an experiment's name, or a name such as `loans@production`. */
type ExportSource = RunSelector | Uint8Array | ArrayBuffer;

/**
 * A saved model as the bytes of an ONNX file.
 *
 * @example
 * const bytes = await exportModel('late.assay', { format: 'onnx' });
 */
export function exportModel(
  model: ExportSource,
  options: LoadOptions & ModelOptions & { format: 'onnx' },
): Promise<Uint8Array>;
/**
 * A saved model as a JavaScript module with no imports, and its types.
 *
 * @example
 * const { code, types } = await exportModel('late.assay', { format: 'js' });
 */
export function exportModel(
  model: ExportSource,
  options: LoadOptions & ModelOptions & { format: 'js' },
): Promise<ExportedModule>;
/**
 * A saved scorecard or linear model as the text of a PMML 4.4 file.
 *
 * @example
 * const pmml = await exportModel('late.assay', { format: 'pmml' });
 */
export function exportModel(
  model: ExportSource,
  options: LoadOptions & ModelOptions & { format: 'pmml' },
): Promise<string>;
/**
 * A saved model as one SQL query that scores a table.
 *
 * @example
 * const sql = await exportModel('late.assay', { dialect: 'spark', table: 'warehouse.applicants' });
 */
export function exportModel(model: ExportSource, options?: ExportOptions): Promise<string>;
export async function exportModel(
  model: ExportSource,
  options: Omit<ExportOptions, 'format'> & { format?: ExportFormat } = {},
): Promise<string | Uint8Array | ExportedModule> {
  const { format = 'sql', dialect, table, data, asOf, plugins } = options;
  if (dialect !== undefined && dialect !== 'duckdb' && dialect !== 'spark') {
    throw new AssayError('INVALID_ARGUMENT', `Unknown dialect "${dialect}".`, { hint: 'Use duckdb or spark.' });
  }
  const journal = new Journal();
  const source = isModelBytes(model) ? model : (await modelFileOf(model, options, journal)).file;
  const saved = await readModel(source);
  const exported = await exportAs(format, saved, { dialect, table, tables: data, asOf, plugins }, journal).catch(
    (error) => {
      throw blameModel(error, nameOfModel(source));
    },
  );
  journal.replayInto(notesFor(options));
  if (exported.format === 'js') return { code: exported.code, types: exported.types };
  return contentOf(exported);
}
