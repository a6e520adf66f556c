import { dirname } from 'node:path';
import { expect, it } from 'vitest';
import { reviewSummary } from '../../src/report/review-summary.js';
import { readDetails } from '../../src/runs/store/run-files.js';
import { runOnce, total } from '../support/credit.js';
import { lending, loans, reportText } from '../support/money.js';

const rows = loans(400);
const evaluate = { by: ['channel'] };
const split = { type: 'kfold', folds: 3 };

it.each([{ cost: { falsePositive: 1, falseNegative: 5 } }, 'f1', { top: 0.3 }])(
  "says that each fold's own threshold decided its rows, under %j",
  async (threshold) => {
    const run = await runOnce(lending(rows, { threshold, split, evaluate }));
    const text = reportText(run);
    expect(text).not.toContain('threshold in use');
    const [low, high] = /is by each fold's own threshold \((\S+) to (\S+)\)/.exec(text).slice(1).map(Number);
    const predictions = await run.table('predictions');
    const scoresOf = (flag) => predictions.filter((row) => row.prediction === flag).map((row) => row.probability);
    expect(low).toBeLessThan(high);
    expect(Math.min(...scoresOf(1))).toBeGreaterThan(low - 1e-4);
    expect(Math.max(...scoresOf(0))).toBeLessThan(high + 1e-4);
  },
);

it.each([
  [{ threshold: 0.3 }, 'is by the threshold in use'],
  [{ threshold: { points: 530 }, model: 'scorecard' }, 'fewer than 530 points. That cut-off'],
  [
    { threshold: { points: 530 }, model: 'scorecard', calibration: 'platt' },
    'fewer than 530 points. In the saved model',
  ],
  [{ grades: { A: 0.2, B: 1 } }, 'Bad among approved'],
])('does not say that the folds chose a cut-off that was given: %j', async (keys, words) => {
  const text = reportText(await runOnce(lending(rows, { split, evaluate, ...keys })));
  expect(text).toContain(words);
  expect(text).not.toContain('Each fold chose');
});

it('counts rows as rows under a weight, with the weights beside them', async () => {
  const run = await runOnce(lending(rows, { weight: 'exposure', evaluate }));
  const heldOut = (await run.table('predictions')).map(({ id }) => rows[id]);
  const bads = heldOut.filter(({ bad }) => bad);
  const [weight, badWeight] = [heldOut, bads].map((some) => total(some.map(({ exposure }) => exposure)));
  for (const name of ['gains', 'segments']) {
    const lines = await run.table(name);
    const totals = ['rows', 'bads', 'weight', 'bad_weight'].map((key) => total(lines.map((line) => line[key])));
    expect(totals).toEqual([80, bads.length, weight, badWeight]);
  }
  expect((await run.table('approvals')).at(-1)).toMatchObject({ approved: 80, approved_bads: bads.length, weight });
  expect(reportText(run).match(/Rows Weight/g)).toHaveLength(3);

  const { review } = await readDetails({ ...run, folder: dirname(run.report) });
  const branch = heldOut.filter(({ channel }) => channel === 'branch').length;
  expect(reviewSummary(review, 'Weight')[0]).toMatch(
    new RegExp(`segment +rows +weight .*channel = branch +${branch} `, 's'),
  );
  const ofEarlierRelease = { segments: review.segments.map(({ counts: _, ...segment }) => segment) };
  expect(reviewSummary(ofEarlierRelease, 'Weight')[0]).toMatch(/^segment +weight +AUC/);
});
