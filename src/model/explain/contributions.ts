// Computes each input column's contribution to a row's raw score. It reads a model's operations, and knows no stage by
// name.

import { SILENT } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { blendOf, memberOperations } from '../../core/stage/blend.js';
import type { Pipeline } from '../../core/stage/fitted.js';
import { type ScoreOperation, sourcesThrough } from '../../core/stage/operations.js';
import { completeNumbers, loadStages, pickFeatures } from '../../core/stage/pipeline.js';
import { portable } from '../../core/stage/portable.js';
import type { Registry } from '../../core/stage/registry.js';
import type { Table } from '../../core/table/table.js';
import { linkOf } from '../../estimators/linear/glm/links.js';
import { type Terms, treeTerms } from '../../estimators/trees/inference/shap.js';
import { interpolate } from '../../numeric/isotonic.js';
import { extent, sum } from '../../numeric/stats.js';
import { stepsOf, stepwise } from '../../numeric/steps.js';

/** In each row, `base` and the contributions add up to the raw score. */
export interface Contributions {
  base: number;
  /** False for a linear model saved without its means, whose terms are measured from zero. */
  isCentred: boolean;
  /** Gives one array of contributions for each input column. */
  of(table: Table): Float64Array[];
}

export interface Explained {
  pipeline: Pipeline;
  /** The input columns. */
  names: readonly string[];
  /** 0 for a regression. */
  classCount: number;
  registry: Registry;
}

const unexplained = (what: string, hint: string): AssayError =>
  new AssayError('UNSUPPORTED', `There are no contributions or reasons for ${what}.`, { hint });

/** A class whose score is this far behind has the probability 0, and the exponential is still finite. */
const MAX_GAP = 300;

const OTHER_MODELS =
  'Trees, linear models and scorecards have them. For any model, "importance: permutation" ranks the columns.';

/**
 * `score` is the position of the output to explain. The default is the last, which for two classes is the positive
 * one.
 */
function termsOf(operation: ScoreOperation, score: number | undefined, type: string): Terms {
  if (operation.kind === 'trees') return treeTerms(operation.ensemble, score ?? operation.ensemble.base.length - 1);
  if (operation.kind === 'piecewise') {
    const { input, corners, heights } = operation;
    const [base] = extent(heights);
    return {
      base,
      of: ({ columns }) =>
        columns.map(({ values }, at) =>
          values.map((value) => (at === input ? interpolate(corners, heights, value) - base : 0)),
        ),
    };
  }
  if (operation.kind !== 'linear') throw unexplained(type, OTHER_MODELS);
  const output = score ?? operation.intercepts.length - 1;
  const coefficients = operation.coefficients[output];
  const reference = operation.reference ?? coefficients.map(() => 0);
  return {
    base: operation.intercepts[output] + sum(coefficients.map((coefficient, at) => coefficient * reference[at])),
    of: ({ columns }) =>
      columns.map(({ values }, at) => values.map((value) => coefficients[at] * (value - reference[at]))),
  };
}

type Curve = (score: number) => number;

function curveOf(operation: ScoreOperation, type: string): Curve {
  if (operation.kind === 'divide') return (score) => score / operation.by;
  if (operation.kind === 'inverseLink') return linkOf(operation.link).mean;
  if (operation.kind === 'link') return linkOf(operation.link).score;
  if (operation.kind === 'clamp') return (score) => Math.min(Math.max(score, operation.low), operation.high);
  throw unexplained(type, OTHER_MODELS);
}

/** Scales each row's contributions by one factor, so that they add up to the score after `curve` is applied. */
function rescale(shares: Float64Array[], base: number, curve: Curve): void {
  const start = curve(base);
  for (let row = 0; row < shares[0].length; row++) {
    let total = 0;
    for (const values of shares) total += values[row];
    // Where the contributions sum to 0, a tiny step avoids dividing by 0, and gives the curve's derivative.
    const span = Math.abs(total) > 1e-7 * Math.abs(base) ? total : 1e-7 * (Math.abs(base) || 1);
    const slope = (curve(base + span) - start) / span;
    for (const values of shares) values[row] *= slope;
  }
}

/** The contributions to what the curves, one after another, make of a score. */
function throughCurves(raw: Contributions, curves: readonly Curve[]): Contributions {
  if (curves.length === 0) return raw;
  const curve: Curve = (score) => curves.reduce((value, next) => next(value), score);
  return {
    ...raw,
    base: curve(raw.base),
    of: stepwise(function* (table) {
      const shares = yield* stepsOf(raw.of, [table]);
      rescale(shares, raw.base, curve);
      return shares;
    }),
  };
}

