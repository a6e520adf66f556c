import { describe, expect, it } from 'vitest';
import { crossValidate, fit, loadModel } from '../../../src/index.js';
import { createRandom } from '../../../src/numeric/random.js';
import { codesOf, findingOf } from './support.js';

const TIMES = {
  hour: (at) => new Date(Date.UTC(2024, 0, 1, at)),
  day: (at) => new Date(Date.UTC(2024, 0, 1 + at)),
  week: (at) => new Date(Date.UTC(2024, 0, 1 + 7 * at)),
  month: (at) => new Date(Date.UTC(2019, at, 1)),
  quarter: (at) => new Date(Date.UTC(2010, 3 * at, 1)),
  year: (at) => new Date(Date.UTC(1980 + at, 0, 1)),
};
/** From 97 to 103, with no season. */
const near100 = (at) => 100 + 3 * Math.sin(at * at);
const rowsOf = (unit, count, rowAt) =>
  Array.from({ length: count }, (_, at) => ({ t: TIMES[unit](at), y: near100(at), ...rowAt?.(at) }));
const KEYS = { task: 'forecast', time: 't', label: 'y', horizon: 3 };
const warned = ({ findings }) => findings.filter(({ severity }) => severity !== 'info').map(({ code }) => code);

async function predict(model, rows = [], options = {}) {
  const findings = [];
  const ahead = await model.predict(rows, { ...options, onFinding: (finding) => findings.push(finding) });
  return { findings, ahead, values: ahead.map(({ y }) => y) };
}

/** Fits, saves and predicts. The saved model must give the findings of the checks again. */
async function forecast(rows, keys = {}) {
  const model = await fit(rows, { ...KEYS, ...keys });
  const result = await predict(await loadModel(model.toBytes()));
  const checks = ({ findings }) => findings.filter(({ code }) => /^range|outlier|far-from/.test(code));
  expect(checks(result)).toEqual(checks(model));
  return { ...result, model };
}

function expectBetween(values, low, high) {
  expect(Math.min(...values)).toBeGreaterThan(low);
  expect(Math.max(...values)).toBeLessThan(high);
}

describe('a plan', () => {
  const priceAt = (at) => 9 + (((at * at) % 7) % 3);
  const priced = (plan) =>
    rowsOf('week', 63, (at) =>
      at < 60 ? { price: priceAt(at), y: near100(at) * (priceAt(at) / 10) ** -1.5 } : { price: plan, y: null },
    );
  const promoAt = (at) => Number((at * at) % 11 === 3);
  const promoted = (more) =>
    rowsOf('week', 63, (at) => ({
      promo: at < 60 ? promoAt(at) : Number(at === 60),
      y: at < 60 ? near100(at) * (1 + promoAt(at) / 2) : null,
      ...more?.(at),
    }));

  it('is followed in silence near the range of training, and held at one width beyond it', async () => {
    const near = await forecast(priced(12), { regressors: ['price'] });
    expect(near.findings).toEqual([]);
    expectBetween(near.values, 66, 83); // 100 × 1.2 ** -1.5 is 76.
    const far = await predict(near.model, priced(999).slice(60));
    expect(findingOf(far, 'range.regressor-outside')).toMatchObject({
      columns: ['price'],
      message: expect.stringMatching(/is 999 on 2025-02-24, but it lay between 9 and 11 .* takes it as 13\./),
    });
    expect(far.values).toEqual((await predict(near.model, priced(13).slice(60))).values);
  });

  it.each(['ets', 'gbt', 'linear-regression'])('that is far outside draws a finding from %s', async (model) => {
    const result = await forecast(priced(999), { regressors: ['price'], model });
    expect(findingOf(result, 'range.regressor-outside').message).toContain('is a guess');
  });

  it('for a regressor that never varied draws one finding, unless a shared model learned it elsewhere', async () => {
    const never = (id) => promoted((at) => at < 60 && { promo: 0, y: near100(at) }).map((row) => ({ ...row, id }));
    const rows = [...promoted(() => ({ id: 'a' })), ...never('b'), ...never('c')];
    const keys = { id: 'id', regressors: ['promo'] };
    const { findings } = await forecast(rows, { ...keys, model: 'theta' });
    expect(findings).toMatchObject([{ code: 'range.regressor-constant', columns: ['promo'] }]);
    expect(findings[0].message).toMatch(/"y of id b" is 1 .* always 0 .* 1 other series has/);
    const shared = await forecast(rows, { ...keys, model: 'linear-regression' });
    expect(shared.findings).toEqual([]);
    expect(shared.values[3] / shared.values[4]).toBeGreaterThan(1.3);
  });

  it('that parts two regressors, or a regressor from its weekday, draws a finding', async () => {
    const keys = { regressors: ['promo', 'display'], model: 'ets' };
    const together = promoted().map((row) => ({ ...row, display: 2 * row.promo }));
    expect(warned(await forecast(together, keys))).toEqual([]);
    const parted = together.map((row) => (row.y === null ? { ...row, display: 0 } : row));
    expect(findingOf(await forecast(parted, keys), 'range.regressor-confounded').columns).toEqual(['display']);
    const saturdays = rowsOf('day', 45, (at) => ({
      promo: Number(at % 7 === 5 || at === 43),
      ...(at > 41 && { y: null }),
    }));
    const moved = await forecast(saturdays, { regressors: ['promo'], model: 'ets' });
    expect(findingOf(moved, 'range.regressor-confounded').message).toContain('with the season');
  });

  it('that the method, a short series or a new series ignores draws a finding', async () => {
    expect(warned(await forecast(promoted(), { regressors: ['promo'], model: 'seasonal-naive' }))).toEqual([
      'range.plan-ignored',
    ]);
    const [long, short] = [promoted(() => ({ id: 'a' })), promoted(() => ({ id: 'b' })).slice(57)];
    const keys = { id: 'id', regressors: ['promo'], model: 'theta' };
    expect(findingOf(await forecast([...long, ...short], keys), 'range.plan-ignored').message).toContain('id b');
    const { model } = await forecast(long, keys);
    expect(findingOf(await predict(model, short), 'range.plan-ignored').message).toContain('id b');
    expect(codesOf(await predict(model, short.slice(0, 3)))).toEqual(['forecast.fallback']);
  });

  it('for a regressor with no effect is noted', async () => {
    const rows = promoted((at) => at < 60 && { y: 100 + at });
    const result = await forecast(rows, { regressors: ['promo'], model: 'theta' });
    expect(result.findings).toMatchObject([{ code: 'range.regressor-no-effect', severity: 'info' }]);
  });
});

