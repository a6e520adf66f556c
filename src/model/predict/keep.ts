// Columns of the data that are copied to the predictions.

import { AssayError, suggest } from '../../core/errors.js';
import { matchColumn } from '../../core/table/columns.js';
import { idColumnsOf } from '../../data/values/rules.js';
import type { OpenRowModel } from '../file/open.js';
import { labelOf } from '../replay/replay.js';

export const nothingToKeep = (name: string, present: readonly string[]): AssayError =>
  new AssayError('MISSING_COLUMN', `There is no column "${name}" to keep.`, {
    hint: present.includes(name) ? 'The data lacks it.' : suggest(name, present),
  });

export const droppedByPrep = (name: string): AssayError =>
  new AssayError('MISSING_COLUMN', `The model's prep does not pass the column "${name}" on, so it cannot be kept.`, {
    hint: 'Join it to the predictions by their id. Or have the prep keep it, list it under "ignore", and train again.',
  });

/**
 * Extends the model to copy the columns in `keep`. A column that it does not read becomes an id, so that it is copied as
 * written. A column that it reads keeps its saved type, or the scores would change. If there is no prep, a column that
 * training never saw is copied as text.
 */
export function keeping(model: OpenRowModel, keep: readonly string[]): { model: OpenRowModel; kept: string[] } {
  const [main, ...others] = model.inputs;
  const kept = [...new Set(keep.map((name) => matchColumn(main.columns, name)?.name ?? name))];
  const unread = main.columns.find(({ name, unread }) => unread && kept.includes(name));
  if (unread) {
    throw new AssayError('UNSUPPORTED', `"${unread.name}" held nested values in training, so SQL cannot copy it.`, {
      hint: 'Leave it out of `keep`, and join it to the predictions by their id.',
    });
  }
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
