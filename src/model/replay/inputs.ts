import type { DatabaseReading, SourcePlace } from '../../connectors/connector.js';
import { locate, readSource } from '../../connectors/index.js';
import { type Context, Journal, withNotes } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import type { Relation } from '../../core/sql.js';
import { type ColumnSchema, matchColumn } from '../../core/table/columns.js';
import { checkOffsets } from '../../data/changed-offsets.js';
import { checkLocalMidnights } from '../../data/local-midnights.js';
import type { ReadRecord } from '../../data/options.js';
import { onlyAboutUsed } from '../../data/reading-notes.js';
import type { LocalSession } from '../../data/session.js';
import { isOtherDialect } from '../../data/values/column-plan.js';
import type { IdColumn } from '../../data/values/rules.js';
import { inTurns } from '../../numeric/steps.js';
import type { ModelInput } from '../file/data.js';
import { openRows, tableForModel } from '../predict/rows.js';

/** New rows for one of a model's tables: a file, a table in a store, or rows from memory. */
export type NewData = SourcePlace | readonly object[];

export interface ReadInput {
  relation: Relation;
  rows: number;
  files: string[];
  fingerprint?: string;
  place?: string;
  /** Absent for rows from memory. */
  record?: ReadRecord;
}

/** How a database must send an input, so that the model gets what it learned from. */
export function databaseReadingOf({ database, place }: ModelInput, timezone: string): DatabaseReading {
  if (database) return database;
  // It was read from a store by a release that ran all SQL in UTC.
  if (place) return { timezone: 'UTC', asServerText: true };
  // UTC is the default, so it does not show that the user chose a zone.
  return timezone === 'UTC' ? {} : { timezone };
}

type Options = ModelInput['options'];

/**
 * Ways to read a new file, in order. Its format may differ from the training file's, so detection comes first.
 * The experiment's own options come next. The last way is for a file that has no header and lacks the label.
 */
function waysToRead({ options }: ModelInput, label: string | undefined): Options[] {
  // `lastLine` would cut a longer file short.
  const { blanks, types: _, badRows: __, lastLine: ___, ...shape } = options;
  const ways: Options[] = [{ blanks }];
  if (Object.keys(shape).length) ways.push({ blanks, ...shape });
  if (label && shape.columns?.includes(label)) {
    ways.push({ blanks, ...shape, columns: shape.columns.filter((name) => name !== label) });
  }
  return ways;
}

const isInMemory = (data: NewData): data is readonly object[] => Array.isArray(data);

const isShapeFault = (error: unknown): boolean =>
  error instanceof AssayError &&
  ['AMBIGUOUS_DATA', 'INVALID_DATA', 'INVALID_EXPERIMENT', 'MISSING_COLUMN'].includes(error.code);

/** Makes new rows a table named `name`, with the saved types of the `expected` columns. */
/** Warns of times that are given otherwise than in training, if the model has no time zone to reconcile them. */
async function compareTimes(
  session: LocalSession,
  relation: Relation,
  expected: readonly ColumnSchema[],
  context: Context,
): Promise<void> {
  for (const saved of expected) {
    const found = matchColumn(relation.columns, saved.name);
    if (found) checkOffsets(saved, found, context);
    if (saved.type === 'date' && found?.offsets === 'all' && session.timezone === 'UTC')
      await checkLocalMidnights(session, relation, found, undefined, context);
  }
}

export async function readInput(
  session: LocalSession,
  {
    name,
    input,
    expected,
    label,
    ids,
    isNeeded = (column) => matchColumn(input.columns, column) !== undefined,
    isUsed = isNeeded,
  }: {
    name: string;
    input: ModelInput;
    expected: readonly ColumnSchema[];
    label?: string;
    ids?: readonly IdColumn[];
    isNeeded?(column: string): boolean;
    /** The reader's findings about other columns are dropped. */
    isUsed?(column: string): boolean;
  },
  data: NewData,
  context: Context,
): Promise<ReadInput> {
  if (isInMemory(data)) {
    const rules = { timezone: session.timezone, blanks: input.options.blanks, ids };
    const table = await inTurns(tableForModel(openRows(data), expected, context, rules), context.signal);
    return { relation: await session.upload(name, table), rows: data.length, files: [] };
  }
  const trainingDelimiter = input.delimiter;
  const faults: unknown[] = [];
  const place = locate(data, '.');
  const ways = place.url === undefined ? waysToRead(input, label) : [{ blanks: input.options.blanks }];
  for (const options of ways) {
    const journal = new Journal();
    try {
      const { relation, record } = await readSource(
        { ...options, ...place },
        {
          session,
          name,
          context: withNotes(context, journal),
          use: {
            isNeeded,
            isOnlyCopied: () => false,
            keepsInstants: (column) => Boolean(matchColumn(input.columns, column)?.instants),
          },
          isUsed,
          omitsUnread: true,
          database: databaseReadingOf(input, session.timezone),
          expected,
          ids,
          trainingDelimiter,
          lazy: true,
        },
      );
      // The training file's formats for numbers and dates may not apply to a file with another delimiter.
      const delimiter = record.detected.delimiter as string | undefined;
      const isForeign = trainingDelimiter
        ? isOtherDialect({ delimiter, trainingDelimiter })
        : delimiter === ',' && options.decimal === ',';
      const isDoubted = faults.some((fault) => (fault as AssayError).code === 'AMBIGUOUS_DATA');
      if (isForeign && isDoubted && (options.decimal || options.dateFormat)) continue;
      const isNamed = relation.columns.some((column) => matchColumn(expected, column.name));
      if (!isNamed && options !== ways.at(-1)) continue;
      journal.replayInto(onlyAboutUsed(context, isUsed));
      const used = expected.filter((column) => isUsed(column.name));
      await compareTimes(session, relation, used, context);
      const { rows, files, fingerprint } = record;
      return { relation, rows, files, fingerprint, place: record.place, record };
    } catch (error) {
      if (!isShapeFault(error)) throw error;
      faults.push(error);
    }
  }
  const [fault] = faults;
  if (fault instanceof AssayError && fault.code === 'AMBIGUOUS_DATA' && fault.hint)
    fault.hint += ' For `predict`, give a reading option as --read KEY=VALUE.';
  throw fault;
}
