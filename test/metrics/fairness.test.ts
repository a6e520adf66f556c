import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { conclusionOf } from '../../src/diagnostics/fairness/conclusion.js';
import { impactFindings, setBySmallGroup, unmeasured } from '../../src/diagnostics/fairness/impact-findings.js';
import { metrics } from '../../src/index.js';
import { Bootstrap } from '../../src/metrics/bootstrap.js';
import { disparitiesOf, withEndsOfLeast } from '../../src/metrics/fairness/disparity.js';
import { approvalTotals } from '../../src/metrics/fairness/impact.js';
import { pooledImpact } from '../../src/metrics/fairness/over-folds.js';
import { proxiesOf } from '../../src/metrics/fairness/proxies.js';
import { ratioInterval } from '../../src/metrics/fairness/ratio-interval.js';
import { percentileInterval } from '../../src/metrics/intervals.js';
import { METRICS, takeScored } from '../../src/metrics/metrics.js';
import { drawsOf, resampledTotals } from '../../src/metrics/resampled-totals.js';
import { createRandom } from '../../src/numeric/random.js';
import { indexes, mean } from '../../src/numeric/stats.js';
import { atOnce } from '../../src/numeric/steps.js';
import { decided, groupedRows } from '../support/fairness.js';
import { table } from '../support/index.js';

const peer = JSON.parse(readFileSync(new URL('../fixtures/peers/fairness.json', import.meta.url), 'utf8'));
const { rows } = peer;
const sex = groupedRows('sex', rows.sex);
const plain = {
  truth: Float64Array.from(rows.bad),
  predicted: Float64Array.from(rows.flagged),
  protected: [sex, groupedRows('age', rows.age, { edges: [25, 62] })],
};
const near = (value, digits = 10) => expect.closeTo(value, digits);
const disparities = (scored) => atOnce(disparitiesOf(scored));
const ratioOf = (scored) => METRICS.impactRatio.of({ weight: 0, approvals: approvalTotals(scored) });
const said = (scored) => impactFindings(disparities(scored)).map(({ code, columns }) => `${code} ${columns}`);

describe('against peers', () => {
  it.each([
    ['plain', undefined],
    ['weighted', Float64Array.from(rows.times)],
  ])("gives fairlearn's %s rates and ratios", (kind, weights) => {
    const found = disparities({ ...plain, weights }).map(({ columns, groups }) => [
      columns.join(' × '),
      Object.fromEntries(
        groups.map((one) => [
          one.names.join(' × '),
          {
            approval: near(one.approvalRate.value),
            falsePositive: near(one.falsePositiveRate.value),
            falseNegative: near(one.falseNegativeRate.value),
          },
        ]),
      ),
    ]);
    const { table: expected, parity } = peer[kind];
    expect(expected).toEqual(Object.fromEntries(found));
    expect(ratioOf({ ...plain, weights })).toBeCloseTo(Math.min(parity.sex, parity.age), 12);
    expect(metrics.impactRatio(rows.flagged, rows.sex, { weights })).toBeCloseTo(parity.sex, 12);
    expect(metrics.impactRatio(rows.flagged, rows.age, { weights, edges: [25, 62] })).toBeCloseTo(parity.age, 12);
  });

  it("gives statsmodels' Wilson and score intervals", () => {
    const [female] = disparities(plain)[0].groups;
    const ends = ({ low, high }) => [near(low, 6), near(high, 6)];
    expect(peer.wilson).toEqual(ends(female.approvalRate.interval));
    expect(peer.koopman[0].interval).toEqual(ends(female.ratio.interval));
    for (const {
      counts: [a, m, b, n],
      interval,
    } of peer.koopman)
      expect(interval).toEqual(ends(ratioInterval({ value: a / m, trials: m }, { value: b / n, trials: n })));
  });

  it("is near scipy's bootstrap interval", () => {
    const bootstrap = new Bootstrap(rows.bad.length);
    const resamples = resampledTotals('classification', { ...plain, protected: [sex] }, bootstrap);
    const draws = drawsOf(METRICS.impactRatio, resamples);
    const { low, high } = percentileInterval(draws, bootstrap.units);
    expect(Math.max(Math.abs(low - peer.bootstrap[0]), Math.abs(high - peer.bootstrap[1]))).toBeLessThan(0.015);
    expect(draws[7]).toBe(ratioOf(takeScored({ ...plain, protected: [sex] }, bootstrap.rowsOf(7))));
  });

  it("gives scikit-learn's AUC of each proxy, and nearly that of a model of both", () => {
    const { features, together } = atOnce(
      proxiesOf(sex, table({ hours: rows.hours, height: rows.height }).columns, {}),
    );
    for (const { feature, auc } of features) expect(auc).toBeCloseTo(peer.proxies[feature], 10);
    expect(features[0]).toMatchObject({ feature: 'hours', group: 'female', isStrong: true });
    expect(Math.abs(together.auc - peer.proxies.together)).toBeLessThan(0.025);
  });
});

