import { type ColumnSchema, findColumn, matchColumn } from '../../core/columns.js';
import type { FileSource } from '../options.js';
import { dateFormat } from './date-formats.js';
import { ColumnProfile } from './profile.js';

/** The columns of a source, each with what the options and a saved model say about it. */
export function startProfiles(
  names: readonly string[],
  source: Omit<FileSource, 'path'>,
  expected: readonly ColumnSchema[] | undefined,
): ColumnProfile[] {
  const columns = names.map((name) => ({ name }));
  const byColumn = <T>(entries: [string, T][], key?: string): Map<string | undefined, T> =>
    new Map(
      entries.map(([name, value]) => {
        // A file to predict on need not have every column that the training options name.
        const column = key && !expected ? findColumn(columns, name, [key, name]) : matchColumn(columns, name);
        return [column?.name, value];
      }),
    );
  const usualDateFormat = typeof source.dateFormat === 'string' ? source.dateFormat : undefined;
  const ownFormats = Object.entries(typeof source.dateFormat === 'object' ? source.dateFormat : {});
  for (const format of [usualDateFormat, ...ownFormats.map(([, own]) => own)]) if (format) dateFormat(format);
  const types = byColumn(Object.entries(source.types ?? {}), 'types');
  const formats = byColumn(ownFormats, 'dateFormat');
  const saved = byColumn((expected ?? []).map((column): [string, ColumnSchema] => [column.name, column]));
  return names.map((name) => {
    const model = saved.get(name);
    return new ColumnProfile(model?.name ?? name, {
      type: model?.type ?? types.get(name),
      saved: model !== undefined,
      savedFormat: model?.format,
      dateFormat: formats.get(name),
      usualDateFormat,
      decimal: source.decimal,
      blanks: source.blanks,
    });
  });
}
