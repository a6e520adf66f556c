// Chooses rating grades whose bad rates are in order and clearly apart.
import { countBelow, sum } from '../../numeric/stats.js';
import type { Steps } from '../../numeric/steps.js';
import type { Grade } from './scale.js';

export const MAX_CHOSEN_GRADES = 26;
const CANDIDATE_CUTS = 100;
/** How many standard errors the bad rates of neighbouring grades must be apart. */
const CLEAR = 1.96;
/** A grade holds at least this share of the rows, or this share of the bads. So a rare class gets grades too. */
const MIN_SHARE = 0.02;
const MIN_BAD_SHARE = 0.1;

export interface GradedRows {
  probabilities: Float64Array;
  /** A smooth estimate of each row's real risk, which rises with its probability. */
  risks: Float64Array;
  truth: Float64Array;
  weights?: Float64Array;
}

/** Running totals at each candidate cut. All but `squares` are by weight. */
type Totals = Record<'rows' | 'squares' | 'bads' | 'expected', Float64Array>;

/** A rating scale is read by people, so a cut gets as few digits as keep it within this share of its quantile. */
function shortened(cut: number): number {
  const room = 0.02 * Math.min(cut, 1 - cut);
  for (let digits = 1; digits < 16; digits++) {
    const short = Number(cut.toPrecision(digits));
    if (Math.abs(short - cut) <= room) return short;
  }
  return cut;
}

/** Quantiles of all rows and of the bad ones. Each lies midway between two probabilities, so that no tie sits on a cut. */
function candidateCuts({ probabilities, truth }: GradedRows): number[] {
  const all = probabilities.toSorted();
  const distinct = all.filter((value, at) => value !== all[at - 1]);
  const quantiles = (sorted: Float64Array, count: number): number[] =>
    Array.from({ length: count - 1 }, (_, at) => sorted[Math.floor(((at + 1) * sorted.length) / count)]);
  const bads = probabilities.filter((_, row) => truth[row] === 1).sort();
  const cuts = [...quantiles(all, CANDIDATE_CUTS), ...quantiles(bads, CANDIDATE_CUTS / 5)].flatMap((value) => {
    const place = countBelow(distinct, value);
    return place > 0 ? shortened((distinct[place - 1] + value) / 2) : [];
  });
  return [...new Set(cuts)].sort((a, b) => a - b);
}

function totalsAt(cuts: readonly number[], { probabilities, risks, truth, weights }: GradedRows): Totals {
  const [rows, squares, bads, expected] = [0, 1, 2, 3].map(() => new Float64Array(cuts.length + 2));
  for (let row = 0; row < truth.length; row++) {
    const [at, weight] = [countBelow(cuts, probabilities[row]) + 1, weights ? weights[row] : 1];
    rows[at] += weight;
    squares[at] += weight * weight;
    bads[at] += weight * truth[row];
    expected[at] += weight * risks[row];
  }
  for (const values of [rows, squares, bads, expected])
    for (let at = 1; at < values.length; at++) values[at] += values[at - 1];
  return { rows, squares, bads, expected };
}

/** Whether the rows from `middle` to `end` are clearly riskier than those from `start` to `middle`, by a z-test. */
function areApart({ rows, squares }: Totals, bads: Float64Array, start: number, middle: number, end: number): boolean {
  const rate = (from: number, to: number): number => (bads[to] - bads[from]) / (rows[to] - rows[from]);
  // One over the effective number of rows.
  const spread = (from: number, to: number): number => (squares[to] - squares[from]) / (rows[to] - rows[from]) ** 2;
  const pooled = rate(start, end);
  const error = Math.sqrt(pooled * (1 - pooled) * (spread(start, middle) + spread(middle, end)));
  return rate(middle, end) - rate(start, middle) > CLEAR * error;
}

/** The expected log-likelihood of giving the rows from `start` to `end` one rate. Undefined if they are too few for a grade. */
function meritOf({ rows, expected }: Totals, start: number, end: number): number | undefined {
  const [size, bads] = [rows[end] - rows[start], expected[end] - expected[start]];
  const last = rows.length - 1;
  if (size < MIN_SHARE * rows[last] && bads < MIN_BAD_SHARE * expected[last]) return undefined;
  return sum([bads, size - bads].map((part) => (part > 0 ? part * Math.log(part / size) : 0)));
}

/** The best grades for the rows up to some cut, whose last grade starts at `start`. */
interface Path {
  start: number;
  merit: number;
  before?: Path;
}

const bestOf = (paths: readonly Path[]): Path | undefined =>
  paths.reduce<Path | undefined>((best, path) => (best && best.merit >= path.merit ? best : path), undefined);

/**
 * At most `count` grades, named from A. Dynamic programming finds those that lose the least of the model's information.
 * That is judged by the smooth risks, so the cuts do not chase noise. Neighbours must differ clearly in those and in
 * their real bad rates. Where the rows cannot tell `count` grades apart, there are fewer.
 */
export function* chooseGrades(graded: GradedRows, count: number): Steps<Grade[]> {
  const cuts = candidateCuts(graded);
  yield;
  const totals = totalsAt(cuts, graded);
  const ends = Array.from(totals.rows.keys());
  let pathsTo = ends.map((end): Path[] => {
    const merit = meritOf(totals, 0, end);
    return merit === undefined ? [] : [{ start: 0, merit }];
  });
  let best: Path | undefined;
  for (let grades = 2; grades <= count; grades++) {
    yield;
    const shorter = pathsTo;
    pathsTo = ends.map((end) =>
      ends.slice(1, end).flatMap((start): Path[] => {
        const merit = meritOf(totals, start, end);
        if (merit === undefined) return [];
        const isApart = (path: Path): boolean =>
          areApart(totals, totals.bads, path.start, start, end) &&
          areApart(totals, totals.expected, path.start, start, end);
        const before = bestOf(shorter[start].filter(isApart));
        return before ? [{ start, merit: before.merit + merit, before }] : [];
      }),
    );
    best = bestOf(pathsTo[ends.length - 1]) ?? best;
  }
  const upperEnds = [1];
  for (let path = best; path?.before; path = path.before) upperEnds.unshift(cuts[path.start - 1]);
  return upperEnds.map((upTo, at) => ({ name: String.fromCharCode(65 + at), upTo }));
}