describe('groups', () => {
  const namesOf = ({ groups, codes }) => Array.from(codes, (code) => groups[code]);
  const referenceOf = (values, options) => {
    const { groups, reference } = groupedRows('x', values, options);
    return groups[reference];
  };

  it('starts a group at each edge', () => {
    expect(namesOf(groupedRows('age', [24.9, 25, 61, 62, null], { edges: [25, 62] }))).toEqual([
      'under 25',
      '25 to under 62',
      '25 to under 62',
      '62 and over',
      '(blank)',
    ]);
  });

  it('matches a reference as a class is matched, or by a number in its range', () => {
    expect(referenceOf([1, 2], { reference: '2' })).toBe('2');
    expect(referenceOf([0, 1], { reference: true })).toBe('1');
    expect(referenceOf(['false', 'true'], { reference: 1 })).toBe('true');
    expect(referenceOf(['Female', 'Male'], { reference: 'male' })).toBe('Male');
    expect(referenceOf([20, 70], { edges: [25, 62], reference: 40 })).toBe('25 to under 62');
    expect(referenceOf([1, 3], { reference: 2 })).toBeUndefined();
  });

  it('takes neither blanks nor a small group as the default reference', () => {
    expect(ratioOf(decided({ a: [100, 40], b: [100, 80], few: [29, 29], blank: [100, 100] }))).toBe(0.5);
    expect(ratioOf(decided({ a: [100, 80], b: [100, 80], blank: [100, 20] }))).toBe(0.25);
  });

  it('does not round exactly four fifths to less', () => {
    expect(ratioOf(decided({ a: [100, 60], b: [100, 75] }))).toBe(0.8);
  });
});

