import type { z } from 'zod';
import type { Context } from '../context.js';
import type { Awaitable, Declaration } from './declaration.js';
import type { TrainingSet } from './training-set.js';

/** Rebalances training rows. It leaves no state, so it cannot reach held-out or prediction rows. */
export interface Sampler<Options extends z.ZodObject = z.ZodObject> extends Declaration<'sampler', Options> {
  sample(data: TrainingSet, options: z.output<Options>, context: Context): Awaitable<TrainingSet>;
}

export const defineSampler = <Options extends z.ZodObject>(
  stage: Omit<Sampler<Options>, 'kind'>,
): Sampler<Options> => ({
  kind: 'sampler',
  ...stage,
});
