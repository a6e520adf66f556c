import { type Context, raise, SILENT } from '../../core/context.js';
import { AssayError, atKey, counted, explainError, isInputFault } from '../../core/errors.js';
import type { LearnedTable } from '../../core/stage/declaration.js';
import { metricIn } from '../../experiment/check-metric.js';
import type { Experiment, RunContext } from '../../experiment/engine.js';
import { combinations, isWithin } from '../../experiment/grid.js';
import type { Config } from '../../experiment/overrides.js';
import { rankingMetric, varyExperiment } from '../../experiment/resolve.js';
import type { RowSet } from '../../experiment/row-set.js';
import type { Settings } from '../../experiment/schema.js';
import { MetricFault } from '../../metrics/custom/compute.js';
import { meanOfFolds } from '../../metrics/folds.js';
import type { Metrics } from '../../metrics/metrics.js';
import { createRandom, type Random } from '../../numeric/random.js';
import { supervisedFinding } from './findings.js';
import { fitQuietly } from './fit.js';

type Tune = NonNullable<Settings['tune']>;
type Choices = Tune['params'][string];

const TUNABLE = ['model', 'features', 'sampling'];

function draw(choices: Choices, random: Random): unknown {
  if (Array.isArray(choices)) return choices[random.below(choices.length)];
  const { min, max, log } = choices;
  const value = log ? min * (max / min) ** random.next() : min + (max - min) * random.next();
  // Whole bounds give whole values, unless they are only 1 apart, as 0 and 1 are.
  const whole = Number.isInteger(min) && Number.isInteger(max) && max - min > 1;
  return whole ? Math.round(value) : Number(value.toPrecision(3));
}

function checkChoices(key: string, choices: Choices, search: Tune['search']): void {
  const refuse = (message: string, hint?: string): never => {
    throw new AssayError('INVALID_EXPERIMENT', message, { path: ['tune', 'params', key], hint });
  };
  if (!TUNABLE.some((part) => isWithin(key, part)))
    refuse(`"${key}" cannot be tuned.`, 'Name a key under model, features or sampling, such as model.maxDepth.');
  if (Array.isArray(choices)) return;
  if (search === 'grid') refuse('A range needs search: random.', 'Or list the values.');
  if (choices.min > choices.max || (choices.log && choices.min <= 0))
    refuse('min must not exceed max, and must be above 0 with log.');
}

/** Each candidate is the whole experiment with some keys set, checked like any other. */
export function tuningCandidates(experiment: Experiment): { values: Config; experiment: Experiment }[] {
  const { tune, seed } = experiment.settings;
  if (!tune) return [];
  const entries = Object.entries(tune.params);
  for (const [key, choices] of entries) checkChoices(key, choices, tune.search);
  const random = createRandom(seed, 'tune');
  const drawn =
    tune.search === 'grid'
      ? combinations(tune.params as Record<string, unknown[]>)
      : Array.from({ length: tune.trials }, () =>
          Object.fromEntries(entries.map(([key, choices]) => [key, draw(choices, random)])),
        );
  return [...new Map(drawn.map((values) => [JSON.stringify(values), values])).values()].map((values) => {
    try {
      return { values, experiment: varyExperiment(experiment, values) };
    } catch (error) {
      if (error instanceof AssayError && error.path) error.path = ['tune', 'params', error.path.join('.')];
      throw error;
    }
  });
}

export interface Tuned {
  experiment: Experiment;
  values: Config;
  learned: LearnedTable[];
}

/** Chooses among the candidates by cross-validation inside `rows`. */
export async function tuneOnRows(run: RunContext, rows: RowSet, context: Context): Promise<Tuned> {
  const { experiment } = run;
  const { tune, threshold } = experiment.settings;
  if (!tune) return { experiment, values: {}, learned: [] };
  const metric = rankingMetric(experiment.settings) as string;
  const partitions = await atKey(['tune'], () => rows.folds(tune.folds));
  const rule = { threshold: typeof threshold === 'number' ? threshold : undefined };
  const candidates = tuningCandidates(experiment);
  const results: (Omit<Tuned, 'learned'> & { value: number; gaps: number })[] = [];
  for (const [index, candidate] of candidates.entries()) {
    context.progress(`tuning, candidate ${index + 1} of ${candidates.length}`, index / candidates.length);
    try {
      const folds: Metrics[] = [];
      for (const { train, test } of partitions) {
        const scored = await test.score(await fitQuietly(run, candidate.experiment, train, context), rule);
        folds.push((await scored.measure()).metrics);
      }
      const value = meanOfFolds(folds, SILENT)[metric];
      const gaps = folds.filter((fold) => fold[metric] === null).length;
      if (typeof value === 'number') results.push({ ...candidate, value, gaps });
    } catch (error) {
      if (!isInputFault(error) || error instanceof MetricFault) throw error;
      const subject = JSON.stringify(candidate.values);
      const message = `Tuning left out ${subject}: ${explainError(error).split('\n')[0]}`;
      raise(context, supervisedFinding('fit.candidate-failed', message, { subject }));
    }
  }
  if (results.length === 0) {
    throw new AssayError('FIT_FAILED', `No tuning candidate has a defined ${metric}.`, {
      path: ['tune'],
      hint: 'Choose another metric, or fewer folds.',
    });
  }
  // A candidate must not win because its metric is undefined in the hard folds.
  results.sort(
    (a, b) =>
      a.gaps - b.gaps || (metricIn(experiment, metric).better === 'higher' ? b.value - a.value : a.value - b.value),
  );
  const keys = Object.keys(tune.params);
  const cell = (value: unknown): string | number =>
    typeof value === 'number' || typeof value === 'string' ? value : JSON.stringify(value);
  const table = {
    title: `Tuning, by ${counted(partitions.length, 'fold')} inside the training rows`,
    columns: [...keys, metric],
    rows: results.slice(0, 50).map(({ values, value }) => [...keys.map((key) => cell(values[key])), value]),
  };
  return { ...results[0], learned: [table] };
}
