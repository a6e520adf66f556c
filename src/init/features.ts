// The feature stages that init writes, so that the linear model has every column that `auto` has.

import { quoteName } from '../core/sql.js';
import { isTime } from '../core/table/columns.js';
import { isFreeText } from '../core/table/terms.js';
import { MANY_CATEGORIES } from '../diagnostics/split/ids.js';
import { inline } from './draft.js';
import type { ColumnFacts, Profile } from './profile.js';

const TEXTS_READ = 500;

/** The columns that hold sentences. */
export async function findFreeText({ session, relation, columns }: Profile): Promise<ColumnFacts[]> {
  const found: ColumnFacts[] = [];
  for (const column of columns.filter(({ type }) => type === 'text')) {
    const [name, table] = [column, relation].map(({ name }) => quoteName(name, 'duckdb'));
    const rows = await session.rows(
      `SELECT ${name} AS text FROM ${table} WHERE ${name} IS NOT NULL GROUP BY 1 ORDER BY hash(${name}) LIMIT ${TEXTS_READ}`,
    );
    if (isFreeText(rows.map(({ text }) => String(text)))) found.push(column);
  }
  return found;
}

export function featureLines(features: readonly ColumnFacts[], freeText: readonly ColumnFacts[]): string[] {
  const texts = features.filter((column) => freeText.includes(column));
  const many = features.filter(
    (column) => column.type === 'text' && column.distinct > MANY_CATEGORIES && !texts.includes(column),
  );
  const line = (type: string, columns: readonly ColumnFacts[], reason: string): string[] =>
    columns.length ? [`  - { type: ${type}, columns: ${inline(columns.map(({ name }) => name))} } # ${reason}`] : [];
  const lines = [
    ...line(
      'date-parts',
      features.filter(({ type }) => isTime(type)),
      'ignore any date that is not known before the outcome',
    ),
    ...line('target-encoder', many, 'too many values for a column each'),
    ...line('text', texts, 'free text'),
  ];
  return lines.length ? ['features:', ...lines] : [];
}
