import { z } from 'zod';
import { defineFeature } from '../core/stage/feature.js';
import { encodingOperations, encodingOptions, learnEncoding, planEncoding } from './category-encoding.js';

export const countEncoder = defineFeature({
  type: 'count-encoder',
  summary:
    'Replaces each category with the number of training rows that have it. A category that training never saw gets 0.',
  options: z.strictObject(encodingOptions),

  plan: (columns, options) => planEncoding(columns, options, 'count'),

  learn: (rows, options) =>
    learnEncoding(rows, options, false, ({ categories, blanks }, nameOf) => [
      { name: nameOf('count', true), values: categories.map(({ count }) => count), unseen: 0, blank: blanks.count },
    ]),

  operations: encodingOperations,
});
