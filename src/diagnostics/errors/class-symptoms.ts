// The local faults of a classifier. A high loss is not one by itself, because some outcomes are simply less certain.
// So each row is judged against what its own score leads one to expect.
import { classWeights } from '../../metrics/weighted.js';
import { sum } from '../../numeric/stats.js';
import {
  type Bins,
  momentsOf,
  pooledVariances,
  type Symptom,
  type Symptoms,
  type SymptomWithin,
  spreadOfValues,
  type WeightedRows,
} from './symptom.js';

/** Of more classes than this, the commonest are tested one by one. */
export const MAX_CLASSES = 5;
/** Log-odds are cut off here, so that a few probabilities of exactly 0 or 1 do not steer the recalibration. */
const MAX_LOG_ODDS = 7;
/** The smallest shift that matters, in standard deviations of one row. At a rate of 50% it is 5 points. */
const MIN_SHIFT = 0.1;
/** The smallest gap in Tjur's coefficient that matters. */
const MIN_SEPARATION_GAP = 0.05;

/** One question with a yes or a no for each row. */
interface Question {
  answers: Float64Array;
  /** The model's score for a yes, with mean 0 and variance 1. */
  scores: Float64Array;
  /** The probability of a yes, after recalibration. */
  chances: Float64Array;
}

function logOddsOf(probabilities: Float64Array): Float64Array {
  const odds = new Float64Array(probabilities.length);
  for (let row = 0; row < odds.length; row++) {
    const value = Math.log(probabilities[row] / Math.max(0, 1 - probabilities[row]));
    odds[row] = Math.max(-MAX_LOG_ODDS, Math.min(MAX_LOG_ODDS, value));
  }
  return odds;
}

/** Sets the chances from a logistic curve, and adds up the gradient and the Hessian of its log-likelihood. */
function addDerivatives(
  sums: Float64Array,
  { answers, scores, chances }: Question,
  weights: Float64Array,
  slope: number,
  intercept: number,
): void {
  for (let row = 0; row < scores.length; row++) {
    const x = scores[row];
    const chance = 1 / (1 + Math.exp(-slope * x - intercept));
    const error = weights[row] * (answers[row] - chance);
    const variance = weights[row] * chance * (1 - chance);
    chances[row] = chance;
    sums[0] += error * x;
    sums[1] += error;
    sums[2] += variance * x * x;
    sums[3] += variance * x;
    sums[4] += variance;
  }
}

/**
 * Recalibrates the scores by a logistic curve. That removes what is wrong with the model everywhere, such as the
 * shift that a sampler causes, so that no slice is blamed for it.
 */
function questionOf(answers: Float64Array, given: Float64Array, weights: Float64Array): Question {
  const [centre, deviation] = spreadOfValues(given, weights);
  const scale = deviation > 1e-7 * Math.abs(centre) ? 1 / deviation : 0;
  const [scores, chances] = [new Float64Array(given.length), new Float64Array(given.length)];
  for (let row = 0; row < scores.length; row++) scores[row] = (given[row] - centre) * scale;
  const rate = Math.min(Math.max(spreadOfValues(answers, weights)[0], 1e-6), 1 - 1e-6);
  let [slope, intercept] = [0, Math.log(rate / (1 - rate))];
  for (let round = 0; round < 30; round++) {
    const sums = Float64Array.of(0, 0, 1e-6, 0, 1e-6);
    addDerivatives(sums, { answers, scores, chances }, weights, slope, intercept);
    const [bySlope, byIntercept, xx, x1, ones] = sums;
    const determinant = xx * ones - x1 * x1;
    const steps = [(ones * bySlope - x1 * byIntercept) / determinant, (xx * byIntercept - x1 * bySlope) / determinant];
    const length = Math.hypot(...steps);
    if (!(length > 3e-3)) break;
    // A full Newton step can overshoot where a class is rare.
    slope += steps[0] / Math.max(1, length);
    intercept += steps[1] / Math.max(1, length);
  }
  // A score from another tool may run the other way.
  if (slope < -0.5) for (let row = 0; row < scores.length; row++) scores[row] *= -1;
  return { answers, scores, chances };
}

