import { commonFinding } from '../../core/common-findings.js';
import { type Notes, raise } from '../../core/context.js';
import { listOf } from '../../core/errors.js';
import type { NumberColumn } from '../../core/table/table.js';
import { Cholesky, dot } from '../../numeric/cholesky.js';
import { estimatorFinding } from '../findings.js';

/** A column is collinear when the others leave less than this share of its variance unexplained. */
const UNEXPLAINED = 1e-11;
const NEGLIGIBLE = 1e-5;
const MAX_NAMED_SETS = 5;

/**
 * A column that is a linear combination of earlier ones. Moving the coefficients along `direction` changes no fitted
 * value.
 */
export interface Dependency {
  column: number;
  direction: Float64Array;
}

export function findDependencies(gram: Float64Array, size: number): Dependency[] {
  const factor = new Cholesky(gram, UNEXPLAINED);
  return factor.dependent.map((column) => {
    const direction = factor.solve(gram.subarray(column * size, (column + 1) * size));
    direction[column] = -1;
    return { column, direction };
  });
}

export const takesPart = ({ direction }: Dependency, column: number): boolean =>
  Math.abs(direction[column]) > NEGLIGIBLE;

/**
 * Returns a function that finds, among all coefficients with the same fit, those with the smallest norm. The first
 * `free` coefficients do not count toward the norm. Collinear columns then share their effect whatever their order, and
 * an unseen category scores as an average one.
 */
export function leastNorm(dependencies: readonly Dependency[], free: number): (point: Float64Array) => Float64Array {
  const counted = dependencies.map(({ direction }) => direction.subarray(free));
  const overlaps = new Cholesky(Float64Array.from(counted.flatMap((a) => counted.map((b) => dot(a, b)))));
  return (point) => {
    const amounts = overlaps.solve(counted.map((direction) => dot(direction, point.subarray(free))));
    return point.map((value, j) =>
      dependencies.reduce((rest, { direction }, k) => rest - amounts[k] * direction[j], value),
    );
  };
}

/** The user's names for the columns. A one-hot column gets the name of the column that it came from. */
export const sourceNames = (columns: readonly NumberColumn[]): string[] => [
  ...new Set(columns.map(({ name, indicatorOf }) => indicatorOf ?? name)),
];

export const quotedList = (names: readonly string[]): string => listOf(names.map((name) => `"${name}"`));

/** There is no warning for a category that is absent from the training rows, because that is common. */
export function warnOfConstants(all: readonly NumberColumn[], varying: readonly NumberColumn[], notes: Notes): void {
  const useful = new Set(sourceNames(varying));
  const names = sourceNames(all).filter((name) => !useful.has(name));
  if (names.length === 0) return;
  const [is, its, it] =
    names.length === 1 ? ['is', 'its coefficient is', 'it'] : ['are', 'their coefficients are', 'them'];
  const message = `${quotedList(names)} ${is} constant in the training rows, so ${its} 0. Add ${it} to \`ignore\`.`;
  raise(notes, commonFinding('data.constant-column', message, { columns: names }));
}

/** There is no warning for sets of one-hot columns, which always sum to a constant, or for nested categories. */
export function warnOfCollinearity(sets: readonly (readonly NumberColumn[])[], notes: Notes): void {
  const surprising = sets.filter((set) => set.some(({ indicatorOf }) => indicatorOf === undefined));
  const named = [...new Set(surprising.map((set) => `(${quotedList(sourceNames(set))})`))];
  if (named.length === 0) return;
  const message =
    `These sets of columns are collinear: ${listOf(named, MAX_NAMED_SETS)}. Each column follows from the others in its set. ` +
    'They share one effect, so do not read their coefficients one by one. Add one of each set to `ignore`.';
  raise(notes, estimatorFinding('fit.collinear', message, { columns: sourceNames(surprising.flat()) }));
}
