// Columns of the data that are copied to the predictions.

import { AssayError, suggest } from '../../core/errors.js';
import { matchColumn } from '../../core/table/columns.js';
import type { Cell } from '../../core/table/table.js';
import { idColumnsOf } from '../../data/values/rules.js';
import type { OpenRowModel } from '../file/open.js';
import { labelOf } from '../replay/replay.js';

export const nothingToKeep = (name: string, present: readonly string[]): AssayError =>
  new AssayError('MISSING_COLUMN', `There is no column "${name}" to keep.`, {
    hint: present.includes(name) ? 'The data lacks it.' : suggest(name, present),
  });

/**
 * The model, with those of these columns that it does not read among its ids, so that they come out as written. The others
 * keep their saved types, or the scores would change. One that training never saw is copied as text, where there is no prep.
 */
export function keeping(model: OpenRowModel, keep: readonly string[]): { model: OpenRowModel; kept: string[] } {
  const [main, ...others] = model.inputs;
  const kept = [...new Set(keep.map((name) => matchColumn(main.columns, name)?.name ?? name))];
  const unknown = model.prep.length ? [] : kept.filter((name) => !matchColumn(main.columns, name));
  const columns = [...main.columns, ...unknown.map((name) => ({ name, type: 'text' as const }))];
  const read = model.body.columns.concat(labelOf(model) ?? []);
  const copied = idColumnsOf(kept, model.prep).flatMap(({ name, use }) =>
    use === 'copied' && !matchColumn(read, name) ? name : [],
  );
  return {
    model: { ...model, id: [...new Set([...model.id, ...copied])], inputs: [{ ...main, columns }, ...others] },
    kept,
  };
}

/** For each row from memory, its kept fields as they are. */
export function keptFields(rows: readonly Record<string, unknown>[], keep: readonly string[]): Record<string, Cell>[] {
  const lacking = keep.find((name) => !rows.some((row) => Object.hasOwn(row, name)));
  if (lacking !== undefined) throw nothingToKeep(lacking, Object.keys(rows[0]));
  return rows.map((row) =>
    Object.fromEntries(keep.map((name) => [name, (Object.hasOwn(row, name) ? (row[name] ?? null) : null) as Cell])),
  );
}
