// A linear score as PMML's `RegressionModel`. Its link, if it has one, is applied in `Output`.
import type { ScoreOperations } from '../../core/stage/operations.js';
import type { ModelElement } from './model-element.js';
import type { Steps } from './steps.js';
import { xml } from './xml.js';

export function regressionElement(
  { coefficients: [coefficients], intercepts: [intercept] }: ScoreOperations['linear'],
  values: readonly string[],
  features: readonly string[],
  steps: Steps,
): ModelElement {
  const terms = values.map((step, at) => {
    steps.of(step).name ??= `feature ${features[at]}`;
    return xml('NumericPredictor', { name: { step }, coefficient: coefficients[at] });
  });
  const predicted = xml('OutputField', { feature: 'predictedValue' });
  return {
    element: xml('RegressionModel', {}, [xml('RegressionTable', { intercept }, terms)]),
    score: steps.add('double', predicted, { name: 'sum of terms', isResult: true, mayBeBlank: true }),
    target: 'linear score',
    results: new Map(),
  };
}
