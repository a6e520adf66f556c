// Expected values are statsforecast's, from test/peers/forecasters.py.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { forecastStages } from '../../../src/forecasting/index.js';
import { fitEts } from '../../../src/forecasting/methods/ets.js';
import { axisOf } from '../../../src/forecasting/time/axis.js';
import { NO_HOLIDAYS } from '../../../src/forecasting/time/calendar.js';
import { atOnce } from '../../../src/numeric/steps.js';

const { series, cases } = JSON.parse(
  readFileSync(new URL('../../fixtures/peers/forecasters.json', import.meta.url), 'utf8'),
);
const UNITS = { monthly: 'month', yearly: 'year', hourly: 'hour', sparse: 'month' };
/** The searches for ets start and stop elsewhere. */
const TOLERANCES = { ets: 0.02, mstl: 0.01, theta: 0.005, intermittent: 0.001 };

it.each(cases)(
  '$model on the $series series forecasts as statsforecast does',
  async ({ series: name, model, forecast }) => {
    const { type, ...options } = model;
    const stage = forecastStages.find((candidate) => candidate.type === type);
    const values = Float64Array.from(series[name]);
    const history = { name, start: 0, values, known: new Uint8Array(values.length).fill(1) };
    const axis = axisOf({ unit: UNITS[name], every: 1, phase: 0 });
    const state = await stage.fit(history, stage.options.parse(options), { axis, calendar: NO_HOLIDAYS, horizon: 12 });
    const gaps = [...stage.load(state)(history, 12, NO_HOLIDAYS, axis)].map((value, step) =>
      Math.abs(value / forecast[step] - 1),
    );
    expect(Math.max(...gaps)).toBeLessThan(TOLERANCES[type]);
  },
);

// AutoETS takes this series for additive, so the reference here is how the series was made.
it('ets finds the multiplicative season and the trend of the monthly series', () => {
  const fit = atOnce(fitEts(Float64Array.from(series.monthly), 12));
  expect(fit).toMatchObject({ error: 'multiplicative', trend: 'additive', seasonality: 'multiplicative' });
  expect([fit.indexes[3], fit.indexes[9]]).toEqual([expect.closeTo(1.2, 1.5), expect.closeTo(0.8, 1.5)]);
});