/** For each feature, the positions of the input columns that it comes from. */
function sourcesOfFeatures({ pipeline, names, registry }: Explained): number[][] {
  let sources = pipeline.features.map((name): readonly string[] => [name]);
  for (const { type, state } of pipeline.stages.toReversed()) {
    const stage = registry.saved('feature', type);
    const operations = portable(stage, 'operations')?.(state);
    const { sourcesOf } = stage;
    if (!operations && !sourcesOf)
      throw unexplained(`a model with the stage "${type}"`, 'Give that stage `operations` or `sourcesOf`.');
    const through = (outputs: readonly string[]): readonly string[] =>
      operations ? sourcesThrough(operations, outputs) : (sourcesOf?.call(stage, state, outputs) ?? []);
    // If each feature has one source, a single call traces them all. There may be thousands.
    const all = operations && sources.every(({ length }) => length === 1) ? through(sources.flat()) : [];
    sources = all.length === sources.length ? all.map((name) => [name]) : sources.map(through);
  }
  return sources.map((list, feature) => {
    const positions = [...new Set(list)].map((name) => names.indexOf(name));
    if (positions.length && !positions.includes(-1)) return positions;
    throw unexplained(
      `the feature "${pipeline.features[feature]}"`,
      'Its stage must say which input column it comes from.',
    );
  });
}

function addScaled(to: Float64Array, values: Float64Array, scale: number): void {
  for (let row = 0; row < to.length; row++) to[row] += values[row] * scale;
}

/**
 * From the contributions to each class's score to those to one class's probability. Its reciprocal is the sum of
 * exp(score - that class's score) over the classes, so each step is a sum or a curve of one number.
 */
function ofProbability(scores: readonly Contributions[], k: number): Contributions {
  const gaps = scores.map(({ base }) => base - scores[k].base);
  const reciprocal = sum(gaps.map(Math.exp));
  return {
    base: 1 / reciprocal,
    isCentred: scores[k].isCentred,
    of: stepwise(function* (table) {
      const own = yield* stepsOf(scores[k].of, [table]);
      const total = own.map(({ length }) => new Float64Array(length));
      for (const [other, { of }] of scores.entries()) {
        if (other === k) continue;
        const shares = yield* stepsOf(of, [table]);
        for (const [at, values] of shares.entries()) addScaled(values, own[at], -1);
        rescale(shares, gaps[other], (gap) => Math.exp(Math.min(gap, MAX_GAP)));
        for (const [at, values] of shares.entries()) addScaled(total[at], values, 1);
      }
      rescale(total, reciprocal, (value) => 1 / value);
      return total;
    }),
  };
}

/** For a member of a blend, `after` holds the operations that turn its output into its score in the blend. */
function ofPipeline(explained: Explained, score?: number, after?: readonly ScoreOperation[]): Contributions {
  const { pipeline, names, classCount, registry } = explained;
  const { stages, features, estimator, offsetColumn } = pipeline;
  const operations = portable(registry.saved('estimator', estimator.type), 'operations')?.(estimator.state);
  if (!operations) throw unexplained(estimator.type, OTHER_MODELS);
  const [first, ...rest] = operations.filter(({ kind }) => kind !== 'addOffset');
  const terms = termsOf(first, score, estimator.type);
  const isLogOdds =
    classCount > 0 && (rest[0]?.kind === 'softmax' || (rest[0]?.kind === 'inverseLink' && rest[0].link === 'logit'));
  if (after && rest[0]?.kind === 'softmax' && (after.length === 0 || classCount === 2)) {
    const scores = Array.from({ length: classCount }, (_, k) => ofPipeline(explained, k));
    return throughCurves(
      ofProbability(scores, score ?? 1),
      after.map((one) => curveOf(one, estimator.type)),
    );
  }
  // Softmax gives the same for a member's own scores as for the logarithms of its probabilities.
  const curves = (isLogOdds && (!after || rest[0].kind === 'softmax') ? [] : [...rest, ...(after ?? [])]).map((one) =>
    curveOf(one, estimator.type),
  );
  const sources = sourcesOfFeatures(explained);
  const transform = loadStages(stages, registry);
  const raw: Contributions = {
    base: terms.base,
    isCentred: first.kind !== 'linear' || first.reference !== undefined,
    of: stepwise(function* (table) {
      const shares = names.map(() => new Float64Array(table.rowCount));
      const inputs = pickFeatures(yield* stepsOf(transform, [table, SILENT]), features);
      for (const [feature, values] of (yield* stepsOf(terms.of, [inputs])).entries()) {
        for (const source of sources[feature]) addScaled(shares[source], values, 1 / sources[feature].length);
      }
      if (offsetColumn !== undefined)
        addScaled(shares[names.indexOf(offsetColumn)], completeNumbers(table, offsetColumn), 1);
      return shares;
    }),
  };
  return throughCurves(raw, curves);
}

/**
 * The raw score is the log-odds for a logistic model, a boosted classifier or a blend that averages log-odds. Otherwise it is
 * the prediction. With three classes or more, `score` chooses the class. Load the pipeline first, as that checks its state.
 */
export function loadContributions(explained: Explained, score?: number): Contributions {
  const blend = blendOf(explained.pipeline);
  if (!blend) return ofPipeline(explained, score);
  const members = blend.members.map((member) => ({
    weight: member.weight,
    ...ofPipeline({ ...explained, pipeline: member.pipeline }, score, memberOperations(blend, member)),
  }));
  return {
    base: sum(members.map(({ weight, base }) => weight * base)),
    isCentred: members.every(({ isCentred }) => isCentred),
    of: stepwise(function* (table) {
      const shares = explained.names.map(() => new Float64Array(table.rowCount));
      for (const member of members)
        for (const [at, values] of (yield* stepsOf(member.of, [table])).entries())
          addScaled(shares[at], values, member.weight);
      return shares;
    }),
  };
}
