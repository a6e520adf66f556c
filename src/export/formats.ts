import type { Notes } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import type { ModelData } from '../model/file/data.js';
import { builtInStages } from '../stages/built-in.js';
import { type ExportedModule, exportJs } from './js/export.js';
import { exportSql, type SqlExportOptions } from './sql/export.js';

export type ExportFormat = 'sql' | 'onnx' | 'js' | 'pmml';

export type Exported =
  | { format: 'sql'; sql: string }
  | { format: 'onnx'; bytes: Uint8Array }
  | { format: 'pmml'; pmml: string }
  | ({ format: 'js' } & ExportedModule);

export async function exportAs(
  format: ExportFormat,
  model: ModelData,
  options: Partial<SqlExportOptions>,
  notes: Notes,
): Promise<Exported> {
  const { dialect, table, tables = {}, asOf, plugins = [] } = options;
  if (format === 'sql')
    return { format, sql: await exportSql(model, { ...options, dialect: dialect ?? 'duckdb' }, notes) };
  if (format !== 'onnx' && format !== 'js' && format !== 'pmml') {
    throw new AssayError('INVALID_ARGUMENT', `Unknown format "${format}".`, { hint: 'Use sql, onnx, js or pmml.' });
  }
  if ((dialect ?? table ?? asOf ?? Object.keys(tables)[0]) !== undefined) {
    throw new AssayError(
      'INVALID_ARGUMENT',
      `A dialect, tables and an as-of date are for SQL, and the format is ${format}.`,
      {
        hint: 'Leave them out.',
      },
    );
  }
  const registry = builtInStages.with(plugins);
  if (format === 'js') return { format, ...(await exportJs(model, registry)) };
  if (format === 'pmml') {
    const { exportPmml } = await import('./pmml/export.js');
    return { format, pmml: await exportPmml(model, registry) };
  }
  const { exportOnnx } = await import('./onnx/export.js');
  return { format, bytes: await exportOnnx(model, registry) };
}

/** The export's one file, or for JavaScript its module. */
export function contentOf(exported: Exported): string | Uint8Array {
  switch (exported.format) {
    case 'sql':
      return exported.sql;
    case 'onnx':
      return exported.bytes;
    case 'js':
      return exported.code;
    case 'pmml':
      return exported.pmml;
  }
}
