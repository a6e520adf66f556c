// Writes cut-offs with the digits that make them usable.
import type { CutOff } from '../../metrics/gains.js';

const MAX_DECIMALS = 17;
/** A column is padded to equal decimals up to here. Beyond, only the values that need more get more. */
const MAX_SHARED_DECIMALS = 5;

/** The least number with these decimals that is not below `value`. */
function roundedUp(value: number, decimals: number): string {
  const nearest = value.toFixed(decimals);
  const text = Number(nearest) >= value ? nearest : (Number(nearest) + 10 ** -decimals).toFixed(decimals);
  return Number(text) === 0 ? text.replace('-', '') : text;
}

/** For each range, a short number that is at least `from` and less than `below`. Without `below`, it is `from` in full. */
function shortestWithin(ranges: readonly { from: number; below?: number }[], least: number): string[] {
  const fits = (text: string, from: number, below = from): boolean =>
    Number(text) === from || (Number(text) > from && Number(text) < below);
  const decimalsFrom = (start: number, { from, below }: (typeof ranges)[number]): number => {
    let decimals = start;
    while (decimals <= MAX_DECIMALS && !fits(roundedUp(from, decimals), from, below)) decimals++;
    return decimals;
  };
  const shared = Math.min(MAX_SHARED_DECIMALS, Math.max(least, ...ranges.map((range) => decimalsFrom(least, range))));
  return ranges.map((range) => {
    const decimals = decimalsFrom(shared, range);
    return decimals > MAX_DECIMALS ? String(range.from) : roundedUp(range.from, decimals);
  });
}

const approvesAll = ({ approvalRate }: CutOff): boolean => approvalRate > 1 - 1e-12;

/** A value of `threshold` for each cut-off, which flags exactly the held-out rows that the cut-off does. */
export const thresholdTexts = (cutOffs: readonly CutOff[]): string[] =>
  shortestWithin(
    cutOffs.map((cut) => ({ from: cut.score, below: approvesAll(cut) ? Number.POSITIVE_INFINITY : cut.nextScore })),
    3,
  );

/** A value of `threshold` that approves a score of `highest`, and flags one of `next`. */
export const thresholdBetween = (highest: number, next = Number.POSITIVE_INFINITY): string =>
  shortestWithin([{ from: highest, below: next }], 3)[0];

/** For each cut-off, points that all its approved rows reach, and no other row does. */
export function pointsTexts(cutOffs: readonly CutOff[]): string[] {
  // Where the gap is not known, or the calibrated folds leave none, a hundredth of a point must do.
  const ranges = cutOffs.map(({ points = 0, nextPoints = points }) => ({
    from: -points,
    below: nextPoints < points ? -nextPoints : 0.01 - points,
  }));
  return shortestWithin(ranges, 1).map((text) => (text[0] === '-' ? text.slice(1) : Number(text) ? `-${text}` : text));
}

/** Writes values with the fewest decimals, from three up, that tell these ones apart. */
export function tellingApart(values: readonly number[], least = 3): (value: number) => string {
  const distinct = [...new Set(values)];
  let decimals = least;
  while (
    decimals < MAX_DECIMALS &&
    new Set(distinct.map((value) => Number(value.toFixed(decimals)))).size < distinct.length
  )
    decimals++;
  return (value) => value.toFixed(decimals);
}

/** The threshold in use, with the digits that place it among the cut-offs. */
export function thresholdText(value: number, cutOffs: readonly CutOff[]): string {
  const side = (threshold: number): number => cutOffs.filter(({ score }) => score > threshold).length;
  for (let digits = 4; digits < MAX_DECIMALS; digits++) {
    const short = Number(value.toPrecision(digits));
    if (side(short) === side(value)) return String(short);
  }
  return String(value);
}

/**
 * A scorecard's threshold as points: `528.3`. Points are linear in the log-odds, so the cut-offs give the scale.
 * Isotonic calibration bends that line, and then only the cut-offs on each side are known: `between 523.8 and 528.5`.
 */
export function thresholdInPoints(
  threshold: number,
  cutOffs: readonly CutOff[],
  hasFolds: boolean,
): string | undefined {
  const logOdds = (probability: number): number => Math.log(probability / (1 - probability));
  const known = cutOffs.flatMap(({ score, points }) => (points === undefined ? [] : { score, points }));
  const inner = known.filter(({ score }) => score > 1e-6 && score < 1 - 1e-6);
  if (inner.length >= 3 && threshold > 0 && threshold < 1) {
    const [first, last] = [inner[0], inner[inner.length - 1]];
    const slope = (last.points - first.points) / (logOdds(last.score) - logOdds(first.score));
    const pointsAt = (score: number): number => first.points + slope * (logOdds(score) - logOdds(first.score));
    if (inner.every(({ score, points }) => Math.abs(pointsAt(score) - points) < 1e-4))
      return pointsAt(threshold).toFixed(2);
  }
  const [flagged, approved] = [
    known.find(({ score }) => score > threshold),
    known.findLast(({ score }) => score <= threshold),
  ];
  if (hasFolds || !flagged || !approved) return undefined;
  return `between ${flagged.points.toFixed(1)} and ${approved.points.toFixed(1)}`;
}
