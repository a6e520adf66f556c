import { type Steps, stepsOf } from '../../../numeric/steps.js';
import { momentsOf } from '../columns.js';
import { type Design, penaltyOn } from '../design.js';
import { minimise } from './newton.js';
import type { LinearLoss, Minimum, Stopping } from './objective.js';

interface Options extends Stopping {
  regParam: number;
  elasticNetParam: number;
  fitIntercept: boolean;
  standardization: boolean;
}

/** Half the weighted mean squared error. */
function squaredLoss({ matrix, shares, gram }: Design, labels: Float64Array): LinearLoss {
  const rowGradients = new Float64Array(labels.length);
  return {
    hessian: gram && (() => stepsOf(() => gram, [])),
    evaluate(point) {
      matrix.times(point, rowGradients);
      let value = 0;
      for (let i = 0; i < labels.length; i++) {
        const error = rowGradients[i] - labels[i];
        rowGradients[i] = shares[i] * error;
        value += rowGradients[i] * error;
      }
      return { value: value / 2, gradient: matrix.combine(rowGradients) };
    },
  };
}

/** Spark's weighted least squares. It standardises the label, so the ridge term is divided by the label's deviation. */
export function* leastSquares(design: Design, labels: Float64Array, options: Options): Steps<Minimum> {
  const { regParam, elasticNetParam, fitIntercept } = options;
  const { mean, deviation } = momentsOf(labels, design.shares);
  const centre = fitIntercept ? mean : 0;
  const scale = deviation || Math.abs(mean) || 1;
  const standardised = labels.map((label) => (label - centre) / scale);
  const strength = regParam / scale;
  const penalty = penaltyOn(
    design,
    strength * elasticNetParam,
    strength * (1 - elasticNetParam),
    options.standardization,
  );
  const start = new Float64Array(design.terms.length);
  const { point, converged } = yield* minimise(squaredLoss(design, standardised), penalty, start, options);
  return { point: point.map((value, j) => value * scale + (j === 0 ? centre : 0)), converged };
}
