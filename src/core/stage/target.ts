// The label that an estimator learns from. Ask these functions about it, in place of comparing the task's name.

/** For classification, `values` are positions in `classes`; of two classes, the second is the positive one. */
export type Target =
  | { task: 'classification'; values: Float64Array; classes: readonly string[] }
  | { task: 'regression'; values: Float64Array }
  | { task: 'clustering' };

export type LabelledTarget = Extract<Target, { values: Float64Array }>;
export type ClassTarget = Extract<Target, { classes: readonly string[] }>;

/** False for clustering. It also takes anything else that names its kind of target, such as a stage's training rows. */
export const hasLabel = <T extends Pick<Target, 'task'>>(target: T): target is Exclude<T, { task: 'clustering' }> =>
  target.task !== 'clustering';

export const hasClasses = (target: Target): target is ClassTarget => target.task === 'classification';

/** The names of the classes; undefined where the label is a number, or there is none. */
export const classesOf = (target: Target): readonly string[] | undefined =>
  hasClasses(target) ? target.classes : undefined;
