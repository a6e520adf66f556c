// What a classification run stores for its report.

import type { Curves } from '../../metrics/curves.js';
import type { MistakeCosts } from '../../metrics/policy.js';

export interface ClassificationDetails {
  task: 'classification';
  classes: string[];
  /** Training rows of each class, before and after sampling. */
  classCounts: { before: number[]; after: number[] };
  /** `confusion[actual][predicted]`; absent when no rows were held out. */
  confusion?: number[][];
  /** That of the saved model. `ofFolds` is the least and the greatest of those that decided the folds' rows. */
  threshold?: { value: number; rule: string; ofFolds?: [number, number] };
  /** In place of `threshold`, where a cost is a column, so that each row has a threshold of its own. */
  costs?: MistakeCosts;
  /** The median of each column of money in the held-out rows, by its name. A model has no profile of one that is no feature. */
  typicalMoney?: Record<string, number>;
  /** Two classes only. */
  curves?: Curves;
}
