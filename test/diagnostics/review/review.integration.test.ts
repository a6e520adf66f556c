import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { numberColumn, textColumn } from '../../../src/core/table/table.js';
import { worseSegments } from '../../../src/diagnostics/review/segments.js';
import { cutOffsOf, gainsOf, stabilityOf } from '../../../src/metrics/gains.js';
import { segmentsOf } from '../../../src/metrics/segments.js';
import { createRandom } from '../../../src/numeric/random.js';
import { borrowers, credit, outputOf, runOnce, total } from '../../support/credit.js';

function scoredOf(scores, truth, more = {}) {
  const risk = Float64Array.from(scores);
  return {
    truth: Float64Array.from(truth),
    predicted: risk.map((p) => Number(p > 0.3)),
    scores: [risk.map((p) => 1 - p), risk],
    probabilities: true,
    ...more,
  };
}

/** Rows whose probabilities are true, in `segments` equal segments. `spoil` may change those of the first. */
function simulated(random, count, segments, spoil = (chance) => chance) {
  const chances = Array.from({ length: count }, () => 1 / (1 + Math.exp(1.5 - 1.2 * random.normal())));
  const scored = scoredOf(
    chances.map((chance, row) => (row % segments ? chance : spoil(chance))),
    chances.map((chance) => Number(random.next() < chance)),
  );
  const found = segmentsOf(
    scored,
    textColumn(
      's',
      chances.map((_, row) => `s${row % segments}`),
    ),
  );
  return { found, findings: worseSegments(found) };
}

it('counts gains and cut-offs as by hand, and a weight of 2 as two rows', () => {
  const scored = scoredOf([0.9, 0.1, 0.5, 0.5, 0.3], [1, 0, 0, 1, 0]);
  expect(gainsOf(scored).map(({ bads }) => bads)).toEqual([1, 0, 1, 0, 0]);
  const costs = { falsePositive: 1, falseNegative: 5 };
  expect(
    cutOffsOf(scored, costs).map(({ score, approved, badRate, cost }) => [score, approved, badRate, cost]),
  ).toEqual([
    [0.1, 1, 0, 2],
    [0.3, 2, 0, 1],
    [0.5, 4, 0.25, 5],
    [0.9, 5, 0.4, 10],
  ]);
  const weighted = { ...scored, weights: Float64Array.of(1, 2, 1, 1, 0) };
  const cutOffs = cutOffsOf(weighted, costs);
  expect(cutOffs.map(({ counts: _, ...cut }) => cut)).toEqual(
    cutOffsOf(scoredOf([0.9, 0.1, 0.1, 0.5, 0.5], [1, 0, 0, 0, 1]), costs),
  );
  expect(cutOffs.map(({ counts }) => [counts.rows, counts.bads])).toEqual([
    [1, 0],
    [3, 1],
    [4, 2],
  ]);
});

it('measures stability on the deciles of the training rows', () => {
  const of = (scores) =>
    scoredOf(
      scores,
      scores.map(() => 0),
    );
  const tenths = Array.from({ length: 10 }, (_, at) => at / 10);
  expect(stabilityOf(of(tenths), of(tenths)).psi).toBe(0);
  const psi = (0.55 - 0.1) * Math.log(5.5) + 9 * (0.05 - 0.1) * Math.log(0.5);
  expect(stabilityOf(of(tenths), of([...tenths, ...tenths.map(() => 0.95)])).psi).toBeCloseTo(psi, 12);
});

it('gives segments intervals that cover, and seldom warns of a sound model', () => {
  const random = createRandom(4);
  const truth = simulated(random, 100_000, 1).found[0];
  const trials = Array.from({ length: 60 }, () => simulated(random, 4000, 20));
  const segments = trials.flatMap(({ found }) => found);
  for (const figure of ['auc', 'badRate', 'approvalRate']) {
    const covered = segments.filter(
      ({ [figure]: { interval } }) => interval.low <= truth[figure].value && truth[figure].value <= interval.high,
    );
    expect(Math.abs(covered.length / segments.length - 0.95)).toBeLessThan(0.025);
  }
  expect(trials.filter(({ findings }) => findings.length).length).toBeLessThanOrEqual(2);
});

it('names the one segment that is ranked or calibrated badly', () => {
  const worse = { code: 'fairness.worse-segment', columns: ['s'], subject: 's0' };
  const random = createRandom(5);
  expect(simulated(random, 6000, 6, () => 0.2 + 0.06 * random.next()).findings).toMatchObject([
    { ...worse, message: expect.stringMatching(/its AUC is 0\.[45]/) },
  ]);
  expect(simulated(random, 6000, 6, (chance) => chance / 2).findings).toMatchObject([
    { ...worse, message: expect.stringMatching(/worse: it predicts a bad rate/) },
  ]);
});

