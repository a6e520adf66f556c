// The keys that take a two-class model from a probability to a decision.

import { z } from 'zod';
import { columnList, columnName } from '../../core/validate.js';
import type { GroupOptions } from '../../metrics/fairness/groups.js';
import { MAX_CHOSEN_GRADES } from '../../metrics/grades/choose.js';

const upperEnds = z
  .record(z.string().trim().min(1), z.number().gt(0).max(1, 'A grade ends at a probability, so write 5% as 0.05.'))
  .refine((ends) => Object.keys(ends).length > 1, 'Give at least two grades, as in { A: 0.05, B: 1 }.')
  .refine(
    (ends) => new Set(Object.values(ends)).size === Object.keys(ends).length,
    'Two grades end at the same probability. Give each an end of its own.',
  )
  .refine(
    (ends) => Object.values(ends).includes(1),
    'The riskiest grade must end at 1, so that every row has a grade.',
  );

const protectedColumn = z.strictObject({
  reference: z
    .union([z.string(), z.number(), z.boolean()])
    .optional()
    .describe('The group that the others are compared with. Default: the one with the highest approval rate.'),
  edges: z
    .array(z.number())
    .min(1)
    .max(20)
    .refine(
      (edges) => edges.every((edge, at) => at === 0 || edge > edges[at - 1]),
      'List the edges in rising order, each once.',
    )
    .optional()
    .describe('For a column of numbers, such as age: the values at which a new group starts.'),
});

/** Every way to write `protected`, as options by column. No column at all is the same as no key. */
function byColumn(given: string[] | Record<string, GroupOptions | null>): Record<string, GroupOptions> | undefined {
  const entries = Array.isArray(given) ? given.map((name) => [name, {}]) : Object.entries(given);
  return entries.length > 0 ? Object.fromEntries(entries.map(([name, options]) => [name, options ?? {}])) : undefined;
}

export const decisionKeys = {
  grades: z
    .union([z.int().min(2).max(MAX_CHOSEN_GRADES), upperEnds])
    .optional()
    .describe(
      'Rating grades: the upper end of the probability in each, or a number, to choose that many. Predictions gain `grade`.',
    ),
  protected: z
    .union([columnList, z.record(columnName, protectedColumn.nullable())])
    .transform(byColumn)
    .optional()
    .describe(
      'Columns such as sex or age. They are never features, and the decisions are compared between their groups.',
    ),
};
