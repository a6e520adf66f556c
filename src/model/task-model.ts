import type { z } from 'zod';
import type { ModelBody } from './file/data.js';
import type { ModelTraits } from './traits.js';

/** The light half of a task's descriptor: all that is needed to use its saved models, and none of its training code. */
export interface TaskModel<Body extends ModelBody = ModelBody, Traits extends ModelTraits = ModelTraits> {
  task: Body['task'];
  /** Checks the body when a file is read. Each stage checks its own state. */
  shape: z.ZodType;
  traitsOf(body: Body): Traits;
}
