// What a regression run stores for its report.
import type { Point } from '../../metrics/curves.js';

export interface RegressionDetails {
  task: 'regression';
  label: string;
  /** Predicted, actual: a bounded sample of held-out rows. */
  sample: Point[];
}
