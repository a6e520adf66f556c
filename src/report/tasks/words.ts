// How a two-class report speaks of its rows and their scores.
import type { RowCounts } from '../../metrics/gains.js';
import { amount } from '../wording.js';

export interface Words {
  /** The positive class: `is_default = 1`. */
  positive: string;
  unit: 'Rows' | 'Weight';
  score: 'Probability' | 'Score';
  hasFolds: boolean;
  /** A lender speaks of bads and approvals. To other readers, a positive row may well be a good one. */
  isCredit: boolean;
  /** False for imported scores that only rank. */
  takesThreshold: boolean;
  /** What decided the held-out rows: `the threshold in use`. */
  decidedBy: string;
  /** True if a cost is a column, so that each row has a cut-off of its own. */
  isByRow: boolean;
}

const CREDIT = { positives: 'Bads', rate: 'Bad rate', passed: 'Approved', ratePassed: 'Bad among approved' };
const GENERAL = {
  positives: 'Positives',
  rate: 'Positive rate',
  passed: 'Not flagged',
  ratePassed: 'Positive among those',
};

export const termsOf = ({ isCredit }: Words): typeof CREDIT => (isCredit ? CREDIT : GENERAL);

/** Some rows: `rows` is their weight if they have one. */
interface Sized {
  rows: number;
  counts?: Pick<RowCounts, 'rows'>;
}

/** The headings over `sizeCells`. Under `weight`, a run of an earlier release kept only the weights. */
export const sizeHeadings = ({ counts }: Pick<Sized, 'counts'>, unit: Words['unit']): string[] =>
  counts ? ['Rows', 'Weight'] : [unit];

export const sizeCells = ({ rows, counts }: Sized): string[] => [...(counts ? [counts.rows] : []), rows].map(amount);
