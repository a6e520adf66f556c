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
  threshold?: { value: number; rule: string };
  /** In place of `threshold`, where a cost is a column, so that each row has a threshold of its own. */
  costs?: MistakeCosts;
  /** Two classes only. */
  curves?: Curves;
}
