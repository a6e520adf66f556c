import { z } from 'zod';
import type { Notes } from '../core/context.js';
import { AssayError, counted } from '../core/errors.js';
import { defineFeature, type Target } from '../core/stage.js';
import { randomForest } from '../estimators/trees/random-forest.js';
import { describeImportances } from '../estimators/trees/state.js';
import { asNumbers, sameNames } from './columns.js';
import { fitIndexer, loadIndexer } from './string-indexer.js';
import { type AssemblerState, isNotTime, keepColumns } from './vector-assembler.js';

const options = z.strictObject({
  k: z.int().min(1).describe('How many features to keep.'),
  numTrees: z.int().min(1).max(10_000).default(50).describe('Of the forest that ranks them.'),
  maxDepth: z.int().min(1).max(30).default(10).describe('Of the forest that ranks them.'),
});

interface SelectionState extends AssemblerState {
  /** One for each kept column. */
  importances: number[];
}

export function checkSelection(task: Target['task'], k: number, candidates: number, notes: Notes): void {
  if (task === 'clustering') {
    throw new AssayError('INVALID_EXPERIMENT', 'select-top-k needs a label.', {
      hint: 'Choose the features with a vector-assembler.',
    });
  }
  if (k > candidates)
    notes.warn(`select-top-k asks for ${k} of ${counted(candidates, 'feature')}, so it keeps them all.`);
}

export function keepStrongest(names: readonly string[], importances: readonly number[], k: number): SelectionState {
  const kept = [...names.keys()].sort((a, b) => importances[b] - importances[a]).slice(0, k);
  return { columns: kept.map((at) => names[at]), importances: kept.map((at) => importances[at]) };
}

export const selectTopK = defineFeature({
  type: 'select-top-k',
  summary: 'Keeps the features that a random forest, grown on the training rows, finds most important.',
  options,

  // Which columns stay is known only after fitting.
  plan: (columns) => columns.filter(isNotTime),

  async fit(data, { k, ...forestOptions }, context): Promise<SelectionState> {
    const { rowCount } = data.features;
    const candidates = data.features.columns.filter(isNotTime);
    checkSelection(data.target.task, k, candidates.length, context);
    const index = loadIndexer(fitIndexer(candidates.filter(({ kind }) => kind === 'text')));
    const features = { rowCount, columns: index({ rowCount, columns: candidates }, context).columns.map(asNumbers) };
    const forest = await randomForest.fit({ ...data, features }, randomForest.options.parse(forestOptions), context);
    return keepStrongest(
      candidates.map(({ name }) => name),
      forest.importances,
      k,
    );
  },

  load: (state: SelectionState) => keepColumns(state),
  sourcesOf: sameNames,
  describe: ({ columns, importances }) => [
    { ...describeImportances(importances, columns), title: 'Selected features' },
  ],
});
