// Translates score operations into steps. The order of the arithmetic is the estimators' own, so that rounding matches.
import {
  type CentreNode,
  type LinkName,
  type ScoreOperation,
  type ScoreOperations,
  type Translation,
  translate,
} from '../../core/stage/operations.js';
import { NORMAL_TAIL } from '../../numeric/distributions.js';
import { clamp, extremeOf, type Operand, type Program, sumOf } from './program.js';

type Values = readonly string[];

const expOfMinus = (value: string, program: Program): string => program.step('Exp', program.step('Mul', value, -1));

function normalCdf(x: string, program: Program): string {
  const size = clamp(program.step('Abs', x), 0, NORMAL_TAIL.end, program);
  const polynomial = (coefficients: readonly Operand[]): Operand =>
    coefficients.reduce((total, coefficient) => program.step('Add', program.step('Mul', total, size), coefficient));
  const ratio = program.step('Div', polynomial(NORMAL_TAIL.numerator), polynomial(NORMAL_TAIL.denominator));
  const tail = program.step('Mul', expOfMinus(program.step('Div', program.step('Mul', size, size), 2), program), ratio);
  return program.step('Where', program.step('Less', 0, x), program.step('Sub', 1, tail), tail);
}

const INVERSE_LINKS: Record<LinkName, (score: string, program: Program) => string> = {
  identity: (score) => score,
  log: (score, program) => program.step('Exp', score),
  inverse: (score, program) => program.step('Div', 1, score),
  sqrt: (score, program) => program.step('Mul', score, score),
  logit: (score, program) => program.step('Div', 1, program.step('Add', 1, expOfMinus(score, program))),
  probit: normalCdf,
  cloglog(score, program) {
    // ONNX has no expm1. For small rates the series keeps the digits that the subtraction would lose.
    const rate = program.step('Exp', score);
    const series = program.step('Mul', rate, program.step('Sub', 1, program.step('Div', rate, 2)));
    const plain = program.step('Sub', 1, expOfMinus(rate, program));
    return program.step('Where', program.step('Less', score, -12), series, plain);
  },
};

function squaredDistance(centre: readonly number[], features: Values, program: Program): string {
  const gaps = centre.map((value, j) => program.step('Sub', features[j], value));
  const squares = gaps.map((gap) => program.step('Mul', gap, gap));
  return sumOf(squares, program);
}

const STEPS: Translation<ScoreOperations, [Values, Program, offset?: string], Values> = {
  linear: (operation, values, program) => program.linear(operation, values),

  trees: ({ ensemble }, values, program) => program.trees(ensemble, values),

  piecewise({ input, corners, heights }, values, program) {
    const [xs, ys] = [Array.from(corners), Array.from(heights)];
    const last = xs.length - 1;
    const x = clamp(values[input], xs[0], xs[last], program);
    const above = program.countBelow(xs, x);
    const [x1, y1] = [xs, ys].map((items) => program.itemAt(items, above));
    const [x0, y0] = [xs, ys].map((items) => program.itemAt([items[0], ...items], above));
    const share = program.step('Div', program.step('Sub', x, x0), program.step('Sub', x1, x0));
    const between = program.step('Add', y0, program.step('Mul', program.step('Sub', y1, y0), share));
    return [program.step('Where', program.step('Less', x, x1), between, y1)];
  },

  nearestCentre({ centres }, features, program) {
    const distances = centres.map((centre) => squaredDistance(centre, features, program));
    return [extremeOf('least', distances, program).position];
  },

  centreTree({ nodes }, features, program) {
    const descend = ({ children, cluster = 0 }: CentreNode): Operand => {
      if (!children) return cluster;
      const [left, right] = children.map((child) => nodes[child]);
      const [toLeft, toRight] = [left, right].map(({ centre }) => squaredDistance(centre, features, program));
      return program.step('Where', program.step('Less', toRight, toLeft), descend(right), descend(left));
    };
    const cluster = descend(nodes[0]);
    // A tree that never splits still gives a value for each row.
    return [program.step('Where', program.step('IsNaN', features[0]), cluster, cluster)];
  },

  addOffset: (_, scores, program, offset) =>
    offset ? scores.map((score) => program.step('Add', score, offset)) : scores,

  divide: ({ by }, scores, program) => scores.map((score) => program.step('Div', score, by)),

  inverseLink: ({ link }, scores, program) =>
    scores.map((score) =>
      typeof link === 'number'
        ? program.step('Pow', clamp(score, 0, Number.POSITIVE_INFINITY, program), 1 / link)
        : INVERSE_LINKS[link](score, program),
    ),

  link: ({ link }, shares, program) =>
    shares.map((share) =>
      program.step('Log', link === 'log' ? share : program.step('Div', share, program.step('Sub', 1, share))),
    ),

  softmax(_, scores, program) {
    const top = extremeOf('greatest', scores, program).value;
    const odds = scores.map((score) => program.step('Exp', program.step('Sub', score, top)));
    const total = sumOf(odds, program);
    return odds.map((odd) => program.step('Div', odd, total));
  },

  clamp: ({ low, high }, scores, program) => scores.map((score) => clamp(score, low, high, program)),
};

export const writeScores = (
  operations: readonly ScoreOperation[],
  features: Values,
  program: Program,
  offset?: string,
): Values => operations.reduce((values, operation) => translate(STEPS, operation, values, program, offset), features);
