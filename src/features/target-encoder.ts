import { z } from 'zod';
import { defineFeature } from '../core/stage/feature.js';
import { after, type RowGroup } from '../core/stage/summaries.js';
import { sum } from '../numeric/stats.js';
import {
  type Encode,
  type EncoderState,
  encodingOperations,
  encodingOptions,
  learnEncoding,
  planEncoding,
} from './category-encoding.js';

const MAX_LISTED = 5;

const options = z.strictObject({
  ...encodingOptions,
  smoothing: z
    .number()
    .min(0)
    .default(10)
    .describe(
      'Pulls each category toward the overall mean, as if it had this many more rows at that mean. Raise it for noisy labels.',
    ),
});

/** One output for a regression or two classes, and one a class for more. */
function meanLabels(
  classes: readonly string[] | undefined,
  { smoothing, maxCategories }: z.output<typeof options>,
  rowCount: number,
): Encode {
  const isOnly = !classes || classes.length <= 2;
  const labels: [number, string][] = isOnly ? [[classes ? 1 : 0, 'mean']] : [...classes.entries()];
  return ({ categories, blanks }, nameOf) => {
    const groups = [...categories, blanks];
    const total = sum(groups.map(({ count }) => count));
    // Weights that average less than 1 are taken as shares, so one row of smoothing weighs their average.
    const added = smoothing * (categories.length === maxCategories ? 1 : Math.min(1, total / rowCount));
    return labels.map(([k, what]) => {
      const totalOf = ({ labelTotals = [] }: RowGroup): number => labelTotals[k];
      const prior = sum(groups.map(totalOf)) / (total || 1);
      const meanOf = (group: RowGroup): number =>
        group.count ? (totalOf(group) + added * prior) / (group.count + added) : prior;
      return { name: nameOf(what, isOnly), values: categories.map(meanOf), unseen: prior, blank: meanOf(blanks) };
    });
  };
}

/** Micci-Barreca 2001. Pairs of columns are the combinations of CatBoost (Prokhorenkova and others 2018). */
export const targetEncoder = defineFeature({
  type: 'target-encoder',
  summary:
    'Replaces each category with its smoothed mean label. A training row gets the mean from the other folds, so it never sees its own label. With three classes or more, it gives the share of each, named `column: class`.',
  options,
  crossFit: true,

  plan: (columns, settings) => planEncoding(columns, settings, 'mean'),

  learn: (rows, settings) =>
    after(rows.countRows(), (rowCount) =>
      learnEncoding(rows, settings, true, meanLabels(rows.classes, settings, rowCount)),
    ),

  operations: encodingOperations,

  describe: ({ columns }: EncoderState) => [
    {
      title: 'Highest mean labels',
      columns: ['feature', 'category', 'smoothed mean', 'overall mean'],
      rows: columns.flatMap(({ categories, outputs }) =>
        outputs.flatMap(({ name, values, unseen }) =>
          [...values.keys()]
            .sort((a, b) => values[b] - values[a])
            .slice(0, MAX_LISTED)
            .map((at) => [name, categories[at], values[at], unseen]),
        ),
      ),
    },
  ],
});
