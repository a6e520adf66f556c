// Scores new rows and keeps the scores in memory, with a few of the rows' columns, so that the model can be measured.

import type { Context } from '../../core/context.js';
import { AssayError, throwIfAborted } from '../../core/errors.js';
import { duckName } from '../../core/sql.js';
import { type ColumnSchema, matchColumn } from '../../core/table/columns.js';
import { type Column, cellAt, isBlank, type Table } from '../../core/table/table.js';
import { timeSql } from '../../data/time-sql.js';
import { poolScored } from '../../metrics/folds.js';
import type { Scored } from '../../metrics/metrics.js';
import type { OpenRowModel } from '../file/open.js';
import { availableColumns, type ReplayRequest, withReplay } from '../replay/replay.js';
import { refuseOddCosts } from './money.js';
import { rangeMonitorOf } from './range.js';
import type { TrainingOverlap } from './training-overlap.js';

export interface ScoredTable {
  rowCount: number;
  /** The predictions and class scores, without the labels. */
  scores: Omit<Scored, 'truth'>;
  /** Those of the wanted columns that the rows have. */
  columns: ReadonlyMap<string, Column>;
  overlap?: TrainingOverlap;
  files: string[];
}

export interface Wanted {
  columns: readonly string[];
  /** A column to be read as times, however it is spelled. */
  time?: { name: string; format?: string };
  /** Called with each batch of features. `first` is the number of the batch's first row. */
  onBatch?(features: Table, first: number, columns: ScoredTable['columns']): void;
  /** Called after the last batch, while a feature can still be read whole. */
  onEnd?(read: (feature: string) => Promise<Column>): Promise<void>;
}

/** Adds columns, such as the time of a request, to the model's main table, so that they pass through its prep. */
function withColumns(model: OpenRowModel, names: readonly string[]): OpenRowModel {
  const [main, ...others] = model.inputs;
  const added = names
    .filter((name) => !matchColumn(main.columns, name))
    .map((name): ColumnSchema => ({ name, type: 'text' }));
  return { ...model, inputs: [{ ...main, columns: [...main.columns, ...added] }, ...others] };
}

/** Memory grows by a few numbers a row: the features are scored in batches, and not kept. */
export async function scoreTable(
  model: OpenRowModel,
  request: ReplayRequest,
  { columns: wanted, time, onBatch, onEnd }: Wanted,
  context: Context,
): Promise<ScoredTable> {
  const features = model.body.columns.map(({ name }) => name);
  const asked = [...wanted, ...(time ? [time.name] : [])];
  const widened = withColumns(model, time ? [time.name] : []);
  return withReplay(widened, { ...request, wanted: asked }, context, async (replayed) => {
    const { session, relation, overlap, files } = replayed;
    const inResult = asked.flatMap((name) => matchColumn(relation.columns, name)?.name ?? []);
    const available = await availableColumns(replayed, [...new Set(inResult)]);
    const list = [...new Set([...features, ...available])].map(duckName);
    // Stored as a table, so that both queries below see the rows in the same order.
    const kept = await session.define('assay scored', `SELECT ${list.join(', ')} FROM ${duckName(relation.name)}`, {
      keep: true,
    });
    const items = new Map<string, string>();
    for (const name of asked) {
      const column = matchColumn(kept.columns, name);
      if (!column) continue;
      const spelling = { format: time?.format, timezone: model.timezone };
      items.set(name, name === time?.name ? await timeSql(column, session, kept, spelling) : duckName(column.name));
    }
    const from = `FROM ${duckName(kept.name)}`;
    const selected = [...items.values()].map((sql, at) => `${sql} AS c${at}`);
    const side = selected.length ? await session.collect(`SELECT ${selected.join(', ')} ${from}`) : undefined;
    const columns = new Map([...items.keys()].map((name, at) => [name, { ...(side?.columns[at] as Column), name }]));

    const parts: Scored[] = [];
    const ranges = rangeMonitorOf(model.body);
    let rowCount = 0;
    for await (const batch of session.stream(`SELECT ${features.map(duckName).join(', ')} ${from}`)) {
      throwIfAborted(context.signal);
      context.progress('predicting', side && rowCount / side.rowCount);
      refuseOddCosts(model.body, batch, (row) => rowCount + row);
      const { predicted, scores, probabilities, money } = model.score(batch, context);
      parts.push({ truth: new Float64Array(), predicted, scores, probabilities, money });
      ranges.watch(batch, predicted);
      onBatch?.(batch, rowCount, columns);
      rowCount += batch.rowCount;
    }
    if (rowCount === 0) throw new AssayError('TOO_FEW_ROWS', 'The data has no rows.');
    ranges.report(context);
    await onEnd?.(async (name) => (await session.collect(`SELECT ${duckName(name)} ${from}`)).columns[0]);
    return { rowCount, scores: poolScored(parts), columns, overlap, files };
  });
}

/** Joins each row's id columns into one key. It is undefined if any of them is blank. */
export const idKeys = (id: readonly Column[], rowCount: number): (string | undefined)[] =>
  Array.from({ length: rowCount }, (_, row) =>
    id.some((column) => isBlank(column, row)) ? undefined : id.map((column) => cellAt(column, row)).join('\u001f'),
  );
