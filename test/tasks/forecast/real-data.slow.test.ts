import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { runExperiment } from '../../../src/index.js';
import { describeRealData, realData, scratch } from '../../support/index.js';
import { readRows } from './support.js';

const LOG_LINK = { type: 'glm', family: 'gaussian', link: 'log', regParam: 0.233, maxIter: 520, tol: 1e-7 };
const FIRSTS = ['2014-05-01', '2014-06-01', '2014-07-01', '2014-08-01'];

async function run(keys, origins = FIRSTS) {
  const data = { totals: realData('fund/daily_totals.txt') };
  const set = { grid: null, 'split.origins': origins, ...keys };
  const { runs, files } = await runExperiment('forecast-daily-totals', { dir: scratch(), data, set });
  return { ...runs[0], contestFile: files[0] };
}

describeRealData("the fund's daily totals", () => {
  it('give the least-squares lines', async () => {
    const rows = readRows((await run({ model: 'linear-regression' })).outputs.forecast);
    for (const [step, row] of rows.entries()) {
      expect(row.total_purchase_amt).toBeCloseTo(72_582_190.41 + 677_271.1477 * (427 + step), 1);
      expect(row.total_redeem_amt).toBeCloseTo(-3_818_259.37 + 817_458.789 * (427 + step), 1);
    }
    expect(rows).toHaveLength(30);
  });

  it("give Spark's GLM forecast within 2 fen", async () => {
    const numbers = (path) => readFileSync(path, 'utf8').match(/\d+/g).map(Number);
    const [ours, spark] = [(await run({ model: LOG_LINK })).contestFile, realData('fund/spark_glm_forecast.csv')].map(
      numbers,
    );
    expect(ours).toHaveLength(90);
    expect(Math.max(...ours.map((value, at) => Math.abs(value - spark[at])))).toBeLessThanOrEqual(2);
  });

  it.each([
    [LOG_LINK, 38.4, 0.715],
    ['linear-regression', 57.9, 0.583],
    ['seasonal-naive', 112.3, 0.253],
    ['weekday-median', 134.4, 0.2],
  ])('give the known backtest of %o', async (model, score, mape) => {
    expect((await run({ model })).metrics).toMatchObject({
      score: expect.closeTo(score, 1),
      mape: expect.closeTo(mape, 3),
    });
  });

  it('are forecast better by the default than by the weekday median, over sixteen origins', async () => {
    const { metrics: usual } = await run({ model: 'weekday-median', 'split.step': 10 }, 16);
    const { metrics } = await run({ holidays: 'CN', 'split.step': 10 }, 16);
    expect(metrics.score).toBeGreaterThan(usual.score);
    expect(metrics.mape).toBeLessThan(usual.mape);
  });
});
