// The values that each trial tries.
import { AssayError } from '../../../core/errors.js';
import type { Experiment } from '../../../experiment/engine.js';
import { combinations, isWithin } from '../../../experiment/grid.js';
import { type Config, splitKey } from '../../../experiment/overrides.js';
import { resolvedConfig, varyExperiment } from '../../../experiment/resolve.js';
import type { TuningDimension, TuningTrial } from '../../../experiment/tuning.js';
import { createRandom, type Random } from '../../../numeric/random.js';
import { axisOf, pointOf, valueAt, valuesAt } from './points.js';
import { dimensionsOf, type EngineOptions, tuneOf, whyNoRanges } from './space.js';
import { promisingPoints } from './tpe.js';

/** If this many random draws find nothing new, the search has tried every combination. */
const MAX_DRAWS = 2000;

/** True if all the candidates are known before any is fitted, and each is fitted just as it is written. */
export function isListedSearch(experiment: Experiment): boolean {
  const { search, params } = tuneOf(experiment);
  return search !== 'tpe' && params !== undefined;
}

function draw(dimension: TuningDimension, random: Random): unknown {
  if ('values' in dimension) return dimension.values[random.below(dimension.values.length)];
  const { min, max, log, isWhole } = dimension;
  const value = log ? min * (max / min) ** random.next() : min + (max - min) * random.next();
  return isWhole ? Math.round(value) : Number(value.toPrecision(3));
}

export function listedValues(experiment: Experiment, dimensions: readonly TuningDimension[]): Config[] {
  const { search, params, trials } = tuneOf(experiment);
  const random = createRandom(experiment.settings.seed, 'tune');
  const drawn =
    search === 'grid'
      ? combinations(params as Record<string, unknown[]>)
      : Array.from({ length: trials }, () =>
          Object.fromEntries(dimensions.map((dimension) => [dimension.key, draw(dimension, random)])),
        );
  return [...new Map(drawn.map((values) => [JSON.stringify(values), values])).values()];
}

/** Every listed value and both ends of every range, each with fixed values for the other keys. */
function extremeValues(dimensions: readonly TuningDimension[]): Config[] {
  const choices = dimensions.map((dimension) =>
    'values' in dimension ? dimension.values : [0.001, 0.999].map((place) => valueAt(dimension, place)),
  );
  const base = Object.fromEntries(
    dimensions.map(({ key }, at) => [key, choices[at].find((value) => value !== null) ?? null]),
  );
  return dimensions.flatMap(({ key }, at) => choices[at].map((value) => ({ ...base, [key]: value })));
}

/** The experiments to check before anything is fitted: all the candidates, or else the extremes of the search. */
export function tuningCandidates(experiment: Experiment, engineOptions?: EngineOptions): Experiment[] {
  const { tune } = experiment.settings;
  if (!tune) return [];
  const dimensions = dimensionsOf(experiment, engineOptions);
  // In a grid of models, those that have nothing to tune are run as they are.
  if (
    !tune.params &&
    dimensions.length === 0 &&
    !Object.keys(experiment.params).some((key) => isWithin(key, 'model'))
  ) {
    throw new AssayError('INVALID_EXPERIMENT', whyNoRanges(experiment), {
      path: ['tune'],
      hint: 'Name what to try under tune.params, or remove tune.',
    });
  }
  return (isListedSearch(experiment) ? listedValues(experiment, dimensions) : extremeValues(dimensions)).map(
    (values) => {
      try {
        return varyExperiment(experiment, values);
      } catch (error) {
        if (error instanceof AssayError && error.path && tune.params)
          error.path = ['tune', 'params', error.path.join('.')];
        throw error;
      }
    },
  );
}

/** The experiment's own values for the searched keys, if the search could have drawn them. Otherwise it is empty. */
export function ownValues(experiment: Experiment, dimensions: readonly TuningDimension[]): Config {
  const config = resolvedConfig(experiment);
  const inner = (parent: unknown, part: string): unknown =>
    Array.isArray(parent) && !/^\d+$/.test(part)
      ? parent.find((step) => step?.type === part)
      : (parent as Config | undefined)?.[part];
  const values = Object.fromEntries(
    dimensions.map(({ key }) => [key, splitKey(key).reduce<unknown>(inner, config) ?? null]),
  );
  return pointOf(dimensions, values) ? values : {};
}

/**
 * Values that no trial in `tried` has. They are TPE's choice if some trials are `ranked`, the best first, and otherwise
 * a random draw. Undefined when every combination has been tried.
 */
export function newValues(
  dimensions: readonly TuningDimension[],
  ranked: readonly TuningTrial[],
  tried: ReadonlySet<string>,
  random: Random,
): Config | undefined {
  const points = ranked.map(({ values }) => pointOf(dimensions, values)).filter((point) => point !== undefined);
  const promising = points.length > 0 ? promisingPoints(dimensions.map(axisOf), points, random) : [];
  for (let draws = 0; draws < MAX_DRAWS; draws++) {
    const values = valuesAt(dimensions, promising[draws] ?? dimensions.map(() => random.next()));
    if (!tried.has(JSON.stringify(values))) return values;
  }
  return undefined;
}