describe('newer history', () => {
  it.each([
    [100, ['serious']],
    [0.01, ['serious']],
    [1.5, []],
  ])('at %s times the size gives the findings %j', async (factor, severities) => {
    const { model } = await forecast(rowsOf('day', 60), { model: 'theta' });
    const { findings } = await predict(
      model,
      rowsOf('day', 70, (at) => at > 59 && { y: factor * near100(at) }),
    );
    expect(findings.map(({ code, severity }) => [code, severity])).toEqual(
      severities.map((severity) => ['range.history-outside', severity]),
    );
  });
});

describe('an outlier', () => {
  it.each([
    ['hour', 200, 1, 10_000],
    ['day', 60, 1, 10_000],
    ['week', 70, 2, 10_000],
    ['month', 60, 1, 10_000],
    ['month', 10, 1, 10_000],
    ['quarter', 32, 2, -5000],
    ['year', 15, 1, 1400],
  ])('among %ss (%i, %i from the end) is named and not followed', async (unit, count, back, y) => {
    const result = await forecast(rowsOf(unit, count, (at) => at === count - back && { y }));
    expectBetween(result.values, 92, 108);
    expect(warned(result)).toEqual(['forecast.outlier']);
    expect(result.findings[0].message).toMatch(new RegExp(`is ${y.toLocaleString('en-US')} on .* stays with`));
  });

  it('is not followed in newer rows either, and a model that follows it says so', async () => {
    const spiked = rowsOf('month', 49, (at) => at === 48 && { y: 10_000 });
    const { model } = await forecast(spiked.slice(0, 48));
    expectBetween((await predict(model, spiked.slice(48))).values, 92, 108);
    expect(findingOf(await forecast(spiked, { model: 'theta' }), 'forecast.outlier').message).toContain('pulled');
  });

  it('is not excused by a regressor that always grows, or by a far smaller peak a year before', async () => {
    const rows = rowsOf('month', 51, (at) => ({
      cpi: 100 + at / 5,
      y: at > 47 ? null : ({ 35: 300, 47: 10_000 }[at] ?? near100(at)),
    }));
    const result = await forecast(rows, { regressors: ['cpi'] });
    expectBetween(result.values, 85, 115);
    expect(warned(result)).toEqual(['forecast.outlier']);
  });

  it('that may be real is named', async () => {
    const rows = rowsOf('month', 48, (at) => at === 47 && { y: 180 });
    expect(warned(await forecast(rows))).toEqual(['forecast.outlier']);
  });

  it('is not a new level, a yearly peak, or the effect of a regressor', async () => {
    const shift = await forecast(rowsOf('month', 60, (at) => at >= 54 && { y: 5 * near100(at) }));
    expectBetween(shift.values, 440, 560);
    const december = (at) => at % 12 === 11 && { y: 8 * near100(at) };
    const peak = await forecast(rowsOf('month', 36, december), { horizon: 12 });
    expectBetween(peak.values.slice(11), 720, 880);
    const promoAt = (at) => ({
      promo: Number(at === 39 || at === 40),
      y: at < 40 ? near100(at) * (at === 39 ? 5 : 1) : null,
    });
    const promo = await forecast(rowsOf('month', 43, promoAt), { regressors: ['promo'] });
    expectBetween(promo.values.slice(0, 1), 400, 600);
    expect([shift, peak, promo].flatMap(warned)).toEqual([]);
  });
});

