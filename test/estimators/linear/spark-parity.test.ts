import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describeRealData, projectRoot, realData } from '../../support/index.js';
import { fitted, relativeGap } from './support.js';

// Written by test/peers/linear_spark.py.
const spark = JSON.parse(readFileSync(join(projectRoot, 'test/fixtures/peers/linear-spark.json'), 'utf8'));
const features = Object.fromEntries(spark.features.map((name) => [name, spark.columns[name]]));

const casesOf = (...types) =>
  spark.fits
    .filter(({ type }) => types.includes(type))
    .map((one) => [`${one.type} of ${one.label} ${JSON.stringify(one.options).replace(/[{}"]/g, '')}`, one]);

const fitLike = ({ type, label, options }) =>
  fitted({ type, ...options }, features, spark.columns[label], {
    weights: spark.columns[options.weightCol],
    offset: spark.columns[options.offsetCol],
  });

function hingeObjective({ coefficients: [coefficients], intercepts: [intercept] }, { label, options }) {
  const labels = spark.columns[label];
  const weights = spark.columns[options.weightCol] ?? labels.map(() => 1);
  const weighted = (term) => weights.reduce((total, weight, row) => total + weight * term(row), 0);
  const total = weighted(() => 1);
  const columns = Object.values(features);
  const score = (row) => columns.reduce((sum, values, j) => sum + coefficients[j] * values[row], intercept);
  const variance = (values) => {
    const mean = weighted((row) => values[row]) / total;
    return weighted((row) => (values[row] - mean) ** 2) / (total - weighted((row) => weights[row]) / total);
  };
  const ridge = columns.reduce(
    (sum, values, j) => sum + coefficients[j] ** 2 * (options.standardization === false ? 1 : variance(values)),
    0,
  );
  return (
    weighted((row) => Math.max(0, 1 - (2 * labels[row] - 1) * score(row))) / total + (options.regParam * ridge) / 2
  );
}

describe(`against Spark ${spark.spark}`, () => {
  const smooth = casesOf('linear-regression', 'logistic-regression', 'glm');

  it.each(smooth.filter(([, { failure }]) => !failure))('%s has the same coefficients', async (_, expected) => {
    const { state, findings } = await fitLike(expected);
    const all = ({ coefficients, intercepts }) => [...coefficients.flat(), ...intercepts];
    const learned = all(expected);
    // Of two classes Assay keeps one score, where Spark's multinomial family has two that mirror each other.
    const wanted = expected.intercepts.length === 2 ? [3, 4, 5, 7].map((at) => 2 * learned[at]) : learned;
    expect(relativeGap(all(state), wanted)).toBeLessThan(1e-6);
    expect(findings).toEqual([]);
  });

  it.each(smooth.filter(([, { failure }]) => failure))('%s converges, where Spark fails', async (_, failed) => {
    expect((await fitLike(failed)).findings).toEqual([]);
  });

  it.each(smooth.filter(([, { summary }]) => summary))('%s has the same summary', async (_, expected) => {
    const { stage, state } = await fitLike(expected);
    const { coefficientStandardErrors, pValues, ...measures } = expected.summary;
    for (const [name, value] of Object.entries(measures)) expect(state.summary[name] / value, name).toBeCloseTo(1, 6);
    expect(relativeGap(state.summary.standardErrors, coefficientStandardErrors)).toBeLessThan(1e-6);
    const [{ rows }] = stage.describe(state, { features: spark.features });
    for (const [at, name] of [...spark.features, '(intercept)'].entries()) {
      expect(rows.find(([feature]) => feature === name).at(-1)).toBeCloseTo(pValues[at], 6);
    }
  });

  it.each(casesOf('linear-svm'))('%s has an objective no worse', async (_, expected) => {
    const { state } = await fitLike(expected);
    expect(hingeObjective(state, expected)).toBeLessThan(hingeObjective(expected, expected) * (1 + 1e-8));
  });

  it.each(casesOf('isotonic'))('%s has the same corners', async (_, expected) => {
    const { state } = await fitLike(expected);
    expect([...state.boundaries]).toEqual(expected.boundaries);
    expect(relativeGap(state.predictions, expected.predictions)).toBeLessThan(1e-12);
  });
});

describeRealData("a fund's daily totals", () => {
  const numbers = (file) =>
    readFileSync(realData(file), 'utf8')
      .trim()
      .split('\n')
      .map((line) =>
        line
          .trim()
          .split(/[\s,]+/)
          .map(Number),
      )
      .sort(([a], [b]) => a - b);
  const fitSeries = (model, series) => {
    const totals = numbers('fund/daily_totals.txt').map((line) => line[series]);
    return fitted(model, { day: [...totals.keys()] }, totals);
  };

  it.each([
    [1, 72_582_190.41, 677_271.1477],
    [2, -3_818_259.37, 817_458.789],
  ])('series %i has its least-squares line', async (series, intercept, slope) => {
    const { state } = await fitSeries({ type: 'linear-regression' }, series);
    expect(state.intercepts[0]).toBeCloseTo(intercept, 2);
    expect(state.coefficients[0][0]).toBeCloseTo(slope, 4);
  });

  it.each([1, 2])("series %i is forecast within 2 fen of Spark's GLM on all 30 days", async (series) => {
    const model = { type: 'glm', family: 'gaussian', link: 'log', regParam: 0.233, maxIter: 520, tol: 1e-7 };
    const { predict } = await fitSeries(model, series);
    const expected = numbers('fund/spark_glm_forecast.csv').map((line) => line[series]);
    const forecast = predict({ day: expected.map((_, ahead) => 427 + ahead) });
    expect(forecast).toHaveLength(30);
    expect(Math.max(...forecast.map((value, at) => Math.abs(Math.round(value) - expected[at])))).toBeLessThanOrEqual(2);
  });
});