/** The answer minus its probability, times `factors`. */
function surprise({ answers, chances }: Question, factors?: Float64Array): Omit<Symptom, 'high'> {
  const [values, variances] = [new Float64Array(answers.length), new Float64Array(answers.length)];
  for (let row = 0; row < values.length; row++) {
    const factor = factors ? factors[row] : 1;
    values[row] = factor * (answers[row] - chances[row]);
    variances[row] = factor * factor * chances[row] * (1 - chances[row]);
  }
  return {
    values,
    variances,
    matters: (inside, outside, deviation) => Math.abs(inside - outside) > MIN_SHIFT * deviation,
  };
}

/** The means in one bin: of the answers, of their chances, and of the products of the two. */
type BinMeans = Record<'rate' | 'chance' | 'product', number>;

function takeProducts(
  values: Float64Array,
  { answers, chances }: Question,
  bins: Bins,
  means: readonly BinMeans[],
  spreads: Float64Array,
): void {
  for (let row = 0; row < bins.length; row++) {
    const bin = bins[row];
    values[row] -= ((answers[row] - means[bin].rate) * (chances[row] - means[bin].chance)) / spreads[bin];
  }
}

/**
 * Finds bins where the model cannot tell the classes apart, even if it knows that and so is calibrated. Within a bin,
 * the mean of the values is minus Tjur's coefficient: the mean probability of the yeses, less that of the noes.
 */
function separation(questions: readonly Question[], weights: Float64Array): SymptomWithin {
  const byBin = (bins: Bins, binCount: number): BinMeans[][] => {
    const all = questions.map(({ answers, chances }) => momentsOf(answers, chances, weights, bins, binCount));
    return Array.from({ length: binCount }, (_, bin) =>
      all.map((sums) => {
        const size = sums[4 * bin] || 1;
        return { rate: sums[4 * bin + 1] / size, chance: sums[4 * bin + 2] / size, product: sums[4 * bin + 3] / size };
      }),
    );
  };
  const spreadOf = (bin: readonly BinMeans[]): number => Math.max(0.01, sum(bin.map(({ rate }) => rate * (1 - rate))));
  return {
    meansOf: (bins, binCount) =>
      Float64Array.from(
        byBin(bins, binCount),
        (bin) => sum(bin.map(({ rate, chance, product }) => rate * chance - product)) / spreadOf(bin),
      ),
    of(bins, binCount) {
      const means = byBin(bins, binCount);
      const spreads = Float64Array.from(means, spreadOf);
      const values = new Float64Array(bins.length);
      for (const [at, question] of questions.entries())
        takeProducts(
          values,
          question,
          bins,
          means.map((bin) => bin[at]),
          spreads,
        );
      return {
        values,
        variances: pooledVariances(values, weights),
        high: 'classes not told apart',
        matters: (inside, outside) => inside - outside > Math.max(MIN_SEPARATION_GAP, -outside / 2),
      };
    },
  };
}

export function classSymptoms(rows: WeightedRows, classes: readonly string[]): Symptoms {
  const { truth, scores = [], probabilities, weights } = rows;
  const ask = (answers: Float64Array, given: Float64Array): Question =>
    questionOf(answers, probabilities ? logOddsOf(given) : given, weights);
  const sizes = classWeights(truth, classes.length, weights);
  const tested =
    classes.length === 2 ? [1] : [...classes.keys()].sort((a, b) => sizes[b] - sizes[a]).slice(0, MAX_CLASSES);
  const questions = tested.map((k) =>
    ask(classes.length === 2 ? truth : truth.map((label) => +(label === k)), scores[k]),
  );
  const biases = questions.map((question, at) => {
    const subject = classes.length === 2 ? 'predicts' : `predicts "${classes[tested[at]]}"`;
    return { ...surprise(question), high: `${subject} too low`, low: `${subject} too high`, about: tested[at] };
  });
  let overconfidence: Omit<Symptom, 'high'>;
  if (classes.length === 2)
    overconfidence = surprise(
      questions[0],
      questions[0].scores.map((score) => -score),
    );
  else {
    const { predicted } = rows;
    const isRight = ask(
      truth.map((label, row) => +(label === predicted[row])),
      predicted.map((k, row) => scores[k][row]),
    );
    overconfidence = surprise(isRight, new Float64Array(truth.length).fill(-1));
  }
  return {
    common: [...biases, { ...overconfidence, high: 'overconfident' }],
    within: separation(questions, weights),
  };
}

/** The probability of the positive class, from two-class scores that are no probabilities. */
export const chancesOf = ({ truth, scores = [], weights }: WeightedRows): Float64Array =>
  questionOf(truth, scores[1], weights).chances;