describe('a forecast', () => {
  it('that explodes, collapses or misses the present level draws a finding', async () => {
    const finding = async (rows, keys) =>
      findingOf(await forecast(rows, { model: 'linear-regression', ...keys }), 'forecast.far-from-history');
    const growing = rowsOf('day', 60, (at) => at >= 50 && { y: 100 * 1.35 ** (at - 49) });
    expect((await finding(growing, { features: ['lags'], horizon: 30 })).severity).toBe('serious');
    const falling = rowsOf('month', 24, (at) => ({ y: 350.5 - 10 * at }));
    expect((await finding(falling, { horizon: 12 })).message).toContain('is 20.5 on 2021-10-01');
    const closing = rowsOf('month', 72, (at) => at >= 30 && at < 60 && { y: 5 * near100(at) });
    expect((await finding(closing)).message).toContain('its recent values');
  });

  it('of under four values repeats the last', async () => {
    expect((await forecast(rowsOf('day', 3, (at) => ({ y: 5 + at })))).values).toEqual([7, 7, 7]);
  });

  it('of over 20 million steps is refused before it is made', async () => {
    const rows = Array.from({ length: 5500 }, (_, id) => rowsOf('day', 2, () => ({ id }))).flat();
    const keys = { ...KEYS, id: 'id', model: { type: 'seasonal-naive', period: 1 } };
    const refusal = { code: 'LIMIT_EXCEEDED', hint: expect.stringContaining('3636') };
    await expect(fit(rows, { ...keys, horizon: 3660 })).rejects.toMatchObject(refusal);
    await expect((await fit(rows, keys)).predict([], { horizon: 3660 })).rejects.toMatchObject(refusal);
  });

  it('of clean noise has no warning, and lies in its band', async () => {
    const random = createRandom(1, 'noise');
    for (let trial = 0; trial < 12; trial++) {
      const rows = rowsOf('month', 36, () => ({ y: trial % 2 ? 100 + 3 * random.normal() : random.below(5) }));
      const model = await fit(rows, { ...KEYS, model: 'theta', split: 'backtest' });
      const { ahead, findings } = await predict(model, [], { intervals: true });
      expect([model, { findings }].flatMap(warned)).toEqual([]);
      expect(ahead.filter(({ y, y_low, y_high }) => y_low <= y && y <= y_high)).toHaveLength(3);
    }
  });

  it('warns of an undefined metric only if the experiment names it', async () => {
    const keys = { ...KEYS, model: 'theta' };
    expect(warned(await crossValidate(rowsOf('week', 30), keys))).toEqual([]);
    const asked = await crossValidate(rowsOf('week', 30), { ...keys, metric: 'mase' });
    expect(asked.findings.filter(({ severity }) => severity === 'warning')).toMatchObject([
      { code: 'metric.undefined', message: expect.stringContaining('less than a year and one week of history') },
    ]);
  });
});

describe('a lone outlier', () => {
  const bandOf = async (rows, keys) =>
    (
      await predict(await loadModel((await fit(rows, { ...KEYS, level: 0.8, ...keys })).toBytes()), [], {
        intervals: true,
      })
    ).ahead.flatMap(({ y_low, y_high }) => [y_low, y_high]);

  it.each([
    ['year', 39],
    ['day', 35],
  ])('does not widen the band of auto, by %s', async (unit, spike) => {
    expectBetween(await bandOf(rowsOf(unit, 40, (at) => at === spike && { y: 10_000 })), 88, 112);
  });

  it('widens the band of a model that follows it', async () => {
    const band = await bandOf(
      rowsOf('year', 40, (at) => at === 39 && { y: 10_000 }),
      { model: 'seasonal-naive' },
    );
    expect(band[1] - band[0]).toBeGreaterThan(500);
  });

  it('far below 0 is not taken for an incomplete step', async () => {
    const { model } = await forecast(rowsOf('year', 36, (at) => at === 35 && { y: -4800 }));
    expect(warned(model)).toEqual(['forecast.outlier']);
  });
});
