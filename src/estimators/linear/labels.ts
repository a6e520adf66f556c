import { type Notes, raise } from '../../core/context.js';
import { AssayError, counted } from '../../core/errors.js';
import { classesOf, hasLabel, type Target } from '../../core/stage/target.js';
import { estimatorFinding } from '../findings.js';
import { quotedList, sourceNames } from './collinearity.js';
import type { Design } from './design.js';

export function labelsOf(target: Target): Float64Array {
  if (hasLabel(target) && target.values.every(Number.isFinite)) return target.values;
  throw new AssayError('INVALID_DATA', 'The label must be a finite value in every training row.', {
    hint: 'Correct or filter the other rows in `prep`.',
  });
}

/** Each class's share of the weight. At least two classes must have some. */
export function classShares(target: Target, shares: Float64Array): number[] {
  const labels = labelsOf(target);
  const classes = classesOf(target) ?? [];
  const totals = new Float64Array(classes.length);
  for (let i = 0; i < labels.length; i++) totals[labels[i]] += shares[i];
  const present = classes.filter((_, k) => totals[k] > 0);
  if (present.length > 1) return [...totals];
  throw new AssayError('TOO_FEW_ROWS', `The training rows hold only the class "${present[0]}"; two are needed.`, {
    hint: 'Add rows of another class, or hold fewer rows out.',
  });
}

/** True if every row's own class has the highest score. With a single score, above 0 means the second class. */
export function separatesAll(scores: readonly Float64Array[], labels: Float64Array, shares: Float64Array): boolean {
  return labels.every((label, i) => {
    if (shares[i] === 0) return true;
    if (scores.length === 1) return scores[0][i] * (label - 0.5) > 0;
    return scores.every((other, k) => k === label || other[i] < scores[label][i]);
  });
}

export function warnOfSeparation(isPenalised: boolean, notes: Notes): void {
  const remedy = isPenalised ? '' : ' With no penalty the coefficients can grow without limit: set `regParam` above 0.';
  const message = `The classes are perfectly separable in the training rows. Check that no feature gives the label away.${remedy}`;
  raise(notes, estimatorFinding('fit.separable', message));
}

/** If the loss has converged and a step still moves a row's score this far, the coefficients are diverging. */
const RUNAWAY = 0.05;

/** Warns if the last steps of a converged fit show that some coefficients have no finite best value. */
export function warnOfRunaway(design: Design, steps: readonly Float64Array[], notes: Notes): void {
  const moves = steps.map((step) => design.matrix.times(step));
  const rows = new Set<number>();
  for (const move of moves) {
    for (let i = 0; i < move.length; i++) if (Math.abs(move[i]) > RUNAWAY && design.shares[i] > 0) rows.add(i);
  }
  if (rows.size === 0) return;
  const names = sourceNames(steps.flatMap((step) => design.featuresIn(step, 0.1)));
  const message =
    `${counted(rows.size, 'training row is', 'training rows are')} perfectly separable from the rest` +
    `${names.length ? ` by ${quotedList(names)}` : ''}, so predictions for such rows are too certain. ` +
    'Set `regParam` above 0, or merge rare categories.';
  raise(notes, estimatorFinding('fit.partly-separable', message, { columns: names }));
}
