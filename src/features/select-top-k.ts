import { z } from 'zod';
import { commonFinding } from '../core/common-findings.js';
import type { Notes } from '../core/context.js';
import { raise } from '../core/context.js';
import { AssayError, counted } from '../core/errors.js';
import { defineFeature } from '../core/stage/feature.js';
import { hasLabel, type Target } from '../core/stage/target.js';
import { randomForest } from '../estimators/trees/forest/random-forest.js';
import { describeImportances } from '../estimators/trees/state.js';
import { indexing, isText, learnIndexer } from './string-indexer.js';
import { type AssemblerState, isNotTime } from './vector-assembler.js';

const options = z.strictObject({
  k: z.int().min(1).describe('How many features to keep.'),
  numTrees: z.int().min(1).max(10_000).default(50).describe('Of the forest that ranks them.'),
  maxDepth: z.int().min(1).max(30).default(10).describe('Of the forest that ranks them.'),
});

interface SelectionState extends AssemblerState {
  /** One for each kept column. */
  importances: number[];
}

function checkSelection(task: Target['task'], k: number, candidates: number, notes: Notes): void {
  if (!hasLabel({ task })) {
    throw new AssayError('INVALID_EXPERIMENT', 'select-top-k needs a label.', {
      hint: 'Choose the features with a vector-assembler.',
    });
  }
  if (k > candidates)
    raise(
      notes,
      commonFinding(
        'option.no-effect',
        `select-top-k asks for ${k} of ${counted(candidates, 'feature')}, so it keeps them all.`,
        { subject: 'select-top-k' },
      ),
    );
}

function keepStrongest(names: readonly string[], importances: readonly number[], k: number): SelectionState {
  const kept = [...names.keys()].sort((a, b) => importances[b] - importances[a]).slice(0, k);
  return { columns: kept.map((at) => names[at]), importances: kept.map((at) => importances[at]) };
}

export const selectTopK = defineFeature({
  type: 'select-top-k',
  summary: 'Keeps the features that a random forest, grown on the training rows, finds most important.',
  options,

  // Which columns stay is known only after fitting.
  plan: (columns) => columns.filter(isNotTime),

  async learn(rows, { k, ...forestOptions }, context): Promise<SelectionState> {
    const candidates = rows.columns.filter(isNotTime);
    const names = candidates.map(({ name }) => name);
    checkSelection(rows.task, k, names.length, context);
    const indexer = await learnIndexer(rows, candidates.filter(isText));
    const forest = await rows.fitEstimator(randomForest, forestOptions, [
      { kind: 'select', columns: names },
      indexing(indexer),
    ]);
    return keepStrongest(names, forest.importances, k);
  },

  operations: ({ columns }) => [{ kind: 'select', columns }],
  describe: ({ columns, importances }) => [
    { ...describeImportances(importances, columns), title: 'Selected features' },
  ],
});
