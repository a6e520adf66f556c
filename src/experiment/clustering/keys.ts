import { z } from 'zod';

const tag = z.strictObject({ id: z.union([z.string(), z.number()]), name: z.string() });

export const clusteringKeys = {
  tags: z
    .union([z.array(tag).min(1), z.string()])
    .optional()
    .describe('Tags from highest to lowest, or the name of a table of id, rule and name.'),
};
