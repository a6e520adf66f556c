import { type Context, raise } from '../../core/context.js';
import { AssayError, counted, listOf } from '../../core/errors.js';
import { quoteName } from '../../core/sql.js';
import { findColumn } from '../../core/table/columns.js';
import { type Column, cellAt, type Table, textColumn } from '../../core/table/table.js';
import { openSession } from '../../data/session.js';
import type { OpenLabelledModel } from '../file/open.js';
import { predictFinding } from '../findings.js';
import { type NewData, readInput } from '../replay/inputs.js';
import { idKeys, type ScoredTable } from './scored-table.js';

/** Reads the ids and then the label. The ids get the model's types, so that both tables spell them alike. */
async function readLabels(
  model: OpenLabelledModel,
  data: NewData,
  context: Context,
): Promise<{ table: Table; files: string[] }> {
  const [main] = model.inputs;
  const { column: label, readAs } = model.traits.label;
  const id = model.id.map(
    (name) => main.columns.find((column) => column.name === name) ?? { name, type: 'text' as const },
  );
  const expected = [...id, readAs === 'text' ? { name: label.name, type: readAs } : { ...label, type: readAs }];
  const session = await openSession({ threads: context.threads, timezone: model.timezone, signal: context.signal });
  try {
    const input = { ...main, columns: expected, options: {} };
    const { relation, files } = await readInput(session, { name: 'labels', input, expected }, data, context);
    const list = expected.map(({ name }) => quoteName(findColumn(relation.columns, name, ['labels']).name, 'duckdb'));
    return {
      table: await session.collect(`SELECT ${list.join(', ')} FROM ${quoteName(relation.name, 'duckdb')}`),
      files,
    };
  } finally {
    await session.close();
  }
}

/**
 * The label of each scored row, from another table with the same ids. It is blank where the outcome is not known yet.
 */
export async function laterLabels(
  model: OpenLabelledModel,
  scored: ScoredTable,
  data: NewData,
  context: Context,
): Promise<{ column: Column; files: string[] }> {
  const id = model.id.map((name) => scored.columns.get(name));
  if (id.length === 0 || id.includes(undefined)) {
    const lack = id.length ? `the data lacks ${listOf(model.id)}` : 'the model has none';
    throw new AssayError('MISSING_COLUMN', `Labels are joined by id, and ${lack}.`, {
      hint: 'Train with an "id", and send it with each row.',
    });
  }
  const { table, files } = await readLabels(model, data, context);
  const label = table.columns[id.length];
  const labels = new Map<string, string>();
  for (const [row, key] of idKeys(table.columns.slice(0, id.length), table.rowCount).entries()) {
    const value = cellAt(label, row);
    if (key === undefined || value === null) continue;
    if ((labels.get(key) ?? String(value)) !== String(value)) {
      throw new AssayError(
        'INVALID_DATA',
        `The id ${key.replaceAll('\u001f', ', ')} has two labels: ${labels.get(key)} and ${value}.`,
        {
          hint: 'Keep one label for each id.',
        },
      );
    }
    labels.set(key, String(value));
  }
  const keys = idKeys(id as Column[], scored.rowCount);
  const matched = new Set(keys.filter((key) => key !== undefined && labels.has(key)));
  context.count({
    step: 'monitor',
    what: 'labels whose id is not in the data',
    one: 'label whose id is not in the data',
    count: labels.size - matched.size,
  });
  if (matched.size === 0)
    raise(
      context,
      predictFinding(
        'metric.unmatched-labels',
        `None of the ${counted(labels.size, 'label')} has an id that is in the data.`,
        { columns: model.id },
      ),
    );
  return {
    column: textColumn(
      label.name,
      keys.map((key) => (key === undefined ? null : labels.get(key))),
    ),
    files,
  };
}
