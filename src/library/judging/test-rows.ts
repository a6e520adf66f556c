// Reads the rows of a test through a model's prep, and holds them in memory.
import type { SourcePlace } from '../../connectors/connector.js';
import { readSource } from '../../connectors/index.js';
import { type Context, Journal, raise, SILENT, withNotes } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { duckName } from '../../core/sql.js';
import { type ColumnSchema, isNumeric, matchColumn } from '../../core/table/columns.js';
import { type Column, markedAs, numberColumn, type Table, tableOf } from '../../core/table/table.js';
import { recordOfTable } from '../../data/memory/record.js';
import type { ReadRecord } from '../../data/options.js';
import { withReadingWarnings } from '../../data/reading-notes.js';
import { openSession } from '../../data/session.js';
import type { OpenLabelledModel } from '../../model/file/open.js';
import { changedRowCount } from '../../model/predict/row-findings.js';
import type { TrainingOverlap } from '../../model/predict/training-overlap.js';
import { availableColumns, type Replayed, type ReplayRequest, withReplay } from '../../model/replay/replay.js';
import { namedIn } from '../../prep/effects/undeclared.js';
import { labelPrepOf } from './label-prep.js';

export interface TestRows {
  /** The columns that the model reads. */
  features: Table;
  label: Column;
  /** Those of the id and of the wanted columns that the rows have, by the name that was asked for. */
  columns: ReadonlyMap<string, Column>;
  /** The names of all columns after prep. */
  names: string[];
  sources: ReadRecord[];
  overlap?: TrainingOverlap;
  /** Says that prep changed the number of rows, if it did. */
  changedRows?: ReturnType<typeof changedRowCount>;
}

/** A column that the model does not use is read as text, so that no value of it can stop a prediction. */
function asNumbersIfAll(column: Column, saved: ColumnSchema | undefined): Column {
  if (column.kind !== 'text' || (saved && !isNumeric(saved.type))) return column;
  const numbers = column.levels.map((level) => (level.trim() ? Number(level) : Number.NaN));
  if (!numbers.every(Number.isFinite)) return column;
  return numberColumn(
    column.name,
    Float64Array.from(column.codes, (code) => numbers[code]),
  );
}

/** Adds columns that training never saw to the model's main table, so that they pass through its prep. */
function withColumns(model: OpenLabelledModel, added: readonly ColumnSchema[]): OpenLabelledModel {
  const [main, ...others] = model.inputs;
  const columns = [...main.columns, ...added.filter(({ name }) => !matchColumn(main.columns, name))];
  return { ...model, inputs: [{ ...main, columns }, ...others] };
}

/** A model does not list a table that only its `trainOnly` stages read, such as one of outcomes. The caller may give it. */
async function withTrainingTables(
  model: OpenLabelledModel,
  { others }: ReplayRequest,
  context: Context,
): Promise<OpenLabelledModel> {
  const isNamed = namedIn(model.prep.filter(({ trainOnly }) => trainOnly));
  const inputs = [...model.inputs];
  for (const [name, data] of Object.entries(others)) {
    if (!isNamed(name) || inputs.some((input) => input.name === name)) continue;
    const session = await openSession({ threads: context.threads, timezone: model.timezone, signal: context.signal });
    const source = Array.isArray(data) ? { rows: data } : (data as SourcePlace);
    const reading = readSource(source, { session, name, context: withNotes(context, SILENT) });
    const { relation } = await reading.finally(() => session.close());
    inputs.push({ name, columns: relation.columns, fingerprint: '', options: {} });
  }
  return { ...model, inputs };
}

const noLabel = (name: string): AssayError =>
  new AssayError('MISSING_COLUMN', `The data has no label "${name}", so nothing can be measured.`, {
    hint: 'Give rows whose outcome is known. For rows without one, use "assay predict".',
  });

