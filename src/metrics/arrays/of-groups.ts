// The metrics that compare decisions between groups, as functions of arrays.
import { AssayError, listOf } from '../../core/errors.js';
import { type Column, numberColumn, textColumn } from '../../core/table/table.js';
import { groupingOf } from '../fairness/groups.js';
import { approvalsOf, presentGroups } from '../fairness/impact.js';
import type { Metric } from '../metric.js';
import { askForPositive, type ClassValue, classesIn, labelsIn, positionsIn, statedPositive } from './classes.js';
import { checkLists, checkOptions, invalidInput, isList, numbersIn, shown, weightsIn } from './input.js';
import { type ClassOptions, NOT_PREDICTED, refuseMoreClasses } from './of-classes.js';

export interface ImpactOptions extends ClassOptions {
  /** The group that the others are compared with. Default: that with the highest approval rate, among those of 30 rows or more. */
  reference?: string | number | boolean;
  /** For numbers, such as ages: the values at which a new group starts. Default: fifths, if there are over 24 values. */
  edges?: readonly number[];
}

export type OfGroups = (
  predicted: ArrayLike<ClassValue>,
  groups: ArrayLike<ClassValue | null | undefined>,
  options?: ImpactOptions,
) => number;

/** Blanks are a group of their own, as in a run. */
function columnOf(groups: ArrayLike<unknown>): Column {
  const values = Array.from(groups, (value) => (value === '' || Number.isNaN(value) ? null : (value ?? null)));
  const stray = values.findIndex((value) => value !== null && ['object', 'function', 'symbol'].includes(typeof value));
  if (stray >= 0)
    throw invalidInput(
      `groups[${stray}] is ${shown(values[stray])}.`,
      'Give a text, a number or a boolean for each row.',
    );
  return values.every((value) => value === null || typeof value === 'number')
    ? numberColumn(
        'groups',
        Float64Array.from(values, (value) => value ?? Number.NaN),
      )
    : textColumn(
        'groups',
        values.map((value) => (value === null ? null : String(value))),
      );
}

function edgesIn(given: unknown, column: Column): number[] | undefined {
  if (given === undefined) return undefined;
  const edges = isList(given) ? [...numbersIn(given, 'edges', 'Give numbers.')] : [];
  const isRising = edges.every((edge, at) => at === 0 || edge > edges[at - 1]);
  if (column.kind === 'number' && isRising && edges.length > 0 && edges.length <= 20) return edges;
  throw invalidInput('"edges" must be 1 to 20 rising numbers, and the groups must be numbers too.');
}

export const ofGroups =
  (metric: Metric): OfGroups =>
  (predictedGiven, groups, options = {}) => {
    checkOptions(options, ['weights', 'positive', 'classes', 'reference', 'edges']);
    checkLists({ predicted: predictedGiven, groups });
    const labels = labelsIn(predictedGiven, 'predicted', NOT_PREDICTED);
    const classes = classesIn([labels], options.classes, options.positive);
    refuseMoreClasses(metric, classes);
    const positive = statedPositive(classes, options.positive);
    // The rarer prediction need not be the positive class, so nothing is guessed.
    if (positive === undefined)
      throw askForPositive(
        [classes[0], classes[1] ?? 'another class'],
        'the predictions do not show which one declines a row',
      );
    const predicted = positionsIn(labels, classes).map((position) => Number(position === positive));
    const weights = weightsIn(options.weights, predictedGiven, 'predicted');
    const [column, { reference }] = [columnOf(groups), options];
    const grouping = groupingOf(column, { name: 'groups', reference, edges: edgesIn(options.edges, column) });
    const approvals = approvalsOf(grouping.apply(column), { predicted, weights });
    const present = presentGroups(approvals);
    if (grouping.reference !== undefined && !present.includes(grouping.reference))
      throw invalidInput(
        `"reference" is ${shown(reference)}, and no row is in that group.`,
        `The groups are ${listOf(
          present.map((at) => grouping.groups[at]),
          20,
        )}.`,
      );
    const value = metric.of({ weight: 0, approvals: [approvals] });
    if (typeof value === 'number') return value;
    const why = present.length > 1 ? 'no row of the reference group is approved' : 'all rows are in one group';
    throw new AssayError('TOO_FEW_ROWS', `${metric.label} is undefined, because ${why}.`, {
      hint: 'Measure more rows.',
    });
  };
