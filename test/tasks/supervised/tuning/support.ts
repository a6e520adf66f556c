import { defineEstimator, z } from '../../../../src/index.js';

/** Generated rows whose label is always 10. */
export const TENS = Array.from({ length: 30 }, (_, id) => ({ id, x: id % 7, y: 10 }));

/** A model that predicts `guess + shift`, so that on `TENS` its RMSE is the distance from 10. `fits` lists its guesses. */
export function guesser({ shift = 0, onFit = () => {} } = {}) {
  const fits = [];
  const stage = defineEstimator({
    type: 'guesser',
    summary: '',
    tasks: ['regression'],
    options: z.strictObject({ guess: z.number().min(0).max(50).default(14), idle: z.number().default(0) }),
    ranges: () => ({ guess: { min: 0.5, max: 40 }, idle: { min: 0, max: 1 } }),
    fit(_, { guess }) {
      onFit(guess, fits.push(guess));
      return guess + shift;
    },
    load: (value) => (features) => [new Float64Array(features.rowCount).fill(value)],
  });
  return { stage, fits };
}

export const GUESSING = { task: 'regression', label: 'y', id: 'id', model: 'guesser' };
