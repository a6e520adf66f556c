import { z } from 'zod';

/** A stage: its type alone, or its type with options. The stage's own declaration checks the options. */
export const stepSchema = z.union([z.string().transform((type) => ({ type })), z.looseObject({ type: z.string() })]);
export const stepList = z.array(stepSchema);

/** For options that name models. The generated types and the JSON Schema put the task's models in their place. */
export const innerModel = stepSchema.meta({ holds: 'model' });
export const memberModel = stepSchema.meta({ holds: 'member' });
