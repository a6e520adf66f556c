// A feature stage of your own: each category becomes its share of the training rows.
// It learns from summaries of the rows, and describes its work as operations. So it also runs on Spark, and exports to SQL.
import { defineFeature, z } from 'assay-ml';

const isText = ({ kind }) => kind === 'text';

export default defineFeature({
  type: 'category-share',
  summary: 'Replaces each category by its share of the training rows.',
  options: z.strictObject({}),

  plan: (columns) => columns.map((column) => (isText(column) ? { name: column.name, kind: 'number' } : column)),

  async learn(rows) {
    const names = rows.columns.filter(isText).map(({ name }) => name);
    const answers = await rows.summarise(names.map((column) => ({ kind: 'categories', column })));
    return answers.map(({ categories, blanks }, at) => {
      const total = categories.reduce((sum, { count }) => sum + count, blanks.count);
      return {
        name: names[at],
        categories: categories.map(({ value }) => value),
        shares: categories.map(({ count }) => count / total),
      };
    });
  },

  operations: (state) => [
    {
      kind: 'lookup',
      columns: state.map(({ name, categories, shares }) => ({ name, categories, to: { values: shares, unseen: 0 } })),
    },
  ],
});
