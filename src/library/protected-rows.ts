// The protected groups of new rows, to measure a saved model on them.
import { type Notes, raise } from '../core/context.js';
import { listOf } from '../core/errors.js';
import { plainSpelling, spellsMissing } from '../core/table/class-spellings.js';
import { isNumeric } from '../core/table/columns.js';
import { asText, type Column, numberColumn, takeColumn, textColumn } from '../core/table/table.js';
import { fairnessFinding } from '../diagnostics/fairness/findings.js';
import { type GroupedRows, groupingOf, type ProtectedColumn } from '../metrics/fairness/groups.js';
import type { ModelData } from '../model/file/data.js';
import { numbersIn } from './new-rows.js';

export const protectedOf = ({ body }: Pick<ModelData, 'body'>): ProtectedColumn[] =>
  ('protected' in body && body.protected) || [];

export const protectedNames = (model: Pick<ModelData, 'body'>): string[] => protectedOf(model).map(({ name }) => name);

/** A column that the model does not read arrives as text. Undefined if it no longer holds numbers. */
function asInTraining(column: Column, { name, type }: ProtectedColumn, notes: Notes): Column | undefined {
  if (!isNumeric(type)) {
    const text = asText(column);
    const levels = type === 'boolean' ? text.levels.map(plainSpelling) : undefined;
    return levels
      ? textColumn(
          name,
          Array.from(text.codes, (code) => levels[code]),
        )
      : text;
  }
  const levels = column.kind === 'text' ? column.levels : [];
  const faulty = levels.filter((level) => !Number.isFinite(Number(level)) && !spellsMissing(level, []));
  if (faulty.length === 0) return numberColumn(name, numbersIn(column));
  const values = listOf(
    faulty.map((level) => `"${level}"`),
    3,
  );
  const message = `The protected column "${name}" held numbers in training, but has ${values} here, so it is not read. Correct those rows.`;
  raise(notes, fairnessFinding('fairness.not-measured', message, { columns: [name], subject: 'type' }));
  return undefined;
}

/**
 * The groups of all `rowCount` rows, as the rows `among` decide them. A column that the rows lack is blank throughout, so
 * that it leaves `impactRatio` null. Undefined for a model that has no protected column.
 */
export function groupsOfNewRows(
  model: Pick<ModelData, 'body'>,
  { columns, rowCount, among }: { columns: ReadonlyMap<string, Column>; rowCount: number; among?: Int32Array },
  notes: Notes,
): GroupedRows[] | undefined {
  const grouped = protectedOf(model).map((saved) => {
    const given = columns.get(saved.name);
    const column = (given && asInTraining(given, saved, notes)) ?? textColumn(saved.name, new Array(rowCount));
    return groupingOf(among ? takeColumn(column, among) : column, saved).apply(column);
  });
  return grouped.length > 0 ? grouped : undefined;
}
