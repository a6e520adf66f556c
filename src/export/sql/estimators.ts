import {
  type CentreNode,
  type LinkName,
  type ScoreOperation,
  type ScoreOperations,
  type Translation,
  translate,
} from '../../core/stage/operations.js';
import { NORMAL_TAIL } from '../../numeric/distributions.js';
import { cases, clamp, double, piecewiseLinear, sigmoid, sumOf } from './expressions.js';
import type { Query } from './query.js';
import { treeScores } from './trees.js';

function softmax(scores: readonly string[], query: Query): string[] {
  const top = query.value('top', `greatest(${scores.join(', ')})`);
  const odds = query.step(
    'odds',
    scores.map((score) => `exp(${score} - ${top})`),
  );
  const total = query.value('total', sumOf(odds, query.dialect));
  return query.step(
    'probabilities',
    odds.map((odd) => `${odd} / ${total}`),
  );
}

function normalCdf(x: string, query: Query): string {
  const size = query.value('size', `least(abs(${x}), ${double(NORMAL_TAIL.end)})`);
  const polynomial = (coefficients: readonly number[]): string =>
    coefficients.map(double).reduce((total, coefficient) => `(${total} * ${size} + ${coefficient})`);
  const ratio = `${polynomial(NORMAL_TAIL.numerator)} / ${polynomial(NORMAL_TAIL.denominator)}`;
  const tail = query.value('tail', `exp(-${size} * ${size} / 2e0) * (${ratio})`);
  return cases([[`${x} > 0e0`, `1e0 - ${tail}`]], tail);
}

function inverseLink(link: LinkName | number, score: string, query: Query): string {
  switch (link) {
    case 'identity':
      return score;
    case 'log':
      return `exp(${score})`;
    case 'inverse':
      return cases([[`${score} = 0e0`, double(Number.POSITIVE_INFINITY)]], `1e0 / ${score}`);
    case 'sqrt':
      return `${score} * ${score}`;
    case 'logit':
      return sigmoid(score);
    case 'probit':
      return normalCdf(score, query);
    case 'cloglog':
      // DuckDB has no expm1. For small rates the series keeps the digits that the subtraction would lose.
      return cases([[`${score} < -12e0`, `exp(${score}) * (1e0 - exp(${score}) / 2e0)`]], `1e0 - exp(-exp(${score}))`);
    default:
      return cases([[`${score} > 0e0`, `pow(${score}, ${double(1 / link)})`]], double(0 ** (1 / link)));
  }
}

function distances(centres: readonly (readonly number[])[], features: readonly string[], query: Query): string[] {
  const squaredGap = (value: number, j: number): string => {
    const gap = `(${features[j]} - ${double(value)})`;
    return `${gap} * ${gap}`;
  };
  return query.step(
    'distances',
    centres.map((centre) => sumOf(centre.map(squaredGap), query.dialect)),
  );
}

const SQL: Translation<ScoreOperations, [values: readonly string[], query: Query, offset?: string], readonly string[]> =
  {
    linear: ({ coefficients, intercepts }, features, query) =>
      query.step(
        'scores',
        coefficients.map((row, k) => {
          const terms = row.flatMap((coefficient, j) =>
            coefficient === 0 ? [] : `${double(coefficient)} * ${features[j]}`,
          );
          return sumOf([double(intercepts[k]), ...terms], query.dialect);
        }),
      ),

    trees: ({ ensemble }, features, query) => treeScores(ensemble, features, query),

    piecewise: ({ input, corners, heights }, values, query) =>
      query.step('piecewise', [piecewiseLinear(values[input], corners, heights)]),

    nearestCentre: ({ centres }, features, query) => [query.positionOf('least', distances(centres, features, query))],

    centreTree({ nodes }, features, query) {
      const to = distances(
        nodes.map(({ centre }) => centre),
        features,
        query,
      );
      const descend = ({ children, cluster }: CentreNode): string => {
        if (!children) return String(cluster);
        const [left, right] = children;
        return cases([[`${to[right]} < ${to[left]}`, descend(nodes[right])]], descend(nodes[left]));
      };
      return query.step('cluster', [descend(nodes[0])]);
    },

    addOffset: (_, scores, query, offset) =>
      offset
        ? query.step(
            'offset',
            scores.map((score) => `${score} + ${offset}`),
          )
        : scores,

    divide: ({ by }, scores, query) =>
      query.step(
        'divide',
        scores.map((score) => `${score} / ${double(by)}`),
      ),

    inverseLink: ({ link }, scores, query) =>
      query.step(
        'mean',
        scores.map((score) => inverseLink(link, score, query)),
      ),

    link: ({ link }, shares, query) =>
      query.step(
        'link',
        shares.map((share) => (link === 'log' ? `ln(${share})` : `ln(${share} / (1e0 - ${share}))`)),
      ),

    softmax: (_, scores, query) => softmax(scores, query),

    clamp: ({ low, high }, scores, query) =>
      query.step(
        'clamp',
        scores.map((score) => clamp(score, low, high)),
      ),
  };

/** Adds an estimator's operations to the query, and returns the names of their results. */
export const compileScores = (
  operations: readonly ScoreOperation[],
  features: readonly string[],
  query: Query,
  offset?: string,
): readonly string[] =>
  operations.reduce((values, operation) => translate(SQL, operation, values, query, offset), features);
