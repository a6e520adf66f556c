// Resolves the models that a stage's options name: the members of a blend, or the model that a feature stage fits.
import { AssayError, type KeyPath } from '../core/errors.js';
import type { StepConfig } from '../core/stage/declaration.js';
import type { Estimator } from '../core/stage/estimator.js';
import type { FeatureStage } from '../core/stage/feature.js';
import type { Registry } from '../core/stage/registry.js';
import { type MemberStep, type Stage, type Step, stepConfig } from '../core/stage/stage.js';
import { stepList } from '../core/stage/step-options.js';
import { validate } from '../core/validate.js';
import type { Modelling } from './engine.js';

interface Scope {
  registry: Registry;
  /** Default: any. */
  task?: Modelling['estimatorTask'];
}

const invalid = (message: string, path: KeyPath, hint: string): AssayError =>
  new AssayError('INVALID_EXPERIMENT', message, { path, hint });

function estimatorStep(config: StepConfig, path: KeyPath, { registry, task }: Scope): Step<Estimator> {
  const suits = (stage: Stage): boolean =>
    stage.kind === 'estimator' && (!task || stage.tasks.some((name) => name === task));
  const stage = registry.ofKind('estimator', 'combiner').find(({ type }) => type === config.type);
  if (!stage || suits(stage)) return registry.step('estimator', config, path, suits);
  const fault =
    stage.kind === 'combiner' ? 'is made of several models, and a single one is needed' : `cannot do ${task}`;
  const choices = registry.stages.filter(suits).map(({ type }) => type);
  throw invalid(`${stage.type} ${fault}.`, [...path, 'type'], `Choose from: ${choices.join(', ')}.`);
}

/** Adds the model that a feature stage names. The stage checks its task, which `fitFeatures` learns only from the rows. */
export function withInnerModel<S extends Stage>(step: Step<S>, registry: Registry): Step<S> {
  const { stage, options, path } = step;
  if (!(stage as FeatureStage).fitsModel || !options.model) return step;
  const model = estimatorStep(options.model as StepConfig, [...path, 'model'], { registry });
  const column = ['weightCol', 'offsetCol'].find((key) => model.options[key] !== undefined);
  if (column) {
    const hint = "Remove it. The model gets the experiment's own weights.";
    throw invalid(`The model of ${stage.type} takes no ${column}.`, [...model.path, column], hint);
  }
  return { ...step, model, options: { ...options, model: stepConfig(model) } };
}

function memberStep(
  { features: listed, ...config }: StepConfig,
  path: KeyPath,
  scope: Scope,
): Omit<MemberStep, 'name'> {
  const model = estimatorStep(config, path, scope);
  if (model.stage.givesMargins) {
    const hint = 'Use a model that gives probabilities, such as logistic-regression.';
    throw invalid(`${config.type} gives margins, and a blend needs probabilities.`, [...path, 'type'], hint);
  }
  const features = validate(stepList.optional(), listed, [...path, 'features'])?.map((step, at) =>
    withInnerModel(scope.registry.step('feature', step, [...path, 'features', at]), scope.registry),
  );
  return { ...model, features };
}

/** The rows are loaded once, with one weight and one offset. A member without the offset ignores it. */
function checkRowColumns(members: readonly MemberStep[]): void {
  const weighted = members.find(({ options }) => options.weightCol !== members[0].options.weightCol);
  if (weighted) {
    const hint = 'Name the column under "weight", beside the label, or give every member the same weightCol.';
    throw invalid('The members of a blend must weigh the rows alike.', [...weighted.path, 'weightCol'], hint);
  }
  const shifted = members.filter(({ options }) => options.offsetCol !== undefined);
  const other = shifted.find(({ options }) => options.offsetCol !== shifted[0].options.offsetCol);
  if (!other) return;
  throw invalid('A blend can have only one offset column.', [...other.path, 'offsetCol'], 'Name the same one here.');
}

/** Adds the members that a combiner lists, if it lists any. */
export function withMembers(step: Step, scope: Scope): Step {
  const { stage, options, path } = step;
  if (stage.kind !== 'combiner' || !options.members) return step;
  const configs = options.members as StepConfig[];
  const members = configs.map((config, at): MemberStep => {
    const alike = configs.filter(({ type }) => type === config.type);
    const name = alike.length > 1 ? `${config.type} ${alike.indexOf(config) + 1}` : config.type;
    return { ...memberStep(config, [...path, 'members', at], scope), name };
  });
  checkRowColumns(members);
  const resolved = members.map(({ features, ...model }) => ({
    ...stepConfig(model),
    ...(features && { features: features.map(stepConfig) }),
  }));
  return { ...step, members, options: { ...options, members: resolved } };
}