async function collect(model: OpenLabelledModel, wanted: readonly string[], replayed: Replayed): Promise<TestRows> {
  const { session, relation, reads = [], inputRows } = replayed;
  const label = model.traits.label.column.name;
  const spelled = (name: string): string | undefined => matchColumn(relation.columns, name)?.name;
  const asked = [...new Set([label, ...model.id, ...wanted])];
  const available = await availableColumns(replayed, [...new Set(asked.flatMap((name) => spelled(name) ?? []))]);
  if (!available.includes(spelled(label) ?? '')) {
    // Where prep makes the label, asking for it raises the error that names the missing column.
    if (spelled(label) && !matchColumn(model.inputs[0].columns, label))
      await session.rows(`SELECT ${duckName(label)} FROM ${duckName(relation.name)} LIMIT 1`);
    throw noLabel(label);
  }
  const features = model.body.columns.map(({ name }) => name);
  const names = [...new Set([...features, ...available])];
  const table = await session.collect(`SELECT ${names.map(duckName).join(', ')} FROM ${duckName(relation.name)}`);
  if (table.rowCount === 0) throw new AssayError('TOO_FEW_ROWS', 'The data has no rows.');
  const saved = model.inputs[0].columns;
  const columns = asked.flatMap((name): [string, Column][] => {
    const column = table.columns[names.indexOf(spelled(name) ?? '')];
    if (!column || name === label) return column ? [[name, column]] : [];
    const schema = matchColumn(saved, name);
    if (model.id.includes(name)) return [[name, schema ? markedAs(column, schema) : column]];
    return [[name, features.includes(column.name) ? column : asNumbersIfAll(column, schema)]];
  });
  const sources: ReadRecord[] = [];
  for (const [at, { record, rows }] of reads.entries())
    sources.push({ ...(record ?? (await recordOfTable('', table))), name: model.inputs[at].name, rows });
  return {
    features: tableOf(table.columns.slice(0, features.length)),
    label: columns[0][1],
    columns: new Map(columns.slice(1)),
    names: reads[0].relation.columns.map(({ name }) => name),
    sources,
    overlap: replayed.overlap,
    changedRows:
      table.rowCount === inputRows || replayed.summarised ? undefined : changedRowCount(inputRows, table.rowCount),
  };
}

/**
 * `wanted` are further columns, such as the weight, and `asked` are those of them that training may not have had. A label that
 * prep makes is made. If the rows lack what it is made from, they may have the label itself.
 */
export async function readTestRows(
  saved: OpenLabelledModel,
  request: ReplayRequest,
  { wanted, asked }: Record<'wanted' | 'asked', readonly string[]>,
  context: Context,
): Promise<TestRows> {
  const model = await withTrainingTables(saved, request, context);
  const label = model.traits.label.column;
  const isNamedInPrep = namedIn(model.prep);
  const read = async (steps: OpenLabelledModel['steps'], more: ColumnSchema[], journal: Journal): Promise<TestRows> => {
    const unknown = asked.filter((name) => !isNamedInPrep(name)).map((name): ColumnSchema => ({ name, type: 'text' }));
    const widened = withColumns({ ...model, steps }, [...more, ...unknown]);
    const rows = await withReplay(widened, { ...request, wanted }, withNotes(context, journal), (replayed) =>
      collect({ ...model, steps }, wanted, replayed),
    ).catch((error) => Promise.reject(withReadingWarnings(error, journal.raised)));
    journal.replayInto(context);
    const isCounted = steps.some((step, at) => saved.steps[at].trainOnly && !step.trainOnly);
    if (rows.changedRows && !isCounted) raise(context, rows.changedRows);
    return rows;
  };
  const prep = await labelPrepOf(saved, [...model.id, ...wanted]);
  try {
    const rows = await read(prep.steps, [], new Journal());
    prep.report(context);
    return rows;
  } catch (error) {
    const isMadeByPrep = !matchColumn(model.inputs[0].columns, label.name);
    if (!isMadeByPrep || !(error instanceof AssayError) || error.code === 'ABORTED') throw error;
    if (prep.labelSteps.length === 0) throw error;
    const steps = model.steps.map((step, at) => (prep.labelSteps.includes(at) ? { ...step, trainOnly: true } : step));
    return read(steps, [label], new Journal()).catch(() => {
      error.hint = `The model's prep makes the label "${label.name}". Give rows that have the label itself, or else what it is made from. A further table goes under --data NAME=FILE.`;
      throw error;
    });
  }
}
