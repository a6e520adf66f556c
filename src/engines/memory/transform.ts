// Applies fitted feature stages to a program's rows, and gives rows back.

import type { Notes } from '../../core/context.js';
import type { ColumnOperation } from '../../core/stage/operations.js';
import { loadStages } from '../../core/stage/pipeline.js';
import type { Registry } from '../../core/stage/registry.js';
import { type ColumnSchema, matchColumn } from '../../core/table/columns.js';
import { eachRow } from '../../core/table/each-row.js';
import { plainRowsOf } from '../../data/memory/fields.js';
import type { DataInMemory } from '../../data/memory/table.js';
import { openRows, tableForModel } from '../../model/predict/rows.js';
import { type Steps, stepsOf } from '../../numeric/steps.js';
import type { FeatureFit } from './features.js';

type Fields = Record<string, unknown>;

function namesIn(operation: ColumnOperation): readonly string[] {
  if (operation.kind === 'select') return operation.columns;
  if (operation.kind === 'addUp') return operation.columns.flatMap(({ terms }) => terms.map(({ column }) => column));
  return operation.columns.map(({ name }) => name);
}

/** New rows need only these columns. A stage that declares no operations may read any. */
function columnsUsed({ columns, computed }: FeatureFit): ColumnSchema[] {
  if (computed.some(({ operations }) => !operations)) return columns;
  const names = new Set(computed.flatMap(({ operations = [] }) => operations.flatMap(namesIn)));
  return columns.filter(({ name }) => names.has(name));
}

interface TransformedRows {
  rows: Fields[];
  /** The fields that the stages wrote. The others are copied as they were given. */
  replaced: ReadonlySet<string>;
}

/** Each result has the given fields, with the stages' columns in place of those that they replace or drop. */
export function rowTransformerOf(
  fitted: FeatureFit,
  registry: Registry,
  timezone: string,
): (data: DataInMemory, notes: Notes) => Steps<TransformedRows> {
  const apply = loadStages(fitted.stages, registry);
  const used = columnsUsed(fitted);
  const outputs = new Set(fitted.rows.columns.map(({ name }) => name));
  const passesThrough = (key: string, replaced: ReadonlySet<string>): boolean => {
    const name = matchColumn(fitted.columns, key)?.name;
    return name === undefined || (outputs.has(name) && !replaced.has(name));
  };
  return function* (data, notes) {
    const given = openRows(data);
    const before = yield* tableForModel(given, used, notes, { timezone }, true);
    const after = yield* stepsOf(apply, [before, notes]);
    const made = after.columns.filter((column) => !before.columns.includes(column));
    const replaced = new Set(made.map(({ name }) => name));
    const kept = new Map<string, boolean>();
    const isKept = ([key]: [string, unknown]): boolean => {
      // Matching a name loosely is too slow to repeat for every row.
      if (!kept.has(key)) kept.set(key, outputs.has(key) || passesThrough(key, replaced));
      return kept.get(key) as boolean;
    };
    const rows: readonly Fields[] = yield* plainRowsOf(given);
    const results: Fields[] = [];
    yield* eachRow({ rowCount: rows.length, columns: made }, (fields, row) =>
      results.push({ ...Object.fromEntries(Object.entries(rows[row]).filter(isKept)), ...fields }),
    );
    return { rows: results, replaced };
  };
}

/** Gives the training rows among `rows` the values that they had in the fit, where no row saw its own label. */
export function writeCrossFitted({ rows, replaced }: TransformedRows, fitted: FeatureFit): Steps<void> {
  const { rowCount, columns } = fitted.rows.data.features;
  const numbers = columns.filter((column) => column.kind === 'number' && replaced.has(column.name));
  return eachRow({ rowCount, columns: numbers }, (fields, at) => Object.assign(rows[fitted.positions[at]], fields));
}
