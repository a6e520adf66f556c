// What every registered forecaster and forecast feature must do. Its declaration picks its tests.
import { describe, expect, it } from 'vitest';
import { decode, encode } from '../../src/core/codec.js';
import { AssayError } from '../../src/core/errors.js';
import { designMatrix } from '../../src/forecasting/features/design-matrix.js';
import { sliceSteps } from '../../src/forecasting/series/series.js';
import { axisOf, DAILY, dayOf, stepFrom } from '../../src/forecasting/time/axis.js';
import { NO_HOLIDAYS } from '../../src/forecasting/time/calendar.js';
import { createRandom } from '../../src/numeric/random.js';
import { builtInStages } from '../../src/stages/built-in.js';
import { testContext } from '../support/index.js';

const [LENGTH, HORIZON, LONGER] = [70, 5, 12];
/** Options that have no default, or whose default is slow. */
const OPTIONS = { lstm: { weeks: 1, units: 2, maxIter: 1 }, season: { length: 12 } };
const optionsOf = (stage) => stage.options.parse(OPTIONS[stage.type] ?? {});
const named = (kind) => builtInStages.ofKind(kind).map((stage) => [stage.type, stage]);

const START = Date.UTC(2024, 0, 1);
const isHoliday = (index) => index % 11 === 6;
const holidays = () => ({
  holidays: new Set([...Array(LENGTH + LONGER).keys()].filter(isHoliday).map((index) => dayOf(START) + index)),
  makeUpDays: new Set(),
});

function seriesOf(length, valueAt, axis = DAILY) {
  const values = Float64Array.from({ length }, (_, index) => valueAt(index));
  return { name: 'sales', start: stepFrom(axis, START), values, known: new Uint8Array(length).fill(1) };
}

/** A trend, a season and noise, with one missing step. */
function ordinary(axis = DAILY, effectAt = () => 0) {
  const [random, season] = [createRandom(1, 'sales'), axis.seasons[0] ?? 1];
  const valueAt = (index) => 100 + index / 4 + 20 * Math.sin((2 * Math.PI * index) / season) + 5 * random.next();
  const series = seriesOf(LENGTH, (index) => valueAt(index) + effectAt(index), axis);
  series.values[40] = series.values[39];
  series.known[40] = 0;
  return series;
}

function expectFinite(values, length) {
  expect(values).toBeInstanceOf(Float64Array);
  expect([...values].map(Number.isFinite)).toEqual(Array(length).fill(true));
}

