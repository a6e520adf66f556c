import { escapeRegExp } from '../../core/regexp.js';
import { type ColumnSchema, findColumn, isTime, matchColumn } from '../../core/table/columns.js';
import type { SourceOptions } from '../option-schemas.js';
import { dateFormat } from './date-formats.js';
import { type ColumnRule, type IdUse, TextColumnProfile } from './profile.js';

export interface IdColumn {
  name: string;
  use: IdUse;
}

/** The columns that are copied to predictions, and whether the stages of `prep` name them. */
export function idColumnsOf(names: readonly string[], prep: readonly unknown[]): IdColumn[] {
  const text = JSON.stringify(prep, (key, value) => (key === 'type' ? undefined : value)).toLowerCase();
  const isNamed = (name: string): boolean =>
    new RegExp(`(?<!\\w)${escapeRegExp(name.toLowerCase())}(?!\\w)`).test(text);
  return names.map((name) => ({ name, use: isNamed(name) ? 'read by prep' : 'copied' }));
}

/** The rule for reading new values of a model's column. New ids may have a different type than the old ones. */
export function savedRule(saved: ColumnSchema | undefined, id: IdUse | undefined): ColumnRule {
  const isBound = saved && (!id || saved.type === 'text' || (id === 'read by prep' && isTime(saved.type)));
  return isBound ? { type: saved.type, saved: true, savedFormat: saved.format, id } : { id };
}

/** The columns of a source, each with what the options and a saved model say about it. */
export function startProfiles(
  names: readonly string[],
  source: Omit<SourceOptions, 'path'>,
  expected: readonly ColumnSchema[] | undefined,
  ids: readonly IdColumn[] = [],
): TextColumnProfile[] {
  const columns = names.map((name) => ({ name }));
  const exact = new Map(columns.map((column) => [column.name, column]));
  const byColumn = <T>(entries: [string, T][], key?: string): Map<string | undefined, T> =>
    new Map(
      entries.map(([name, value]) => {
        // A file to predict on need not have every column that the training options name.
        const column =
          key && !expected ? findColumn(columns, name, [key, name]) : (exact.get(name) ?? matchColumn(columns, name));
        return [column?.name, value];
      }),
    );
  const usualDateFormat = typeof source.dateFormat === 'string' ? source.dateFormat : undefined;
  const ownFormats = Object.entries(typeof source.dateFormat === 'object' ? source.dateFormat : {});
  for (const format of [usualDateFormat, ...ownFormats.map(([, own]) => own)]) if (format) dateFormat(format);
  const types = byColumn(Object.entries(source.types ?? {}), 'types');
  const formats = byColumn(ownFormats, 'dateFormat');
  const saved = byColumn((expected ?? []).map((column): [string, ColumnSchema] => [column.name, column]));
  const uses = byColumn(ids.map(({ name, use }): [string, IdUse] => [name, use]));
  return names.map((name) => {
    const model = saved.get(name);
    return new TextColumnProfile(
      model?.name ?? name,
      {
        type: types.get(name),
        ...savedRule(model, uses.get(name)),
        dateFormat: formats.get(name),
        usualDateFormat,
        decimal: source.decimal,
        blanks: source.blanks,
      },
      names.length,
    );
  });
}
