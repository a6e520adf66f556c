// What a classification run stores for its report.
import type { Curves } from '../../metrics/curves.js';

export interface ClassificationDetails {
  task: 'classification';
  classes: string[];
  /** Training rows of each class, before and after sampling. */
  classCounts: { before: number[]; after: number[] };
  /** `confusion[actual][predicted]`; absent when no rows were held out. */
  confusion?: number[][];
  threshold?: { value: number; rule: string };
  /** Two classes only. */
  curves?: Curves;
}
