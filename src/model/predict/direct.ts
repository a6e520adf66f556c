// Predicts for a program's data when the model has no prep. There is no SQL to run, so rows go straight to the stages.

import type { Notes } from '../../core/context.js';
import { type Column, type Row, setField, type Table, textColumn, valueAt } from '../../core/table/table.js';
import { checkId } from '../../data/memory/cells.js';
import type { FieldValues, OpenData } from '../../data/memory/fields.js';
import { type Steps, stepsOf } from '../../numeric/steps.js';
import { checkExplainOptions, type ExplainOptions, explainingScorer, refuseRepeatedNames } from '../explain/explain.js';
import type { OpenRowModel } from '../file/open.js';
import { DriftMonitor } from './drift.js';
import { intervalsOf, withIntervals } from './intervals.js';
import { nothingToKeep } from './keep.js';
import { refuseOddCosts } from './money.js';
import { rangeMonitorOf } from './range.js';
import { tableForModel } from './rows.js';

/** The rows that are scored between two pauses. Explaining a row costs far more than scoring it. */
const [SCORED_ROWS, EXPLAINED_ROWS] = [1024, 64];

function sliceOf(column: Column, start: number, end: number): Column {
  if (column.kind !== 'text') return { ...column, values: column.values.subarray(start, end) };
  const { name, levels } = column;
  const codes = column.codes.subarray(start, end);
  if (levels.length <= codes.length) return { ...column, codes };
  // Stages do some work for each level, so a batch keeps only its own.
  const texts = Array.from(codes, (code) => levels[code]);
  return { ...column, ...textColumn(name, texts) };
}

const batchOf = (table: Table, start: number, end: number): Table =>
  end - start === table.rowCount
    ? table
    : { rowCount: end - start, columns: table.columns.map((column) => sliceOf(column, start, end)) };

interface CopiedField {
  name: string;
  values: FieldValues;
  isId: boolean;
}

/** The kept fields, and then those of the ids that the data has. */
function* copiedFields(data: OpenData, keep: readonly string[], ids: readonly string[]): Steps<CopiedField[]> {
  const fields: CopiedField[] = [];
  for (const name of new Set([...keep, ...ids])) {
    const values = yield* data.values(name);
    if (values) fields.push({ name, values, isId: ids.includes(name) });
    if (values || !keep.includes(name)) continue;
    const present = (yield* data.names()).map((field) => field.name);
    if (!present.includes(name)) throw nothingToKeep(name, present);
    fields.push({ name, values: [], isId: false });
  }
  return fields;
}

export function directPredictor(
  model: OpenRowModel,
): (data: OpenData, notes: Notes, options: ExplainOptions & { intervals?: boolean }) => Steps<Row[]> {
  const { columns, profile } = model.body;
  const [input] = model.inputs;
  const ids = model.id.filter((name) => input.columns.some((column) => column.name === name));
  const rules = { timezone: model.timezone, blanks: input.options.blanks };
  return function* (data, notes, options) {
    checkExplainOptions(model, options);
    const { rowCount } = data;
    const { keep = [] } = options;
    const features = yield* tableForModel(data, columns, notes, rules, true);
    const copied = yield* copiedFields(data, keep, ids);
    const explaining = explainingScorer(model, options, notes);
    const score = options.intervals ? withIntervals(explaining, intervalsOf(model)) : explaining;
    const drift = new DriftMonitor(profile);
    const ranges = rangeMonitorOf(model.body);
    const size = options.contributions || options.reasons ? EXPLAINED_ROWS : SCORED_ROWS;
    const predictions: Row[] = [];
    for (let start = 0; start < rowCount; start += size) {
      if (start > 0) yield;
      const batch = batchOf(features, start, Math.min(rowCount, start + size));
      refuseOddCosts(model.body, batch, (row) => start + row);
      const { columns: scores, predicted } = yield* stepsOf(score, [batch, notes]);
      ranges.watch(batch, predicted);
      if (start === 0 && keep.length) refuseRepeatedNames([...[...new Set(keep)].map((name) => ({ name })), ...scores]);
      drift.watch(batch, notes, rowCount);
      for (let at = 0; at < batch.rowCount; at++) {
        const row: Row = {};
        for (const { name, values, isId } of copied) {
          const value = values[start + at] ?? null;
          setField(row, name, isId ? checkId(value, start + at, name) : value);
        }
        for (const column of scores) setField(row, column.name, valueAt(column, at));
        predictions.push(row);
      }
    }
    drift.report(notes);
    ranges.report(notes);
    return predictions;
  };
}
