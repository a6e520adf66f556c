// An estimator of your own: each row goes to the class whose mean lies nearest.
import { defineEstimator, z } from 'assay-ml';

function centreOf(features, isMember) {
  return features.columns.map(({ values }) => {
    const members = values.filter((_, row) => isMember(row));
    return members.reduce((total, value) => total + value, 0) / Math.max(members.length, 1);
  });
}

export default defineEstimator({
  type: 'nearest-centroid',
  summary: 'Gives each row the class whose mean lies nearest.',
  tasks: ['classification'],
  prefersScaled: true,
  usesWeights: false,
  options: z.strictObject({
    temperature: z.number().positive().default(2).describe('Higher gives less certain probabilities.'),
  }),

  // The state goes into the model file: plain values and typed arrays.
  fit: ({ features, target }, { temperature }) => ({
    temperature,
    centres: target.classes.map((_, k) => centreOf(features, (row) => target.values[row] === k)),
  }),

  // Returns one array of probabilities for each class.
  load:
    ({ centres, temperature }) =>
    ({ rowCount, columns }) => {
      const probabilities = centres.map(() => new Float64Array(rowCount));
      for (let row = 0; row < rowCount; row++) {
        const distances = centres.map((centre) =>
          centre.reduce((total, mean, at) => total + (columns[at].values[row] - mean) ** 2, 0),
        );
        const closeness = distances.map((distance) => Math.exp((Math.min(...distances) - distance) / temperature));
        const total = closeness.reduce((a, b) => a + b);
        for (const [k, value] of closeness.entries()) probabilities[k][row] = value / total;
      }
      return probabilities;
    },
});
