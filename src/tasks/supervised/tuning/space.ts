// What a search may try: the experiment's `params`, or else the model's own ranges.
import { AssayError, isInputFault } from '../../../core/errors.js';
import type { TuningRange } from '../../../core/stage/ranges.js';
import { isShareOrCount } from '../../../core/stage/share-or-count.js';
import { takeValues } from '../../../core/table/table.js';
import { areRepeats } from '../../../estimators/trees/row-counts.js';
import type { Experiment } from '../../../experiment/engine.js';
import { isWithin } from '../../../experiment/grid.js';
import { varyExperiment } from '../../../experiment/resolve.js';
import type { RowSet } from '../../../experiment/row-set.js';
import type { Settings } from '../../../experiment/schema.js';
import type { TuningDimension } from '../../../experiment/tuning.js';
import { weightedMean } from '../../../metrics/weighted.js';
import { mean } from '../../../numeric/stats.js';
import { modelOf } from '../columns.js';

export type TuneSettings = NonNullable<Settings['tune']>;
type Choices = TuningRange | readonly unknown[];
type Units = Partial<Record<NonNullable<TuningRange['times']>, number>>;

/** The options that an engine has for a model, if it lacks some. */
export type EngineOptions = (model: string) => readonly string[] | undefined;

const TUNABLE = ['model', 'features', 'sampling'];

export const tuneOf = ({ settings }: Experiment): TuneSettings => settings.tune as TuneSettings;

function checkChoices(key: string, choices: Choices, search: TuneSettings['search']): void {
  const refuse = (message: string, hint?: string): never => {
    throw new AssayError('INVALID_EXPERIMENT', message, { path: ['tune', 'params', key], hint });
  };
  if (!TUNABLE.some((part) => isWithin(key, part)))
    refuse(`"${key}" cannot be tuned.`, 'Name a key under model, features or sampling, such as model.maxDepth.');
  if (!('min' in choices)) return;
  if (search === 'grid') refuse('A range needs search: random or tpe.', 'Or list the values.');
  if (choices.min > choices.max || (choices.log && choices.min <= 0))
    refuse('min must not exceed max, and must be above 0 with log.');
  if (search === 'tpe' && isShareOrCount(key) && choices.min < 1 && choices.max > 1)
    refuse('This range mixes shares, which are below 1, with counts.', 'Keep both ends on one side of 1.');
}

/** The model's ranges, without the options that the experiment sets or that the engine lacks. */
function ownChoices(experiment: Experiment, engineOptions?: EngineOptions): [string, Choices][] {
  const { stage, options, given } = modelOf(experiment);
  const available = engineOptions?.(stage.type) ?? Object.keys(stage.options.shape);
  return Object.entries(stage.ranges?.(options) ?? {}).flatMap(([name, choices]): [string, Choices][] =>
    choices && given[name] === undefined && available.includes(name) ? [[`model.${name}`, choices]] : [],
  );
}

/** Whole bounds give whole values. Bounds that are only 1 apart, as 0 and 1 are, do so only for TPE and a key that takes no fraction. */
function takesWholeNumbers(experiment: Experiment, key: string, { min, max }: TuningRange): boolean {
  if (!Number.isInteger(min) || !Number.isInteger(max)) return false;
  if (max - min !== 1 || tuneOf(experiment).search !== 'tpe') return max - min > 1;
  try {
    varyExperiment(experiment, { [key]: min + 0.5 });
    return false;
  } catch (error) {
    if (!isInputFault(error)) throw error;
    return true;
  }
}

export function dimensionsOf(
  experiment: Experiment,
  engineOptions?: EngineOptions,
  units: Units = {},
): TuningDimension[] {
  const { params, search } = tuneOf(experiment);
  if (!params && search === 'grid') {
    throw new AssayError('INVALID_EXPERIMENT', 'A grid search needs params.', {
      path: ['tune'],
      hint: "List the values under params, or use search: tpe, which can take the model's own ranges.",
    });
  }
  return (params ? Object.entries<Choices>(params) : ownChoices(experiment, engineOptions)).map(([key, choices]) => {
    checkChoices(key, choices, search);
    if (!('min' in choices)) return { key, values: choices };
    const isWhole = takesWholeNumbers(experiment, key, choices);
    const unit = (choices.times && units[choices.times]) || 1;
    const [min, max] = [choices.min, choices.max].map((end) => {
      const scaled = unit === 1 ? end : Number((end * unit).toPrecision(2));
      return isWhole ? Math.round(scaled) : scaled;
    });
    return { key, min, max, log: choices.log ?? false, isWhole };
  });
}

/** The sizes that the model's own ranges are multiples of, in these rows. */
export async function unitsOf(experiment: Experiment, rows: RowSet): Promise<Units> {
  if (tuneOf(experiment).params || !ownChoices(experiment).some(([, choices]) => 'times' in choices)) return {};
  const { data, rows: among } = await rows.sample();
  const labels = takeValues(data.target.values, among);
  const weights = data.weights && takeValues(data.weights, among);
  const centre = weightedMean(labels, weights);
  const squares = labels.map((label) => (label - centre) ** 2);
  return {
    labelSpread: Math.sqrt(weightedMean(squares, weights)),
    rowWeight: weights && data.weightsAreCounts && !areRepeats(weights) ? Math.min(Math.max(1, mean(weights)), 1e6) : 1,
  };
}

/** Says why a search without `params` has nothing to try. */
export function whyNoRanges(experiment: Experiment): string {
  const { stage, options, given } = modelOf(experiment);
  if (experiment.model?.stage.kind === 'combiner')
    return `${stage.type} has no ranges of its own, because it combines other models. Tune one of those alone.`;
  return Object.keys(stage.ranges?.(options) ?? {}).some((name) => name in given)
    ? `The experiment sets every option of ${stage.type} that has a range of its own, so nothing is left to tune.`
    : `${stage.type} has no ranges of its own to tune.`;
}
