import { type Context, withNotes } from '../../core/context.js';
import { AssayError, messageOf, suggest } from '../../core/errors.js';
import { duckName, quoteValue, type Relation, type SqlSession } from '../../core/sql.js';
import { type ColumnSchema, isNumeric, matchColumn } from '../../core/table/columns.js';
import { SQL_TYPES } from '../../data/duckdb.js';
import { openSession } from '../../data/session.js';
import { idColumnsOf } from '../../data/values/rules.js';
import { computesWithAll, effectsOf, fateOfOtherColumns, namesColumn } from '../../prep/effects/index.js';
import { isAmong } from '../../prep/effects/step-effects.js';
import { runPrep } from '../../prep/run.js';
import type { ModelInput } from '../file/data.js';
import type { OpenModel } from '../file/open.js';
import { missingColumns } from '../predict/rows.js';
import { overlapOf, type TrainingOverlap } from '../predict/training-overlap.js';
import { carriedColumns, withCarried } from './carried.js';
import { mayLack } from './dispensable.js';
import { type NewData, type ReadInput, readInput } from './inputs.js';
import { exceptCodes, specialCodesIn } from './special-codes.js';

export interface ReplayRequest {
  /** For the model's main table. */
  main: NewData;
  /** For its other tables, by name. */
  others: Record<string, NewData>;
  asOf?: string;
  /** Columns that the caller reads beside the model's own, such as the weight. */
  wanted?: readonly string[];
  /** Columns that the caller copies to its predictions. */
  keep?: readonly string[];
}

/** New rows after the model's prep. */
export interface Replayed {
  session: SqlSession;
  relation: Relation;
  inputRows: number;
  /** The names of the new rows' columns, before prep. */
  givenColumns?: readonly string[];
  /** What is known without a query: the number of rows, and the columns that they cannot give. */
  known?: { rows: number; absent: readonly string[] };
  overlap?: TrainingOverlap;
  /** Whether a stage made one row for each customer, so that the number of rows is meant to change. */
  summarised: boolean;
  files: string[];
  /** What reading found, for each of the model's inputs. */
  reads?: readonly ReadInput[];
}

const ABSENT = /assay absent column (\d+)/;

export const labelOf = ({ body }: OpenModel): ColumnSchema | undefined => ('label' in body ? body.label : undefined);

/**
 * With no prep, only the columns that the model uses must fit their saved types. A bad label must not stop a
 * prediction.
 */
function expectedColumns(model: OpenModel, { columns }: ModelInput, detects = true): ColumnSchema[] {
  if (model.prep.length || !model.score) return columns;
  const label = labelOf(model);
  const used = [
    ...model.body.columns.map(({ name }) => name),
    ...model.id,
    label && !isNumeric(label.type) && label.name,
  ];
  // Any value is valid as text. The type of a numeric label is detected.
  return columns.flatMap((column) =>
    used.includes(column.name)
      ? column
      : detects && column.name === label?.name
        ? []
        : { name: column.name, type: 'text' as const, unread: column.unread },
  );
}

/** Which of an input's columns a store has to send. */
async function neededBy(
  model: OpenModel,
  index: number,
  { wanted = [], keep = [] }: ReplayRequest,
  session: SqlSession,
): Promise<(column: string) => boolean> {
  const { name, columns } = model.inputs[index];
  const isInput = (column: string): boolean => matchColumn(columns, column) !== undefined;
  if (!model.score) return isInput;
  const steps = await effectsOf(model.steps, session, { replay: true });
  if (fateOfOtherColumns(steps, { name, isFirst: index === 0 }) === 'needed') return isInput;
  const read = model.body.columns.concat(labelOf(model) ?? []).map((column) => column.name);
  const isRead = isAmong([...read, ...model.id, ...wanted, ...keep]);
  return (column) => isInput(column) && (isRead(column) || namesColumn(steps, column));
}

/** Which of an input's columns can change the predictions. Undefined if those are the needed ones. */
async function usedBy(
  { traits, steps }: OpenModel,
  index: number,
  session: SqlSession,
): Promise<((column: string) => boolean) | undefined> {
  if (traits.scoresRows || !traits.reads || index > 0) return undefined;
  const [effects, isRead] = [await effectsOf(steps, session, { replay: true }), isAmong(traits.reads)];
  return (column) => isRead(column) || computesWithAll(effects) || namesColumn(effects, column);
}

function dataFor(model: OpenModel, { main, others }: ReplayRequest): NewData[] {
  const names = model.inputs.slice(1).map(({ name }) => name);
  const stray = Object.keys(others).find((name) => !names.includes(name));
  if (stray)
    throw new AssayError('INVALID_ARGUMENT', `The model has no further table "${stray}".`, {
      hint: suggest(stray, names),
    });
  const lacking = names.find((name) => !Object.hasOwn(others, name));
  if (lacking === undefined) return [main, ...names.map((name) => others[name])];
  throw new AssayError('INVALID_ARGUMENT', `The model's prep also reads the table "${lacking}".`, {
    hint: `Give it with --data ${lacking}=FILE, or under \`data\` in a program.`,
  });
}

