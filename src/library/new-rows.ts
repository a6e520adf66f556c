// Reads the labels, weights and groups of new rows, to measure a saved model on them.

import { type Notes, raise } from '../core/context.js';
import { AssayError, counted } from '../core/errors.js';
import { asText, type Column, isBlank, rowsWhere } from '../core/table/table.js';
import type { Measuring } from '../metrics/custom/compute.js';
import type { NamedValues, Scored } from '../metrics/metrics.js';
import type { OpenLabelledModel, OpenModel } from '../model/file/open.js';
import { predictFinding } from '../model/findings.js';
import { reportUnusableLabels } from '../model/predict/label-check.js';
import type { ScoredTable } from '../model/predict/scored-table.js';
import type { StoredRun } from '../runs/store/record.js';

export const hasLabel = (model: OpenModel): model is OpenLabelledModel =>
  model.traits.scoresRows && model.traits.label !== undefined;

/** The weight and group columns that a run's metrics used. */
export function rolesOf(run: Pick<StoredRun, 'config'> | undefined): { weight?: string; group?: string } {
  const split = run?.config.split as { type?: string; column?: string } | undefined;
  return {
    weight: run?.config.weight as string | undefined,
    group: split?.type === 'group' ? split.column : undefined,
  };
}

export function numbersIn(column: Column): Float64Array {
  const numbers =
    column.kind === 'text' ? column.levels.map((level) => (level.trim() ? Number(level) : Number.NaN)) : [];
  return column.kind === 'text' ? Float64Array.from(column.codes, (code) => numbers[code]) : column.values;
}

function metricColumnsIn({ metrics }: Measuring, columns: ScoredTable['columns']): NamedValues {
  const valuesOf = (metric: string, name: string): Float64Array => {
    const column = columns.get(name);
    const lead = `The metric "${metric}" reads the column "${name}"`;
    if (!column)
      throw new AssayError('MISSING_COLUMN', `${lead}, which the data lacks.`, { hint: 'Give rows that have it.' });
    const values = numbersIn(column);
    const faulty = rowsWhere(values.length, (row) => Number.isNaN(values[row]) && !isBlank(column, row)).length;
    if (faulty === 0) return values;
    throw new AssayError('INVALID_DATA', `${lead}, which is not a number in ${counted(faulty, 'row')}.`, {
      hint: 'Correct those rows.',
    });
  };
  return Object.fromEntries(
    metrics.flatMap((metric) => metric.columns.map((name) => [name, valuesOf(metric.name, name)])),
  );
}

function weightsIn(column: Column, truth: Float64Array): Float64Array {
  const weights = numbersIn(column);
  const isFaulty = (row: number): boolean =>
    !Number.isNaN(truth[row]) && !(weights[row] >= 0 && Number.isFinite(weights[row]));
  const faulty = rowsWhere(truth.length, isFaulty).length;
  if (faulty === 0) return weights;
  throw new AssayError(
    'INVALID_DATA',
    `The weight "${column.name}" is blank, negative or not a number in ${counted(faulty, 'row')}.`,
    {
      hint: 'Correct those rows, or leave the column out to count each row once.',
    },
  );
}

/** The column of a group split as numbers. A row with no group is a group of its own. */
export const unitsIn = (column: Column): Int32Array =>
  asText(column).codes.map((code, row) => (code < 0 ? -1 - row : code));

/** The truth, with the weights, the groups and the columns that the user's own metrics read. */
export function truthBeside(
  truth: Float64Array,
  columns: ScoredTable['columns'],
  roles: ReturnType<typeof rolesOf>,
  notes: Notes,
  measuring: Measuring,
): Pick<Scored, 'truth' | 'weights' | 'groups' | 'metricColumns'> {
  const [weight, group] = [roles.weight, roles.group].map((name) =>
    name === undefined ? undefined : columns.get(name),
  );
  if (roles.weight && !weight)
    raise(
      notes,
      predictFinding(
        'metric.unweighted',
        `The run was weighted by "${roles.weight}", which this data lacks, so each row counts once.`,
        { columns: [roles.weight] },
      ),
    );
  return {
    truth,
    weights: weight && weightsIn(weight, truth),
    groups: group && unitsIn(group),
    metricColumns: metricColumnsIn(measuring, columns),
  };
}

/**
 * Adds each row's truth to its scores, with the weights and groups that the run used. The truth is NaN where there is
 * no label.
 */
export function withTruth(
  { traits }: OpenLabelledModel,
  { scores, columns }: ScoredTable,
  label: Column,
  run: StoredRun | undefined,
  notes: Notes,
  measuring: Measuring,
): Scored {
  const { truth, blanks } = traits.label.truthOf(label);
  const unknown = rowsWhere(truth.length, (row) => Number.isNaN(truth[row])).length - blanks;
  reportUnusableLabels(traits.label.column.name, { blanks, unknown }, notes);
  return { ...scores, ...truthBeside(truth, columns, rolesOf(run), notes, measuring) };
}
