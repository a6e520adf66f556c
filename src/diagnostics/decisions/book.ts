// The held-out rows as the checks of money read them, and the words that those checks share.
import type { Book } from '../../metrics/book.js';
import type { Figure } from '../../metrics/segments.js';
import { grouped, money, range } from '../../report/wording.js';
import { oncePer, type ScoredRun } from '../check.js';
import { groupsById } from '../errors/id-groups.js';
import { firstRepeat, heldOutIds, heldOutRowCount, heldOutScores } from '../review/held-out.js';

export const hasTwoClassRows = ({ classes, tested }: ScoredRun): boolean => classes?.length === 2 && tested.length > 0;

/** Each held-out row once. A cluster's sample of a fold is scaled up to all the rows of that fold. */
export const bookOf = oncePer((subject: ScoredRun): Book => {
  const scored = heldOutScores(subject);
  const copies = new Float64Array(scored.truth.length);
  let start = 0;
  for (const { rowCount, sample } of firstRepeat(subject)) {
    copies.fill(rowCount / sample.truth.length, start);
    start += sample.truth.length;
  }
  const weights = copies.map((times, row) => times * (scored.weights?.[row] ?? 1));
  return {
    ...scored,
    weights,
    copies: copies.map((times, row) => (weights[row] > 0 ? times : 0)),
    groups: scored.groups ?? groupsById(heldOutIds(subject)),
  };
});

/** What a reader must know of the rows behind the figures. */
export interface Basis {
  /** The positive class: `is_default = 1`. */
  positive: string;
  isWeighted: boolean;
  folds: number;
  /** Set where a cluster sent only some of the held-out rows. */
  sample?: { rows: number; of: number };
}

export function basisOf(subject: ScoredRun): Basis {
  const { truth, weights } = heldOutScores(subject);
  const folds = firstRepeat(subject);
  const all = heldOutRowCount(subject);
  return {
    ...{ positive: `${subject.label.name} = ${subject.classes?.[1]}`, isWeighted: weights !== undefined },
    ...{ folds: folds.length, sample: truth.length < all ? { rows: truth.length, of: all } : undefined },
  };
}

/** Leaves out the sentences that do not apply. */
export const said = (...sentences: (string | false | 0 | null | undefined)[]): string[] =>
  sentences.filter((one) => typeof one === 'string');

export const basisNotes = ({ isWeighted, folds, sample }: Basis): string[] =>
  said(
    isWeighted && 'Each row counts by its weight in every rate and every total of money.',
    folds > 1 && `The ${folds} folds are pooled, and each row counts once.`,
    sample &&
      `These figures are from a sample of ${grouped(sample.rows)} rows. Counts and totals are scaled up to all ${grouped(sample.of)} held-out rows.`,
  );

/** For the end of a sentence that is read without those notes. */
export const ifEstimated = ({ sample }: Basis): string => (sample ? ' This is estimated from a sample.' : '');

export const signedMoney = (value: number): string => (value > 0 ? '+' : '') + money(value);

/** A count that ties or a sample have made fractional. */
export const wholeRows = (rows: number): string => grouped(Math.round(rows));

/** `12 (10 to 14)`, or with `lead`, `12 (95% interval 10 to 14)`. */
export const figureText = ({ value, interval }: Figure, format: (value: number) => string, lead = ''): string =>
  format(value) + (interval ? ` (${lead}${range(interval, format)})` : '');

export const INTERVAL = '95% interval ';