describe('findings', () => {
  it('warns of a clear gap, notes a doubtful one, and is silent otherwise', () => {
    expect(said(decided({ a: [1000, 552], b: [1000, 800] }))).toEqual(['fairness.adverse-impact group']);
    expect(said(decided({ a: [40, 22], b: [40, 32] }))).toEqual(['fairness.possible-impact group']);
    expect(said(decided({ a: [1000, 700], b: [1000, 800] }))).toEqual([]);
  });

  it('sees a gap between large groups when a small one is the reference by luck', () => {
    const scored = decided({ a: [3000, 1656], b: [3000, 2400], lucky: [31, 25] });
    expect(disparities(scored)[0].groups[0].ratio.interval.high).toBeGreaterThan(0.8);
    expect(disparities(scored)[0].groups[0].clearlyUnder.names).toEqual(['b']);
  });

  it('counts a customer once, however many rows it has', () => {
    const few = decided({ a: [40, 22], b: [40, 32] });
    const copies = indexes(80 * 25).map((row) => row % 80);
    expect(said(takeScored(few, copies))).toEqual(['fairness.adverse-impact group']);
    expect(said({ ...takeScored(few, copies), groups: copies })).toEqual(['fairness.possible-impact group']);
  });

  it('names a crossed group only if its single groups do not say the same', () => {
    const crossing = (approved) => {
      const scored = decided(
        Object.fromEntries(['ax', 'ay', 'bx', 'by'].map((name, at) => [name, [1000, approved[at]]])),
      );
      const { groups, codes } = scored.protected[0];
      const part = (name, at) =>
        groupedRows(
          name,
          Array.from(codes, (code) => groups[code][at]),
        );
      return said({ ...scored, protected: [part('one', 0), part('two', 1)] });
    };
    expect(crossing([550, 800, 800, 800])).toEqual(['fairness.adverse-impact one,two']);
    expect(crossing([500, 500, 800, 800])).toEqual(['fairness.adverse-impact one']);
  });

  it('says when a small group sets the figure', () => {
    const smallOf = (groups) => setBySmallGroup(approvalTotals(decided(groups))).map(({ code }) => code);
    expect(smallOf({ a: [500, 400], b: [3, 1] })).toEqual(['fairness.small-group']);
    expect(smallOf({ a: [500, 400], b: [3, 3], c: [500, 300] })).toEqual([]);
  });

  it.each([
    [{ a: [50, 40] }, {}],
    [{ a: [50, 0], b: [50, 0] }, {}],
    [{ a: [50, 40], b: [50, 0] }, { reference: 'b' }],
    [{ a: [50, 40], b: [50, 30] }, { reference: 'c' }],
  ])('has no ratio for %j with %j, and says so', (groups, options) => {
    const scored = decided(groups, options);
    expect(ratioOf(scored)).toBeNull();
    expect(unmeasured(approvalTotals(scored))).toMatchObject([{ code: 'fairness.not-measured' }]);
  });

  it('tells in the conclusion when a ratio of 1 is no good news', () => {
    const concluded = (...given) => conclusionOf(disparities(decided(...given)), undefined, []);
    expect(concluded({ a: [500, 250], b: [500, 450] }, { reference: 'a' })).toContain(
      'at 0.56 (95% interval 0.50 to 0.61) of the rate of those with group = b',
    );
    expect(concluded({ a: [500, 500], b: [500, 500] })).toContain('every row');
  });
});

