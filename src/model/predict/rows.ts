// A program's data on its way into a model.
import type { Notes } from '../../core/context.js';
import { AssayError, listOf, suggest } from '../../core/errors.js';
import { type ColumnSchema, matchColumn } from '../../core/table/columns.js';
import type { Table } from '../../core/table/table.js';
import { firstOfKind, KINDS, kindsOf } from '../../data/memory/cells.js';
import { type FieldValues, type OpenData, openData } from '../../data/memory/fields.js';
import { type RowRules, savedTable } from '../../data/memory/saved-table.js';
import { atOnce, inTurns, type Steps } from '../../numeric/steps.js';

export function missingColumns(names: readonly string[], present: readonly string[]): AssayError {
  const near = suggest(names[0], present);
  const quoted = listOf(names.map((name) => `"${name}"`));
  return new AssayError('MISSING_COLUMN', `The data lacks ${quoted}, which the model needs.`, {
    hint: near.startsWith('Did')
      ? `Is "${names[0]}" there under another name? ${near}`
      : '"assay inspect MODEL" lists its columns.',
  });
}

/** The reader gives a row by its position, and a caller finds it under `rows`. */
export function underRows(error: unknown): unknown {
  if (error instanceof AssayError && typeof error.path?.[0] === 'number') error.path = ['rows', ...error.path];
  return error;
}

export function openRows(data: unknown): OpenData {
  try {
    return openData(data);
  } catch (error) {
    throw underRows(error);
  }
}

/** A forecast needs no rows, so its options are easily passed in their place. */
export function refuseOptionsAsRows(data: unknown): void {
  const { horizon, intervals } = Object(data);
  if (typeof horizon !== 'number' && typeof intervals !== 'boolean') return;
  throw new AssayError('INVALID_ARGUMENT', 'The options of predict are its second argument.', {
    hint: 'With no newer rows, write model.predict([], { horizon: 7 }).',
  });
}

/** Every row must have the field, because a missing field is more often a mistake than a blank. */
function refuseMissing(data: OpenData, name: string, values: FieldValues | undefined, kinds: number): void {
  if (!data.isRows && !values) {
    const present = atOnce(data.names()).map((column) => column.name);
    throw missingColumns([name], present);
  }
  if (!data.isRows || (values && !(kinds & KINDS.absent))) return;
  throw new AssayError('MISSING_COLUMN', `The field "${name}" is missing, and the model needs it.`, {
    path: ['rows', values ? firstOfKind(values, KINDS.absent) : 0, name],
    hint: 'Give null for a blank.',
  });
}

/** Refuses a feature that only some rows have. One that no row has may be made by prep, which reads the `inputs`. */
export function* refusePartialFields(
  data: OpenData,
  features: readonly ColumnSchema[],
  inputs: readonly ColumnSchema[],
): Steps<void> {
  for (const { name } of data.rowCount > 1 ? features : []) {
    const values = matchColumn(inputs, name)?.optional ? undefined : yield* data.values(name);
    if (values) refuseMissing(data, name, values, yield* kindsOf(values));
  }
}

/** A table with the saved column types. Unless `areRequired`, a column that no row has is left out. */
export function* tableForModel(
  data: OpenData,
  expected: readonly ColumnSchema[],
  notes: Notes,
  rules: RowRules,
  areRequired = false,
): Steps<Table> {
  try {
    return yield* savedTable(data, expected, notes, rules, ({ name, optional }, values, kinds) => {
      if (areRequired && !optional) refuseMissing(data, name, values, kinds);
    });
  } catch (error) {
    throw underRows(error);
  }
}

/** A few rows are a request, whose answer should not wait for other work. */
const MAX_ROWS_AT_ONCE = 256;

/** Runs the steps of some work on these rows: at once for a request, and otherwise in turns with the event loop. */
export const finished = <Result>(
  steps: Steps<Result>,
  { rowCount }: { rowCount: number },
  signal?: AbortSignal,
): Result | Promise<Result> => (rowCount <= MAX_ROWS_AT_ONCE ? atOnce(steps) : inTurns(steps, signal));