describe.each(named('forecaster'))('the forecaster %s', (_, stage) => {
  const { frequencies = ['day'], regressors = false } = stage.accepts ?? {};
  const stateOf = async (series, { axis = DAILY, calendar = NO_HOLIDAYS, threads = 1 } = {}) =>
    stage.fit(series, optionsOf(stage), testContext({ horizon: HORIZON, axis, calendar, threads }));
  const forecast = async (series, calendar = NO_HOLIDAYS) =>
    stage.load(await stateOf(series, { calendar }))(series, HORIZON, calendar, DAILY);

  it.each(frequencies)(
    'is repeatable, leaves its input alone, and forecasts alike after a reload, by %s',
    async (unit) => {
      const axis = axisOf({ unit, every: unit === 'minute' ? 30 : 1, phase: 0 });
      const [series, calendar] = [ordinary(axis), holidays()];
      const state = await stateOf(series, { axis, calendar });
      const saved = encode(state);
      const ahead = stage.load(state)(series, HORIZON, calendar, axis);
      expectFinite(ahead, HORIZON);

      const longer = stage.load(decode(saved))(series, LONGER, calendar, axis);
      expectFinite(longer, LONGER);
      expect(longer.slice(0, HORIZON)).toEqual(ahead);

      expect(encode(state)).toBe(saved);
      expect([series, calendar]).toEqual([ordinary(axis), holidays()]);
      expect(await stateOf(series, { axis, calendar, threads: 2 })).toEqual(state);
    },
  );

  it('follows steps that are newer than its fit', async () => {
    const whole = ordinary(DAILY, (index) => (index < LENGTH - 21 ? 0 : 100));
    const earlier = sliceSteps(whole, whole.start, whole.start + LENGTH - 21);
    const predict = stage.load(await stateOf(earlier));
    const [before, after] = [earlier, whole].map((history) => predict(history, HORIZON, NO_HOLIDAYS, DAILY));
    expectFinite(after, HORIZON);
    expect(after[0]).toBeGreaterThan(before[0]);
  });

  it.each([0, 5])('forecasts a series that is always %d as that', async (value) => {
    expect([...(await forecast(seriesOf(LENGTH, () => value)))]).toEqual(Array(HORIZON).fill(expect.closeTo(value, 6)));
  });

  it.each([1, 2, 3, 8])('forecasts a series of %d values, or says that they are too few', async (length) => {
    const outcome = await forecast(seriesOf(length, (index) => 10 + ((index * 3) % 5))).catch((error) => error);
    if (outcome instanceof AssayError)
      expect(outcome).toMatchObject({ code: 'TOO_FEW_ROWS', hint: expect.any(String) });
    else expectFinite(outcome, HORIZON);
  });

  it(stage.usesHolidays ? 'reads the holidays' : 'ignores the holidays', async () => {
    const series = ordinary(DAILY, (index) => (isHoliday(index) ? -60 : 0));
    const [withHolidays, without] = [await forecast(series, holidays()), await forecast(series)];
    expect(withHolidays.some((value, step) => value !== without[step])).toBe(stage.usesHolidays === true);
  });

  if (regressors)
    it("follows a regressor's future", async () => {
      const isPromoted = (index) => index % 5 === 2;
      const series = ordinary(DAILY, (index) => (isPromoted(index) ? 60 : 0));
      const planned = (promotes) => {
        const valueAt = (_, index) => Number(isPromoted(index) && (promotes || index < LENGTH));
        const values = Float64Array.from({ length: LENGTH + HORIZON }, valueAt);
        return { ...series, regressors: [{ name: 'promotion', values }] };
      };
      const history = planned(true);
      const predict = stage.load(decode(encode(await stateOf(history))));
      const [on, off] = [history, planned(false)].map((one) => predict(one, HORIZON, NO_HOLIDAYS, DAILY));
      expect(Math.abs(on[2] - off[2] - 60)).toBeLessThan(15);
      expect(history).toEqual(planned(true));
    });

  if (stage.describe)
    it('describes its state in full tables, also after a reload', async () => {
      const state = await stateOf(ordinary());
      const tables = stage.describe(state);
      expect(tables).not.toEqual([]);
      for (const { columns, rows } of tables) for (const row of rows) expect(row).toHaveLength(columns.length);
      expect(stage.describe(decode(encode(state)))).toEqual(tables);
    });
});

describe.each(named('forecast-feature'))('the forecast feature %s', (_, stage) => {
  const options = optionsOf(stage);
  const lookback = stage.lookback?.(options) ?? 0;
  const positions = [...Array(LENGTH).keys()].slice(lookback);
  const matrixOf = (series, { calendar = holidays(), at = positions, chosen = options } = {}) =>
    designMatrix([{ stage, options: chosen }], [{ series, values: series.values, positions: at }], DAILY, calendar);

  it('gives a finite number for each of its columns, which have different names', () => {
    const { start, values } = ordinary();
    const names = stage.columns(options);
    expect(new Set(names).size).toBe(names.length);
    for (const at of positions) {
      const view = { step: start + at, day: start + at, past: values.subarray(0, at), calendar: holidays() };
      expectFinite(Float64Array.from(stage.values(view, options)), names.length);
    }
  });

  it('leaves its input alone, and gives the same after a reload of its options', () => {
    const [series, calendar] = [ordinary(), holidays()];
    const matrix = matrixOf(series, { calendar });
    expect([series, calendar]).toEqual([ordinary(), holidays()]);
    expect(matrixOf(series, { chosen: stage.options.parse(decode(encode(options))) })).toEqual(matrix);
  });

  it('reads no value but those of its lookback', () => {
    const [series, at] = [ordinary(), 50];
    const values = series.values.map((value, index) => (index >= at - lookback && index < at ? value : Number.NaN));
    expect(matrixOf({ ...series, values }, { at: [at] })).toEqual(matrixOf(series, { at: [at] }));
  });

  it(stage.usesHolidays ? 'reads the holidays' : 'ignores the holidays', () => {
    const isSame = encode(matrixOf(ordinary())) === encode(matrixOf(ordinary(), { calendar: NO_HOLIDAYS }));
    expect(isSame).toBe(!stage.usesHolidays);
  });

  if (stage.isTrend)
    it('only grows with time', () => {
      for (const { values } of matrixOf(ordinary()).columns)
        expect(values.every((value, row) => row === 0 || value > values[row - 1])).toBe(true);
    });
});
