import { z } from 'zod';
import { type Notes, raise } from '../../core/context.js';
import { AssayError, counted, listOf } from '../../core/errors.js';
import { defineEstimator } from '../../core/stage/estimator.js';
import { fitIsotonic, interpolate } from '../../numeric/isotonic.js';
import { atOnce } from '../../numeric/steps.js';
import { estimatorFinding } from '../findings.js';
import { sourceNames } from './collinearity.js';
import { summarise } from './columns.js';
import { weightShares } from './design.js';
import { labelsOf } from './labels.js';
import { weightCol } from './options.js';
import { damagedState, type IsotonicState } from './state.js';

const MAX_SHOWN = 100;

export function chooseFeature(features: readonly string[], given: number | undefined, notes: Notes): number {
  const featureIndex = given ?? 0;
  const names = features.map((name) => `"${name}"`);
  if (featureIndex >= names.length) {
    throw new AssayError(
      'INVALID_EXPERIMENT',
      `There is no feature ${featureIndex} among ${counted(names.length, 'feature')}.`,
      {
        path: ['featureIndex'],
        hint: `They are counted from 0: ${listOf(names)}.`,
      },
    );
  }
  if (names.length > 1 && given === undefined) {
    const message = `isotonic uses only ${names[0]} and ignores ${listOf(names.slice(1))}. Choose with \`featureIndex\`.`;
    raise(notes, estimatorFinding('fit.unused-features', message, { columns: features.slice(1) }));
  }
  return featureIndex;
}

/** Pools adjacent violators: Ayer and others 1955. */
export const isotonic = defineEstimator({
  type: 'isotonic',
  summary: 'Isotonic regression: the best monotone curve of one feature.',
  tasks: ['regression'],
  usesWeights: true,
  extrapolates: false,
  options: z.strictObject({
    isotonic: z
      .boolean()
      .default(true)
      .describe('True for a fit that rises with the feature; false for one that falls.'),
    featureIndex: z.int().min(0).optional().describe('Which feature to use, counted from 0. Default: the first.'),
    weightCol,
  }),

  fit(data, options, context): IsotonicState {
    const { columns } = data.features;
    const names = columns.map(({ name }) => name);
    const featureIndex = chooseFeature(names, options.featureIndex, context);
    const [{ deviation }] = atOnce(summarise([columns[featureIndex]], weightShares(data), true));
    const sign = options.isotonic ? 1 : -1;
    const labels = labelsOf(data.target).map((label) => sign * label);
    const { boundaries, predictions } = fitIsotonic(columns[featureIndex].values, labels, data.weights);
    if (predictions[0] === predictions.at(-1)) {
      const trend = `the label does not ${options.isotonic ? 'rise' : 'fall'} with "${names[featureIndex]}"`;
      const reason =
        deviation > 0 ? `${trend}. Try \`isotonic: ${!options.isotonic}\`` : `"${names[featureIndex]}" is constant`;
      const message = `isotonic predicts one value for every row, because ${reason}.`;
      raise(
        context,
        estimatorFinding('fit.constant-prediction', message, { columns: sourceNames([columns[featureIndex]]) }),
      );
    }
    return { featureIndex, boundaries, predictions: predictions.map((value) => sign * value) };
  },

  load:
    ({ featureIndex, boundaries, predictions }) =>
    ({ columns }) => {
      if (!columns[featureIndex] || boundaries.length !== predictions.length) throw damagedState();
      return [columns[featureIndex].values.map((value) => interpolate(boundaries, predictions, value))];
    },

  operations: ({ featureIndex, boundaries, predictions }) => [
    { kind: 'piecewise', input: featureIndex, corners: boundaries, heights: predictions },
  ],

  describe: ({ featureIndex, boundaries, predictions }, { features }) => {
    const stride = Math.ceil(boundaries.length / MAX_SHOWN);
    const shown = [...boundaries.keys()].filter((k) => k % stride === 0 || k === boundaries.length - 1);
    return [
      {
        title:
          stride > 1 ? `Isotonic fit (${shown.length} of ${counted(boundaries.length, 'corner')})` : 'Isotonic fit',
        columns: [features[featureIndex], 'prediction'],
        rows: shown.map((k) => [boundaries[k], predictions[k]]),
      },
    ];
  },
});