describe('properties', () => {
  it.each([1, 2, 3, 4, 5, 6, 7, 8])('holds for the random rows of seed %i', (seed) => {
    const random = createRandom(seed, 'fairness');
    const [count, folds] = [200 + random.below(400), 2 + random.below(8)];
    const draw = (of) => Array.from({ length: count }, of);
    const scored = {
      truth: Float64Array.from(draw(() => random.below(2))),
      predicted: Float64Array.from(draw(() => Number(random.next() < 0.3))),
      weights: Float64Array.from(draw(() => random.below(4))),
      protected: [
        groupedRows(
          'a',
          draw(() => ['x', 'y', 'z', null][random.below(4)]),
          seed % 2 ? { reference: 'y' } : {},
        ),
        groupedRows(
          'b',
          draw(() => random.normal()),
        ),
      ],
    };
    const [value, all] = [ratioOf(scored), disparities(scored)];
    expect(Math.min(...all.slice(0, 2).flatMap(({ groups }) => groups.map(({ ratio }) => ratio.value)))).toBe(value);
    for (const { groups } of all) {
      expect(groups.reduce((total, one) => total + one.rows, 0)).toBe(scored.weights.filter(Boolean).length);
      for (const { ratio } of groups.filter((one) => !one.isReference))
        expect(ratio.interval.low <= ratio.value && ratio.value <= ratio.interval.high).toBe(true);
    }
    expect(ratioOf({ ...scored, weights: scored.weights.map((weight) => weight / 7) })).toBeCloseTo(value, 12);

    const foldOf = (fold) => ({
      metrics: {},
      sample: takeScored(
        scored,
        indexes(count).filter((row) => row % folds === fold),
      ),
    });
    const once = Array.from(indexes(folds), foldOf);
    const pooled = pooledImpact([...once, ...once], 2);
    expect(pooled.metrics.impactRatio).toBe(value);
    expect(mean(pooled.folds.map(({ impactRatio }) => impactRatio))).toBeCloseTo(value, 12);
  });

  it('leaves folds their spread where the reference itself has the least ratio', () => {
    const fold = (approved) => ({
      metrics: {},
      sample: decided({ a: [50, 30], b: [50, approved] }, { reference: 'a' }),
    });
    expect(pooledImpact([fold(28), fold(34)], 1).folds).toEqual([
      { impactRatio: near(0.9) },
      { impactRatio: near(1.1) },
    ]);
  });

  it('finds no proxy in noise, however many values it has, and finds one that only a category or a bend shows', () => {
    const random = createRandom(3, 'proxies');
    const each = (of) => rows.sex.map((value, row) => of(value === 'female', row));
    const { columns } = table({
      id: each((_, row) => `p${row}`),
      town: each(() => `t${random.below(300)}`),
      noise: each(() => random.normal()),
      job: each((isFemale) => `j${random.below(10) + (isFemale ? 8 : 0)}`),
      bend: each((isFemale) => random.normal() * (isFemale ? 8 : 1)),
    });
    const { features } = atOnce(proxiesOf(sex, columns, {}));
    expect(features.filter(({ isStrong }) => isStrong).map(({ feature }) => feature)).toEqual(['job', 'bend']);
    expect(atOnce(proxiesOf(sex, columns.slice(0, 3), {})).together.auc).toBeLessThan(0.56);
  });

  it("does not take a customer's own id for a proxy", () => {
    const copies = indexes(2000).map((row) => row % 200);
    const grouped = groupedRows(
      'sex',
      Array.from(copies, (row) => rows.sex[row]),
    );
    const { columns } = table({ customer: Array.from(copies, (row) => `c${row}`) });
    expect(atOnce(proxiesOf(grouped, columns, { groups: copies })).together.auc).toBeCloseTo(0.5, 10);
  });
});

describe('metrics.impactRatio', () => {
  const groups = ['a', 'a', 'b', 'b'];
  it('reads the positive class as declined', () => {
    expect(metrics.impactRatio([true, false, false, false], groups)).toBe(0.5);
    expect(metrics.impactRatio(['out', 'in', 'in', 'in'], groups, { positive: 'out', reference: 'a' })).toBe(1);
  });

  it.each([
    ['AMBIGUOUS_DATA', ['out', 'in', 'in', 'in'], groups, {}],
    ['INVALID_ARGUMENT', [0.2, 0.7, 0.1, 0.3], groups, {}],
    ['INVALID_ARGUMENT', [0, 1, 0], groups, {}],
    ['INVALID_ARGUMENT', [0, 1, 0, 0], groups, { reference: 'c' }],
    ['INVALID_ARGUMENT', [0, 1, 0, 0], groups, { edges: [1] }],
    ['TOO_FEW_ROWS', [1, 1, 1, 1], groups, {}],
    ['TOO_FEW_ROWS', [0, 1], ['a', 'a'], {}],
  ])('throws %s for %j, %j and %j', (code, ...given) => {
    expect(() => metrics.impactRatio(...given)).toThrow(expect.objectContaining({ code }));
  });
});

it('is not sure of a ratio of 1 because a small group was approved in full', () => {
  const scored = {
    truth: new Float64Array(12),
    predicted: new Float64Array(12).fill(1, 11),
    protected: [groupedRows('sex', [...'ffffffmmmmmm'], { reference: 'm' })],
  };
  const { low } = ratioInterval({ value: 1, trials: 6 }, { value: 5 / 6, trials: 6 });
  expect(low).toBeLessThan(0.8);
  expect(withEndsOfLeast({ low: 1, high: 1 }, scored).low).toBeCloseTo(low, 9);
});