/**
 * Runs the model's prep on new rows, with file access off, and hands the result to `use`. A column that the new rows
 * lack, such as the label, becomes an expression that fails. So only a query that needs the column is refused.
 */
export async function withReplay<T>(
  model: OpenModel,
  request: ReplayRequest,
  context: Context,
  use: (replayed: Replayed) => Promise<T>,
): Promise<T> {
  const data = dataFor(model, request);
  const session = await openSession({ threads: context.threads, timezone: model.timezone, signal: context.signal });
  const reading = withNotes(
    context,
    exceptCodes((column) => specialCodesIn(model, column), context),
  );
  const absent: { name: string; present: string[] }[] = [];
  const sourceOf = ({ relation }: ReadInput, { name, type }: ColumnSchema): string => {
    const found = matchColumn(relation.columns, name);
    if (found) return duckName(found.name);
    if (model.score && mayLack(model, name)) return `CAST(NULL AS ${SQL_TYPES[type]})`;
    const index = absent.push({ name, present: relation.columns.map((column) => column.name) }) - 1;
    return `CAST(error(${quoteValue(`assay absent column ${index}`, 'duckdb')}) AS ${SQL_TYPES[type]})`;
  };
  try {
    const sources = new Map<string, Relation>();
    const reads: ReadInput[] = [];
    // The label is only ever what prep makes of it.
    const beside = [...(request.keep ?? []), ...(request.wanted ?? []).filter((name) => name !== labelOf(model)?.name)];
    const carried = await carriedColumns(model, beside, session);
    for (const [index, input] of model.inputs.entries()) {
      const carriedHere = index === 0 ? carried : [];
      const unseen = carriedHere.filter(({ name }) => !matchColumn(input.columns, name));
      // Rows from memory give only the columns that are expected of them.
      const expected = [
        ...expectedColumns(model, input, !(request.wanted && Array.isArray(data[index]))),
        ...unseen.map(({ name }): ColumnSchema => ({ name, type: 'text' })),
      ];
      const isNeeded = Array.isArray(data[index]) ? undefined : await neededBy(model, index, request, session);
      const read = await readInput(
        session,
        {
          name: `new rows of ${input.name}`,
          input,
          expected,
          label: labelOf(model)?.name,
          ids: idColumnsOf(model.id, model.prep),
          isUsed: isNeeded && (await usedBy(model, index, session)),
          isNeeded: isNeeded && ((column) => isNeeded(column) || matchColumn(unseen, column) !== undefined),
        },
        data[index],
        reading,
      );
      const list = input.columns.map((column) => `${sourceOf(read, column)} AS ${duckName(column.name)}`);
      for (const { name, alias } of carriedHere) {
        const found = matchColumn(read.relation.columns, name);
        if (found) list.push(`${duckName(found.name)} AS ${duckName(alias)}`);
      }
      const { columns } = await session.define(
        input.name,
        `SELECT ${list.join(', ')} FROM ${duckName(read.relation.name)}`,
      );
      // Prep reads times by the saved format.
      sources.set(input.name, {
        name: input.name,
        columns: columns.map((column, at) => ({ ...input.columns[at], ...column })),
        direct: read.relation.direct,
      });
      reads.push(read);
    }
    if (model.prep.length === 0 && model.score) {
      const lacking = absent.filter(({ name }) => model.body.columns.some((column) => column.name === name));
      if (lacking.length)
        throw missingColumns(
          lacking.map(({ name }) => name),
          lacking[0].present,
        );
    }
    await session.lock();
    const { warn, count } = context;
    const { relation, roles } = await runPrep(model.steps, sources, {
      session,
      timezone: model.timezone,
      warn,
      count,
      replay: { asOf: request.asOf, carried: carried.map(({ alias }) => alias) },
    });
    return await use({
      session,
      relation: await withCarried(relation, carried, session),
      inputRows: reads[0].rows,
      givenColumns: reads[0].relation.columns.map(({ name }) => name),
      overlap: overlapOf(reads[0], model.inputs[0]),
      summarised: roles !== undefined,
      files: reads.flatMap(({ files }) => files),
      reads,
    });
  } catch (error) {
    const needed = absent[Number(ABSENT.exec(messageOf(error))?.[1])];
    if (!needed) throw error;
    const fault = missingColumns([needed.name], needed.present);
    if (needed.name === labelOf(model)?.name)
      fault.hint = 'A prep stage reads the label. Mark it trainOnly, and train again.';
    throw fault;
  } finally {
    await session.close();
  }
}

/** The columns among `names` that can be read from the new rows. */
export async function availableColumns(
  { session, relation, known }: Replayed,
  names: readonly string[],
): Promise<string[]> {
  const available: string[] = [];
  for (const name of names) {
    // A skipped `trainOnly` stage may have made the column.
    if (known?.absent.includes(name) || !matchColumn(relation.columns, name)) continue;
    try {
      if (!relation.direct?.names.includes(name))
        await session.rows(`SELECT ${duckName(name)} FROM ${duckName(relation.name)} LIMIT 1`);
      available.push(name);
    } catch (error) {
      if (!ABSENT.test(messageOf(error))) throw error;
    }
  }
  return available;
}
