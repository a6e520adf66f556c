import { z } from 'zod';
import { commonFinding } from '../core/common-findings.js';
import { raise } from '../core/context.js';
import { AssayError, listOf } from '../core/errors.js';
import type { PlannedColumn } from '../core/stage/declaration.js';
import { defineFeature } from '../core/stage/feature.js';
import { stepsAfter } from '../core/stage/summaries.js';
import { hasLabel } from '../core/stage/target.js';
import { type Folding, isFreeText } from '../core/table/terms.js';
import { nameList } from '../core/validate.js';
import type { Steps } from '../numeric/steps.js';
import { chosenColumns } from './columns.js';
import { featureFinding } from './findings.js';
import { isText } from './string-indexer.js';
import { chooseTerms, FOLDING } from './vocabulary.js';

/** Terms are chosen from this many different texts. */
const MAX_TEXTS = 20_000;

const options = z.strictObject({
  columns: nameList
    .optional()
    .describe('Default: the text columns that have 30 or more different values, with three words or more on average.'),
  maxTerms: z
    .int()
    .min(1)
    .max(5000)
    .default(200)
    .describe(
      'The maximum number of features made from each column. Raise it where the text is the main evidence, at a cost in memory.',
    ),
  ngram: z
    .int()
    .min(0)
    .max(8)
    .refine((length) => length !== 1, { error: 'Give 0, or 2 or more.' })
    .default(3)
    .describe(
      'The length of the character n-grams, which catch word stems and misspellings. 0 turns them off. Chinese always uses lengths 1 and 2.',
    ),
});

interface TextState {
  folding: Folding;
  columns: { name: string; terms: string[] }[];
}

function chosenTexts(columns: readonly PlannedColumn[], names: readonly string[] | undefined): PlannedColumn[] {
  return chosenColumns(columns, names, isText).map((column) => {
    if (isText(column)) return column;
    throw new AssayError('INVALID_EXPERIMENT', `Column "${column.name}" holds ${column.kind} values, not text.`, {
      path: ['columns'],
      hint: 'Put this stage before any that turns text into numbers.',
    });
  });
}

/** An asterisk marks an end at which a word may go on. */
const shown = (term: string): string => `*${term}*`.replace(/^\* | \*$/g, '');

export const text = defineFeature({
  type: 'text',
  summary:
    'Turns free text into columns named `column has term`. Each is 1 where the text contains a word, a pair of words or a part of a word. Chinese needs no spaces.',
  options,

  plan(columns, { columns: names }) {
    const chosen = chosenTexts(columns, names);
    return columns.map((column) => (names && chosen.includes(column) ? { name: column.name, kind: 'number' } : column));
  },

  learn(rows, { columns: names, maxTerms, ngram }, context) {
    const chosen = chosenTexts(rows.columns, names);
    const withLabel = hasLabel(rows);
    const requests = chosen.map(({ name }) => ({
      kind: 'categories' as const,
      column: name,
      withLabel,
      most: MAX_TEXTS,
    }));
    return stepsAfter(rows.summarise(requests), context.signal, function* (answers): Steps<TextState> {
      const columns: TextState['columns'] = [];
      for (const [at, { name }] of chosen.entries()) {
        const { categories: texts } = answers[at];
        if (names || isFreeText(texts.map(({ value }) => value)))
          columns.push({ name, terms: yield* chooseTerms(texts, maxTerms, ngram) });
      }
      const empty = columns.filter(({ terms }) => terms.length === 0).map(({ name }) => name);
      if (empty.length)
        raise(
          context,
          featureFinding(
            'fit.no-words',
            `No word recurs in ${listOf(empty)}, so the text stage leaves it out. Add it to ignore.`,
            { columns: empty },
          ),
        );
      if (columns.length === 0)
        raise(
          context,
          commonFinding('option.no-effect', 'The text stage found no column of sentences. Name one under "columns".', {
            subject: 'text',
          }),
        );
      return { folding: FOLDING, columns };
    });
  },

  operations: ({ folding, columns }) => [
    {
      kind: 'terms',
      folding,
      columns: columns.map(({ name, terms }) => ({
        name,
        terms: terms.map((term) => ({ name: `${name} has ${shown(term)}`, term })),
      })),
    },
  ],

  describe: ({ columns }) => [
    {
      title: 'Terms',
      columns: ['column', 'count', 'the most telling first'],
      rows: columns.map(({ name, terms }) => [name, terms.length, listOf(terms.map(shown), 12)]),
    },
  ],
});