it('cuts a number into fifths, and counts a group once in an interval', () => {
  const values = Array.from({ length: 200 }, (_, row) => row >> 1);
  const scored = scoredOf(
    values.map((value) => value / 100),
    values.map((value) => value % 2),
  );
  const names = segmentsOf(scored, numberColumn('x', Float64Array.from(values))).map(({ segment }) => segment);
  expect(names).toEqual(['0 to 19', '20 to 39', '40 to 59', '60 to 79', '80 to 99']);
  const widthOf = (rows) =>
    segmentsOf(rows, numberColumn('x', new Float64Array(200))).map(
      ({ badRate: { interval } }) => interval.high - interval.low,
    )[0];
  expect(widthOf({ ...scored, groups: Int32Array.from(values) }) / widthOf(scored)).toBeCloseTo(Math.SQRT2, 1);
});

const rows = borrowers(3000).map((row) => ({ ...row, months: row.months < 0 ? null : row.months }));
const areaOf = (some, score) => {
  const [goods, bads] = [0, 1].map((label) => some.filter(({ bad }) => bad === label).map(score));
  return (
    total(bads.map((bad) => total(goods.map((good) => (1 + Math.sign(bad - good)) / 2)))) / goods.length / bads.length
  );
};

it('writes gains and segments that agree with the predictions, and judges the score in use', async () => {
  const run = await runOnce(credit(rows, { evaluate: { by: ['region', 'job'], baseline: 'bureau' } }));
  const heldOut = outputOf(run, 'predictions').map((row) => ({ ...rows[row.id], ...row }));
  expect(run.warnings).toEqual([]);
  expect(run.metrics.gini).toBeCloseTo(2 * areaOf(heldOut, ({ probability }) => probability) - 1, 9);
  expect(total(outputOf(run, 'gains').map(({ bads }) => bads))).toBe(total(heldOut.map(({ bad }) => bad)));
  const segments = outputOf(run, 'segments');
  expect(segments).toHaveLength(9);
  for (const { column, segment, rows: count, auc } of segments) {
    const own = heldOut.filter((row) => row[column] === segment);
    expect([count, auc]).toEqual([
      own.length,
      expect.closeTo(
        areaOf(own, ({ probability }) => probability),
        9,
      ),
    ]);
  }
  const report = readFileSync(run.report, 'utf8');
  expect(report).toContain(
    `clearly better than &quot;bureau&quot;: AUC ${run.metrics.auc.toFixed(3)} against ${areaOf(heldOut, ({ bureau }) => -bureau).toFixed(3)}`,
  );
  for (const part of ['<b>Gini', '<dt>KS', 'The scorecard', 'Effect of debt', 'PSI', 'Cut-offs'])
    expect(report).toContain(part);
  expect(report).not.toContain('neil, <b>');
});

it('counts each row once over repeated folds, and the rows that lack the rival', async () => {
  const holed = rows.map((row) => ({ ...row, bureau: row.id % 10 ? row.bad + row.debt / 200 : null }));
  const run = await runOnce(
    credit(holed, { split: { type: 'kfold', folds: 3, repeats: 2 }, evaluate: { by: ['region'], baseline: 'bureau' } }),
  );
  expect(total(outputOf(run, 'segments').map((segment) => segment.rows))).toBe(3000);
  expect(run.counts).toContainEqual(expect.objectContaining({ step: 'evaluate', column: 'bureau', count: 300 }));
  expect(readFileSync(run.report, 'utf8')).toContain('clearly worse than &quot;bureau&quot;');
});

it('asks about a column that carries nearly all the skill', async () => {
  const random = createRandom(6);
  const late = rows.map((row) => ({ ...row, reminders: 2 * row.bad + random.normal() }));
  const { findings } = await runOnce(credit(late, { ignore: [], model: 'logistic-regression' }));
  expect(findings).toMatchObject([{ code: 'leak.few-columns', severity: 'warning', columns: ['reminders'] }]);
});

it.each([
  [{ evaluate: { by: ['regoin'] } }, 'There is no column "regoin"'],
  [{ evaluate: { baseline: 'job' } }, 'holds text values, not numbers'],
  [{ evaluate: { by: ['region'] }, split: 'none' }, 'evaluate needs held-out rows'],
  [{ reasons: { dept: 'x' } }, 'There is no column "dept"'],
])('refuses %j', async (changes, message) => {
  await expect(runOnce(credit(rows.slice(0, 200), changes))).rejects.toThrow(message);
});
