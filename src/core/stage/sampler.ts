import type { z } from 'zod';
import type { Context } from '../context.js';
import type { Awaitable, Declaration } from './declaration.js';
import type { TrainingSet } from './training-set.js';

/** Rebalances training rows. It leaves no state, so it cannot reach held-out or prediction rows. */
export interface Sampler<Options extends z.ZodObject = z.ZodObject> extends Declaration<'sampler', Options> {
  sample(data: TrainingSet, options: z.output<Options>, context: Context): Awaitable<TrainingSet>;
}

/**
 * Declares a way to rebalance the training rows. Pass it as a plug-in, and name it under `sampling`.
 *
 * @example
 * const heavier = defineSampler({
 *   type: 'heavier',
 *   summary: 'Gives the rows of the positive class more weight.',
 *   options: z.strictObject({ times: z.number().default(2) }),
 *   sample: (data, { times }) =>
 *     'values' in data.target ? { ...data, weights: data.target.values.map((label) => (label ? times : 1)) } : data,
 * });
 */
export const defineSampler = <Options extends z.ZodObject, Name extends string = string>(
  stage: Omit<Sampler<Options>, 'kind'> & { readonly type: Name },
): Sampler<Options> & { readonly type: Name } => ({
  kind: 'sampler',
  ...stage,
});
