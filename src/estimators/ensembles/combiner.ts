// The contract of a model that is made of whole pipelines. Its members choose their own encoding, and resample inside each fold.

import type { z } from 'zod';
import type { Context } from '../../core/context.js';
import type { Blend } from '../../core/stage/blend.js';
import type { Declaration, PlannedColumn, StepConfig } from '../../core/stage/declaration.js';
import type { Estimator } from '../../core/stage/estimator.js';
import type { Pipeline } from '../../core/stage/fitted.js';
import type { MemberStep } from '../../core/stage/stage.js';
import type { TrainingSet } from '../../core/stage/training-set.js';
import type { Table } from '../../core/table/table.js';
import type { Metric } from '../../metrics/metric.js';
import type { Scored } from '../../metrics/metrics.js';

declare module '../../core/stage/stage.js' {
  interface StageKinds {
    combiner: Combiner;
  }
}

/** A member before it is fitted. Its stages come after those that the experiment lists. */
export interface Recipe {
  name: string;
  features: StepConfig[];
  model: StepConfig;
}

export interface Fold {
  trainRows: number;
  /**
   * Fits on the fold's training rows and scores its test rows. For a recipe that boosts, `rounds` is the best number of
   * rounds on the test rows. A listed member is fitted as it would be alone, and never sees those rows.
   */
  tryOut(recipe: Recipe | MemberStep, context: Context): Promise<{ scored: Scored; rounds?: number }>;
  /** Frees the encoded rows that its members share. */
  release(): void;
}

/** The metric that the blend's weights optimise. */
export interface Goal extends Pick<Metric, 'label' | 'better'> {
  metric: string;
  /** Null where these rows leave it undefined. */
  measure(scored: Scored): number | null;
}

/** The training rows as a combiner sees them, wherever they are. */
export interface MemberRows {
  rowCount: number;
  /** The models that the experiment lists under `members`. */
  members: readonly MemberStep[];
  /** 0 for a regression. */
  classCount: number;
  /** True when only MLlib's estimators can be fitted, and none can stop early. */
  isOnSpark: boolean;
  /** The columns after the feature stages that the experiment lists. */
  columns: readonly PlannedColumn[];
  /** Some of the rows, before any stage. */
  sample: TrainingSet<Table>;
  /** True for a regression whose labels vary, and are known to be 0 or more in all rows. */
  allowsLogLink: boolean;
  /** Set where the experiment asks for something other than log loss or squared error. */
  goal?: Goal;
  /** They follow the experiment's groups and time order. */
  folds(count: number): Promise<Fold[]>;
  /** Fits on all the rows. */
  fit(recipe: Recipe | MemberStep, context: Context): Promise<Pipeline>;
}

export interface Combined {
  blend: Blend;
  /** The member that does best alone, where the report is to compare their scoring times. */
  best?: string;
  /** The blend's predictions for training rows that its members had not seen. */
  outOfFold?: Scored;
}

export interface Combiner<Options extends z.ZodObject = z.ZodObject>
  extends Declaration<'combiner', Options>,
    Pick<Estimator, 'tasks' | 'accepts' | 'usesWeights' | 'keepsLabelSign'> {
  fit(rows: MemberRows, options: z.output<Options>, context: Context): Promise<Combined>;
}

export const defineCombiner = <Options extends z.ZodObject>(
  stage: Omit<Combiner<Options>, 'kind'>,
): Combiner<Options> => ({ kind: 'combiner', ...stage });
