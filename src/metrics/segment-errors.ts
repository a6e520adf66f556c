// How a regression, or a model of more than two classes, serves one segment. As in segments.ts, the standard errors
// come from each row's influence on a figure.
import { extent } from '../numeric/stats.js';
import { criticalT } from './intervals.js';
import { effectiveRows, type Figure, meanOf, type Weighing } from './segments.js';

/** With fewer independent rows or groups, a standard error is not to be trusted. */
const MIN_UNITS = 10;

/** Half the width of the interval of the mean of these values. NaN where there are too few rows. */
function halfWidth(values: Float64Array, part: Weighing): number {
  const { weights, groups } = part;
  const units = Math.round(Math.min(effectiveRows(weights), groups ? new Set(groups).size : weights.length));
  if (units < MIN_UNITS) return Number.NaN;
  const { variance } = meanOf(values, part);
  return criticalT(units - 1) * Math.sqrt(groups ? variance : (variance * units) / (units - 1));
}

const figureOf = (value: number, low: number, high: number): Figure => ({
  value,
  interval: Number.isNaN(low + high) ? null : { low, high },
});

export function meanFigure(values: Float64Array, part: Weighing): Figure {
  const [{ value }, half] = [meanOf(values, part), halfWidth(values, part)];
  return figureOf(value, value - half, value + half);
}

/** The mean of values that are never negative, put through `curve`. They are skewed, so the interval is of its logarithm. */
export function lossFigure(losses: Float64Array, part: Weighing, curve = (mean: number): number => mean): Figure {
  const { value } = meanOf(losses, part);
  const factor = Math.exp(halfWidth(losses, part) / value);
  return figureOf(curve(value), curve(value / factor), curve(value * factor));
}

/** R² against the segment's own mean. Null where its labels are all the same. */
export function explainedFigure(truth: Float64Array, squares: Float64Array, part: Weighing): Figure | null {
  const [least, greatest] = extent(truth);
  if (least === greatest) return null;
  const centre = meanOf(truth, part).value;
  const spreads = truth.map((value) => (value - centre) ** 2);
  const [error, spread] = [meanOf(squares, part).value, meanOf(spreads, part).value];
  const factor = Math.exp(
    halfWidth(
      squares.map((square, row) => square / error - spreads[row] / spread),
      part,
    ),
  );
  return figureOf(1 - error / spread, 1 - (error / spread) * factor, 1 - error / spread / factor);
}
