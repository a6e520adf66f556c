import { z } from 'zod';
import { AssayError, suggest } from '../core/errors.js';
import { defineSampler } from '../core/stage/sampler.js';
import { sum } from '../numeric/stats.js';
import { classTarget } from './classes.js';

/** The weight of each class's rows: as given, or such that every class weighs the same and the total is unchanged. */
export function weightsByClass(
  classes: readonly string[],
  totals: readonly number[],
  given?: Record<string, number>,
): number[] {
  if (!given) {
    const each = sum(totals) / totals.filter((total) => total > 0).length;
    return totals.map((total) => (total > 0 ? each / total : 1));
  }
  const unknown = Object.keys(given).find((name) => !classes.includes(name));
  if (unknown === undefined) return classes.map((name) => (Object.hasOwn(given, name) ? given[name] : 1));
  throw new AssayError('INVALID_EXPERIMENT', `The label has no class "${unknown}".`, {
    path: ['weights', unknown],
    hint: suggest(unknown, classes),
  });
}

export const classWeights = defineSampler({
  type: 'class-weights',
  summary: 'Keeps every training row, and gives more weight to the rows of the smaller classes.',
  options: z.strictObject({
    weights: z
      .record(z.string(), z.number().positive())
      .optional()
      .describe(
        "A weight for each class named; the others get 1. Default: every class weighs the same in total. Raise a class's weight to miss fewer of its rows.",
      ),
  }),

  sample(data, options) {
    const { values, classes } = classTarget(data, 'class-weights');
    const own = data.weights ?? new Float64Array(values.length).fill(1);
    const totals = classes.map(() => 0);
    for (let row = 0; row < values.length; row++) totals[values[row]] += own[row];
    const factors = weightsByClass(classes, totals, options.weights);
    const counts = data.weightsAreCounts ? (data.counts ?? own) : undefined;
    return { ...data, counts, weights: own.map((weight, row) => weight * factors[values[row]]) };
  },
});
