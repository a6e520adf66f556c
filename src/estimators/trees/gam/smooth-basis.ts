// The shapes that one feature's effect may take in an additive model, and their penalised fit.
import { Cholesky, dot } from '../../../numeric/cholesky.js';
import { sum } from '../../../numeric/stats.js';
import type { FeatureBinning } from '../binning/binning.js';

const MAX_WAVES = 12;
/** How strongly the higher frequencies are damped: 1 gives a random walk, and 2 a cubic spline. */
const DAMPING = 1.5;
/** The straight line levels off this many deviations from the mean, so that outliers cannot tilt it. */
const FARTHEST = 4;

/** Coefficients that share one learned variance. A smaller variance shrinks them more. */
export interface Group {
  kind: 'line' | 'waves' | 'levels';
  variance: number;
  /** From the latest fit: the sum of the squared coefficients, and their effective number. */
  squares: number;
  degrees: number;
}

export interface SmoothTerm {
  groups: Group[];
  /**
   * Returns one effect for each bin, from each bin's sum of weights and of weighted working labels. The bin of blanks
   * is last.
   */
  fit(weights: Float64Array, sums: Float64Array, dispersion: number): Float64Array;
}

const newGroup = (kind: Group['kind'], variance: number): Group => ({ kind, variance, squares: 0, degrees: 0 });

/** Each category has an effect of its own, shrunk toward 0. */
function levelTerm(variance: number): SmoothTerm {
  const group = newGroup('levels', variance);
  return {
    groups: [group],
    fit(weights, sums, dispersion) {
      const penalty = dispersion / group.variance;
      const effects = sums.map((total, bin) => total / (weights[bin] + penalty));
      group.squares = dot(effects, effects);
      // The intercept takes one degree of freedom from the categories.
      const freedom = weights.map((weight) => weight / (weight + penalty));
      group.degrees = sum(freedom) - dot(freedom, freedom) / (sum(freedom) || 1);
      return effects;
    },
  };
}

/** Centres the values of the bins on their weighted mean. Blanks get 0, which is that mean. */
function centred(values: Float64Array, masses: Float64Array): Float64Array {
  const mean = dot(values, masses) / (sum(masses.subarray(0, values.length)) || 1);
  const gaps = new Float64Array(values.length + 1);
  for (let bin = 0; bin < values.length; bin++) gaps[bin] = values[bin] - mean;
  return gaps;
}

function straightLine({ bins, edges }: FeatureBinning, ranks: Float64Array, masses: Float64Array): Float64Array {
  // A bin's value is the midpoint of its edges. An outer bin is taken to be as wide as its neighbour.
  const edge = (at: number): number => {
    if (!edges || edges.length < 2) return at;
    const inner = Math.min(Math.max(at, 0), bins - 2);
    return at === inner ? edges[at] : 2 * edges[inner] - edges[2 * inner - at];
  };
  let line = edges ? ranks.map((_, bin) => edge(bin - 1) / 2 + edge(bin) / 2) : ranks;
  if (!line.every((value) => Math.abs(value) < 1e150)) line = ranks;
  for (let pass = 0; pass < 2; pass++) {
    const gaps = centred(line, masses);
    const deviation = Math.sqrt(sum(gaps.map((gap, bin) => masses[bin] * gap * gap)) / sum(masses)) || 1;
    // A feature with two values has no outliers, even if one value is rare.
    const limit = bins > 2 ? FARTHEST : Number.POSITIVE_INFINITY;
    line = line.map((_, bin) => Math.max(-limit, Math.min(gaps[bin] / deviation, limit)));
  }
  return centred(line, masses);
}

/** The lower triangle of the weighted Gram matrix of the shapes. */
function productsOf(shapes: readonly Float64Array[], weights: Float64Array): Float64Array {
  const size = shapes.length;
  const products = new Float64Array(size * size);
  const ofBin = new Float64Array(size);
  for (let bin = 0; bin < weights.length; bin++) {
    for (let i = 0; i < size; i++) {
      ofBin[i] = shapes[i][bin];
      const weighted = ofBin[i] * weights[bin];
      for (let j = 0; j <= i; j++) products[i * size + j] += weighted * ofBin[j];
    }
  }
  return products;
}

/** A straight line in the feature's own units, cosine waves over its ranks, and an effect for blanks. */
function curveTerm(binning: FeatureBinning, masses: Float64Array, variance: number): SmoothTerm {
  const { bins } = binning;
  const total = sum(masses.subarray(0, bins)) || 1;
  let below = 0;
  const ranks = masses.slice(0, bins).map((mass) => {
    below += mass;
    return (below - mass / 2) / total;
  });
  const [line, waves, blank] = [newGroup('line', variance), newGroup('waves', variance), newGroup('levels', variance)];
  const shapes = [{ group: line, values: straightLine(binning, ranks, masses) }];
  for (let k = 1; bins > 2 && k <= Math.min(bins - 1, MAX_WAVES); k++) {
    const wave = ranks.map((rank) => Math.cos(Math.PI * k * rank) / k ** DAMPING);
    shapes.push({ group: waves, values: centred(wave, masses) });
  }
  const blanks = masses[bins] / sum(masses);
  if (blanks > 0) shapes.push({ group: blank, values: masses.map((_, bin) => Number(bin === bins) - blanks) });
  const groups = [...new Set(shapes.map(({ group }) => group))];
  const size = shapes.length;
  const allValues = shapes.map(({ values }) => values);
  let latest: { weights: Float64Array; products: Float64Array } | undefined;

  return {
    groups,
    fit(weights, sums, dispersion) {
      // Under squared error, every sweep brings the same weights.
      if (latest?.weights !== weights) latest = { weights, products: productsOf(allValues, weights) };
      const matrix = latest.products.slice();
      for (const [i, { group }] of shapes.entries()) matrix[i * size + i] += dispersion / group.variance;
      const factor = new Cholesky(matrix);
      const coefficients = factor.solve(shapes.map(({ values }) => dot(values, sums)));
      const effects = new Float64Array(bins + 1);
      const unit = new Float64Array(size);
      for (const group of groups) Object.assign(group, { squares: 0, degrees: 0 });
      for (const [i, { group, values }] of shapes.entries()) {
        for (let bin = 0; bin <= bins; bin++) effects[bin] += coefficients[i] * values[bin];
        unit.fill(0)[i] = 1;
        group.squares += coefficients[i] ** 2;
        group.degrees += Math.max(0, 1 - (factor.solve(unit)[i] * dispersion) / group.variance);
      }
      return effects;
    },
  };
}

/** `masses` has the training weight of each bin, with blanks last. `variance` is the first variance of each group. */
export const smoothTerm = (binning: FeatureBinning, masses: Float64Array, variance: number): SmoothTerm =>
  binning.ordered ? curveTerm(binning, masses, variance) : levelTerm(variance);
