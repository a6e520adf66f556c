// Finds the few values of a series that lie far from all its others, such as a mistyped one or a row of totals.
import { DAY_MS } from '../../core/table/time.js';
import { extent, extremePositions, median, sum } from '../../numeric/stats.js';
import { isSparse } from '../auto/sparse.js';
import { dayOf, type TimeAxis } from '../time/axis.js';
import type { Calendar } from '../time/calendar.js';
import { clamp, marginsOutside, type Range } from './range.js';
import type { Series } from './series.js';

export interface Outlier {
  /** A position in the series' values. */
  at: number;
  /** The range of the values that are not outlying. */
  usual: Range;
  /** False if it may be real: a moderate jump, the start of a new level, or a season's peak that the history shows only once. */
  isLone: boolean;
}

/** On each side. More such values than this are a part of the series. */
const MAX_OUTLIERS = 3;
const VALUES_FOR_EACH = 5;
/** In a steady series, a value is worth naming at this share of the distance at which it is left out. */
const NOTABLE = 0.25;
/** A peak recurs if another is at least this share of its height. */
const ALIKE = 0.2;
/** In widths of its range. A regressor that grows steadily is a little outside its range on each new step. */
const UNUSUAL_REGRESSOR = 0.25;
/** In margins. No season, and no lump of a sparse series, is this far out. */
const BEYOND_DOUBT = 10;
const YEAR_DAYS = 365.25;
/** Easter and the lunar new year move by up to five weeks. */
const FEAST_DAYS = 36;

/** The positions of the values that a wide gap parts from all the others, and the range of those others. */
function partedValues(series: Series): { parted: number[]; usual: Range } {
  const { values, known } = series;
  const most = Math.min(MAX_OUTLIERS, Math.floor((sum(known) + 1) / VALUES_FOR_EACH));
  const [highest, lowest] = [1, -1].map((sign) =>
    extremePositions(values, sign, MAX_OUTLIERS + 1, (at) => Boolean(known[at])),
  );
  const rangeWithout = (above: number, below: number): Range => [values[lowest[below]], values[highest[above]]];
  let [above, below] = [most, most];
  while (above > 0 && marginsOutside(values[highest[above - 1]], rangeWithout(above, 0), NOTABLE) <= 1) above--;
  while (below > 0 && marginsOutside(values[lowest[below - 1]], rangeWithout(above, below), NOTABLE) <= 1) below--;
  return { parted: [...highest.slice(0, above), ...lowest.slice(0, below)], usual: rangeWithout(above, below) };
}

/** Oldest first. A value is no outlier if its season, a holiday or a regressor explains it. */
export function findOutliers(series: Series, axis: TimeAxis, { holidays }: Calendar): Outlier[] {
  const { values, start, regressors = [] } = series;
  const { parted, usual } = partedValues(series);
  // A series that is otherwise 0 has no size to measure by.
  if (parted.length === 0 || usual.every((end) => end === 0)) return [];
  const { seasons, timeOf } = axis;
  const sparse = isSparse(values, seasons);
  const stepDays = (timeOf(start + 5) - timeOf(start)) / 5 / DAY_MS;
  const recurs = (at: number, other: number): boolean => {
    const days = Math.abs(timeOf(start + at) - timeOf(start + other)) / DAY_MS;
    const years = Math.round(days / YEAR_DAYS);
    const isYearly = seasons.length > 0 && years > 0 && Math.abs(days - years * YEAR_DAYS) <= FEAST_DAYS;
    return isYearly || seasons.some((season) => (at - other) % season === 0);
  };
  const usualRegressors = regressors.map((column) =>
    extent(column.values.subarray(0, values.length).filter((_, at) => !parted.includes(at))),
  );
  const isPlanned = (at: number): boolean =>
    (stepDays < 2 && holidays.has(dayOf(timeOf(start + at)))) ||
    usualRegressors.some(([low, high], j) => {
      const value = regressors[j].values[at];
      return Math.max(low - value, value - high) > UNUSUAL_REGRESSOR * (high - low);
    });
  const heightOf = (at: number): number => values[at] - clamp(values[at], usual);
  return parted
    .sort((a, b) => a - b)
    .flatMap((at) => {
      const alike = parted.filter((other) => other !== at && heightOf(other) / heightOf(at) > ALIKE);
      const margins = marginsOutside(values[at], usual);
      const isBeyondDoubt = margins > BEYOND_DOUBT;
      if ((sparse && !isBeyondDoubt) || isPlanned(at) || alike.some((other) => recurs(at, other))) return [];
      const isSeasonSeen = seasons.every((season) => at >= season || at + season < values.length);
      const isLone = (isSeasonSeen ? margins > 1 : isBeyondDoubt) && alike.every((other) => Math.abs(other - at) > 1);
      return { at, usual, isLone };
    });
}

/** The series with each lone outlier marked as a missing step. */
export function withoutOutliers(series: Series, axis: TimeAxis, calendar: Calendar): Series {
  const lone = findOutliers(series, axis, calendar).filter(({ isLone }) => isLone);
  if (lone.length === 0) return series;
  const [values, known] = [series.values.slice(), series.known.slice()];
  for (const { at } of lone) {
    // Missing steps may hold copies of it.
    for (let i = at; i < values.length; i++) {
      if (i === at || (!known[i] && values[i] === series.values[at])) values[i] = i ? values[i - 1] : median(values);
    }
    known[at] = 0;
  }
  return { ...series, values, known };
}
