// A program's rows for a model that reads its data as a whole. With no prep there is no SQL to run, so DuckDB stays unloaded.
import type { Context } from '../../core/context.js';
import { type ColumnSchema, matchColumn } from '../../core/table/columns.js';
import { idColumnsOf } from '../../data/values/rules.js';
import { inTurns } from '../../numeric/steps.js';
import type { OpenTableModel } from '../file/open.js';
import type { TableInMemory } from '../traits.js';
import { missingColumns, openRows, tableForModel } from './rows.js';

/** The rows with the model's saved column types. A column that they lack is refused only if the model reads it. */
export async function givenTable(
  model: OpenTableModel,
  rows: readonly object[],
  context: Context,
): Promise<TableInMemory> {
  const { timezone, inputs, traits } = model;
  const [{ columns: saved, options }] = inputs;
  const rules = { timezone, blanks: options.blanks, ids: idColumnsOf(model.id, []) };
  const { columns } = await inTurns(tableForModel(openRows(rows), saved, context, rules), context.signal);
  const withOwnType = (schema: ColumnSchema): ColumnSchema => {
    const column = matchColumn(columns, schema.name);
    const hasFractions = column?.kind === 'number' && column.values.some((value) => value % 1);
    return hasFractions ? { ...schema, type: 'number' } : schema;
  };
  return {
    timezone,
    columns: saved.map(withOwnType),
    columnOf(name) {
      const column = matchColumn(columns, name);
      if (column) return column;
      const fault = missingColumns([name], Object.keys(rows[0] ?? {}));
      if (traits.info.labels.includes(name) && !fault.hint?.startsWith('Is'))
        fault.hint = 'Give null in the rows where it is not known yet.';
      throw fault;
    },
  };
}
