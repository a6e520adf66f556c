import { type Notes, withNotes } from '../../../core/context.js';
import { logisticRegression as localRegression } from '../../../estimators/linear/logistic-regression.js';
import type { LinearState } from '../../../estimators/linear/state.js';
import { fitScorecard, type ScorecardRows } from '../../../estimators/scorecard/fit.js';
import type { ScorecardOptions } from '../../../estimators/scorecard/options.js';
import type { CrossProducts } from '../../../estimators/scorecard/statistics.js';
import { double } from '../../../export/sql/expressions.js';
import { perColumn } from '../features/statistics.js';
import type { RemoteEstimator, RemoteFit, RemoteTraining } from './estimator.js';
import { logisticRegression } from './linear.js';

/** Each pair of columns takes two aggregates, and Spark is slow to plan thousands. */
const MAX_TESTED_COLUMNS = 30;

async function crossProducts(data: RemoteTraining, { coefficients, intercepts }: LinearState): Promise<CrossProducts> {
  const terms = ['1.0D', ...data.features.map(({ sql }) => sql)];
  const score = [intercepts[0], ...coefficients[0]].map((value, at) => `${double(value)} * ${terms[at]}`).join(' + ');
  const columns = terms.map((sql, at) => `${sql} AS x${at}`).join(', ');
  const rows = `(SELECT ${columns}, ${data.weighted ? 'weight' : '1.0D'} AS w, 0.25D / pow(cosh((${score}) / 2), 2) AS h FROM ${data.table})`;
  const pairs = terms.flatMap((_, i) => terms.slice(0, i + 1).map((_, j) => `w * x${i} * x${j}`));
  const aggregates = pairs.flatMap((pair) => [`sum(${pair})`, `sum(h * ${pair})`]);
  const [count, ...sums] = await data.session.totals(rows, ['count_if(w > 0)', ...aggregates]);
  const { length: size } = terms;
  const matrix = (offset: number): Float64Array =>
    new Float64Array(size * size).map((_, cell) => {
      const [low, high] = [cell % size, Math.floor(cell / size)].sort((a, b) => a - b);
      return (sums[high * (high + 1) + 2 * low + offset] * count) / sums[0];
    });
  return { gram: matrix(0), information: matrix(1) };
}

export const scorecard: RemoteEstimator = {
  options: ['points', 'odds', 'pdo', 'wrongSign', 'regParam', 'weightCol'],

  async fit(data, model, context) {
    const given = model.options as ScorecardOptions;
    const regression = { ...model, options: localRegression.options.parse({ regParam: given.regParam }) };
    const ranges = await perColumn(data, data.features, (sql) => [`min(${sql})`, `max(${sql})`]);
    const [rarerRows] = await data.session.totals(data.table, ['least(count_if(label = 0), count_if(label = 1))']);
    const withColumns = (used: readonly number[]): RemoteTraining => ({
      ...data,
      features: used.map((at) => data.features[at]),
    });
    let latest: RemoteFit | undefined;
    const fit = async (used: readonly number[], notes: Notes): Promise<LinearState> => {
      await latest?.model.release();
      latest = await logisticRegression.fit(withColumns(used), regression, withNotes(context, notes));
      return latest.state as LinearState;
    };
    const features = data.features.map(({ name }, at) => ({ name, least: ranges[at][0], greatest: ranges[at][1] }));
    const rows: ScorecardRows = {
      ...{ classCount: data.classes?.length ?? 0, rarerRows, features, fit },
      crossProducts: (used, fitted) =>
        used.length <= MAX_TESTED_COLUMNS ? crossProducts(withColumns(used), fitted) : undefined,
    };
    const state = await fitScorecard(rows, given, context);
    return { ...(latest as RemoteFit), state };
  },
};
