import type { KeyPath } from '../errors.js';
import type { Check } from './check.js';
import type { CustomMetric } from './custom-metric.js';
import type { StepConfig } from './declaration.js';
import type { Estimator } from './estimator.js';
import type { FeatureStage } from './feature.js';
import type { PrepStage } from './prep.js';
import type { Sampler } from './sampler.js';

/** Each kind of stage by name. The forecast kinds add themselves in `forecasting/`. */
export interface StageKinds {
  prep: PrepStage;
  feature: FeatureStage;
  sampler: Sampler;
  estimator: Estimator;
}
export type StageKind = keyof StageKinds;
export type Stage = StageKinds[StageKind];

/** What `plugins` takes. */
export type Plugin = Stage | Check | CustomMetric;

/** A stage with checked options, defaults filled in. */
export interface Step<S = Stage> {
  stage: S;
  options: Record<string, unknown>;
  /** The options as written, to tell a choice from a default. */
  given: Record<string, unknown>;
  path: KeyPath;
  /** For a blend: the models that it lists. */
  members?: readonly MemberStep[];
  /** For a feature stage with `fitsModel`: the model that it is to fit. */
  model?: Step<Estimator>;
}

/** A model that a blend lists. */
export interface MemberStep extends Step<Estimator> {
  /** Its type, with a number if another member has that type too. */
  name: string;
  features?: Step<FeatureStage>[];
}

/** The step as an experiment would write it, with the defaults filled in. */
export const stepConfig = ({ stage, options }: Step): StepConfig => ({ type: stage.type, ...options });

export interface PrepStep extends Step<PrepStage> {
  from?: string;
  as?: string;
  trainOnly?: boolean;
  /** @internal In a saved model: the formats in which the stage read each column of times in training. */
  trainedTimes?: Record<string, string[]>;
}
