// Scores the labelled rows of a test with a saved model.

import { commonFinding } from '../../core/common-findings.js';
import { type Context, raise } from '../../core/context.js';
import { AssayError, counted, listOf, throwIfAborted } from '../../core/errors.js';
import {
  asText,
  type Column,
  type NumberColumn,
  numberColumn,
  rowsWhere,
  type Table,
  takeColumn,
  takeRows,
} from '../../core/table/table.js';
import type { Measuring } from '../../metrics/custom/compute.js';
import { poolScored } from '../../metrics/folds.js';
import type { Scored } from '../../metrics/metrics.js';
import type { OpenLabelledModel } from '../../model/file/open.js';
import { DriftMonitor } from '../../model/predict/drift.js';
import { reportUnusableLabels } from '../../model/predict/label-check.js';
import { refuseOddCosts } from '../../model/predict/money.js';
import { rangeMonitorOf } from '../../model/predict/range.js';
import { missingIds } from '../../model/predict/row-findings.js';
import { callInTurns } from '../../numeric/steps.js';
import { truthBeside } from '../new-rows.js';
import { groupsOfNewRows } from '../protected-rows.js';
import type { TestRows } from './test-rows.js';

/** The rows of a test that have a label which the model knows. */
export interface LabelledRows {
  features: Table;
  label: Column;
  columns: ReadonlyMap<string, Column>;
  /** The id columns, or else `row`. */
  id: Column[];
  hasId: boolean;
}

const BLOCK_CELLS = 4_000_000;

/** Counts the other rows. */
export function labelledRowsOf(model: OpenLabelledModel, test: TestRows, context: Context): LabelledRows {
  const { label, info } = model.traits;
  const { name } = label.column;
  const { truth, blanks } = label.truthOf(test.label);
  const rows = rowsWhere(truth.length, (row) => Number.isFinite(truth[row]));
  const unknown = truth.length - rows.length - blanks;
  if (rows.length === 0) {
    const known = info.classes ? `Its classes are ${listOf(info.classes)}` : 'It predicts numbers';
    const values = `${known}, and the data has ${listOf(asText(test.label).levels)}.`;
    const isDated = model.prep.some(({ type }) => type === 'snapshots');
    throw new AssayError('TOO_FEW_ROWS', `No row of the data has a value of "${name}" that the model knows.`, {
      hint: isDated
        ? 'Add --as-of, with a day whose label window the events cover.'
        : unknown
          ? values
          : 'Give rows whose outcome is known.',
    });
  }
  reportUnusableLabels(name, { blanks, unknown }, context);
  const what = 'with a label that the model does not know left out';
  context.count({
    step: 'metrics',
    what: `rows ${what}`,
    one: `row ${what}`,
    dropped: true,
    column: name,
    count: unknown,
  });
  if (blanks > 0) {
    const message = `${counted(blanks, 'row')} with no value in the label "${name}" left out.`;
    raise(context, commonFinding('data.missing-label', message, { columns: [name] }));
  }
  const lacking = model.id.filter((column) => !test.columns.has(column));
  if (lacking.length > 0) raise(context, missingIds(lacking));
  const hasId = model.id.length > 0 && lacking.length === 0;
  const columns = new Map([...test.columns].map(([key, column]) => [key, takeColumn(column, rows)]));
  const positions = numberColumn(
    'row',
    Float64Array.from(rows, (row) => row + 1),
  );
  const features = rows.length === truth.length ? test.features : takeRows(test.features, rows);
  refuseOddCosts(model.body, features, (row) => rows[row]);
  return {
    features,
    label: takeColumn(test.label, rows),
    columns,
    id: hasId ? model.id.map((column) => columns.get(column) as Column) : [positions],
    hasId,
  };
}

/** Also reports the columns that have drifted since training, and values far outside its range. */
export async function scoreTest(
  model: OpenLabelledModel,
  { features, label, columns }: LabelledRows,
  { roles, measuring }: { roles: { weight?: string; group?: string }; measuring: Measuring },
  context: Context,
): Promise<Scored> {
  const { rowCount } = features;
  const size = Math.ceil(BLOCK_CELLS / features.columns.length);
  const drift = new DriftMonitor(model.body.profile);
  const ranges = rangeMonitorOf(model.body);
  const parts: Scored[] = [];
  for (let first = 0; first < rowCount; first += size) {
    throwIfAborted(context.signal);
    context.progress('predicting', first / rowCount);
    const rows = new Int32Array(Math.min(size, rowCount - first)).map((_, at) => first + at);
    const block = rows.length === rowCount ? features : takeRows(features, rows);
    const { columns: outputs, ...scores } = await callInTurns(model.score, [block, context], context.signal);
    drift.watch(block, context, rowCount);
    ranges.watch(block, scores.predicted);
    const points = outputs.find(({ name }) => name === 'points') as NumberColumn | undefined;
    parts.push({ truth: new Float64Array(), ...scores, points: points?.values });
  }
  drift.report(context);
  ranges.report(context);
  const { truth } = model.traits.label.truthOf(label);
  const grouped = groupsOfNewRows(model, { columns, rowCount }, context);
  return { ...poolScored(parts), ...truthBeside(truth, columns, roles, context, measuring), protected: grouped };
}
