import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createRandom, shuffle } from '../../../src/numeric/random.js';
import { formatCheck } from '../../../src/report/check.js';
import { formatComparison } from '../../../src/report/comparison.js';
import { renderComparison } from '../../../src/report/comparison-page.js';
import { formatDiff } from '../../../src/report/diff.js';
import { compare } from '../../../src/runs/compare/compare.js';
import { diff } from '../../../src/runs/compare/diff.js';
import { againstBestRival } from '../../../src/runs/compare/rival.js';
import { headToHeadOf } from '../../../src/runs/release/gates.js';
import { RunStore } from '../../../src/runs/store/store.js';
import { projectRoot, scratch } from '../../support/index.js';
import { classifiers, idsBetween, saveOnRows } from '../made-up-runs.js';

const [strong, fair, weak] = classifiers(createRandom(1), 1200, [2.2, 1.2, 0.4], 0.4);

/** Each run is `[scores, ids, changes]`. They are given different settings, so that none is a repeat of another. */
async function stored(...runs) {
  const store = new RunStore(scratch());
  const saved = [];
  for (const [at, [all, ids, changes]] of runs.entries())
    saved.push(await saveOnRows(store, all, ids, { config: { model: { type: `model-${at}` } }, ...changes }));
  return saved;
}

/** In the order given: the set, the verdict, and the count of common rows or the reason. */
async function outcomesOf(runs, setting?) {
  const compared = (await compare(runs, setting)).runs;
  return runs
    .map(({ id }) => compared.find((run) => run.id === id))
    .map(({ set, verdict, common, reason }) => [set, verdict, common?.rows ?? reason].filter(Boolean).join(' '));
}

const relabelled = (all, count) => ({
  ...all,
  truth: all.truth.map((label, row) => (row < count ? 1 - label : label)),
});

describe("metrics on the common rows equal scikit-learn's", () => {
  const peer = JSON.parse(readFileSync(join(projectRoot, 'test/fixtures/peers/common-rows.json'), 'utf8'));
  const scoresOf = {
    classification: ({ chance }) => ({
      truth: Float64Array.from(peer.bad),
      predicted: Float64Array.from(chance, (p: number) => Number(p > 0.5)),
      scores: [Float64Array.from(chance, (p: number) => 1 - p), Float64Array.from(chance)],
      probabilities: true,
    }),
    regression: ({ guess }) => ({ truth: Float64Array.from(peer.amount), predicted: Float64Array.from(guess) }),
  };

  it.each([
    ['classification', 'plain'],
    ['classification', 'weighted'],
    ['regression', 'plain'],
    ['regression', 'weighted'],
  ])('for a %s, %s', async (task, how) => {
    const weights = how === 'weighted' ? Float64Array.from(peer.weight) : undefined;
    const runs = await stored(...peer.runs.map((run) => [{ ...scoresOf[task](run), weights }, run.ids]));
    const { common, verdict } = (await compare(runs)).runs[1];
    const near = ({ [how]: { [task]: figures } }) =>
      Object.fromEntries(Object.entries<number>(figures).map(([name, value]) => [name, expect.closeTo(value, 10)]));
    expect(common).toMatchObject({ rows: peer.counts[how], ownRows: 90, bestRows: 100 });
    expect(common).toMatchObject({ bestMetrics: near(peer.runs[0]), metrics: near(peer.runs[1]) });
    // Uneven weights widen the interval of the AUC's difference, so that it includes 0.
    expect(verdict).toBe(task === 'classification' && weights ? 'tie' : 'worse');
  });
});

describe('pairing by id', () => {
  it('finds no difference between the same scores in any order, even if the labels are sorted', async () => {
    const sorted = (seed) =>
      [...shuffle(Int32Array.from(idsBetween(0, 200)), createRandom(seed))].sort(
        (a, b) => fair.truth[a] - fair.truth[b],
      );
    const [, second] = (await compare(await stored([fair, sorted(1)], [fair, sorted(2)]))).runs;
    expect(second).toMatchObject({ verdict: 'tie', difference: 0, differenceInterval: { low: 0, high: 0 } });
    expect(second.common).toBeUndefined();
  });

  it('does not crown a run for having easier rows', async () => {
    const isRight = (row) => fair.predicted[row] === fair.truth[row];
    const easy = [...idsBetween(0, 150), ...idsBetween(400, 1200).filter(isRight)];
    const runs = await stored([fair, easy], [strong, idsBetween(0, 150)]);
    expect(runs[0].metrics.accuracy).toBeGreaterThan(runs[1].metrics.accuracy);
    expect(await outcomesOf(runs, { metric: 'accuracy' })).toEqual(['1 worse 150', '1 best']);
  });

  it('leaves out a few corrected labels, and refuses another definition', async () => {
    const ids = idsBetween(0, 400);
    const runs = await stored([strong, ids], [relabelled(weak, 3), ids], [relabelled(weak, 40), ids]);
    expect(await outcomesOf(runs)).toEqual([
      '1 best',
      '1 worse 397',
      'not-comparable a different label in 40 of the 400 rows with the same id',
    ]);
    expect(formatComparison(await compare(runs))).toContain('3 rows are left out for having another label');
  });

  it('refuses unrelated rows with the same ids, although a rare class makes 99% of the labels agree', async () => {
    const [one, other] = [1, 2].map((seed) => classifiers(createRandom(seed), 1200, [2], 0.005)[0]);
    const runs = await stored([one, idsBetween(0, 1200)], [other, idsBetween(0, 1200)]);
    expect((await compare(runs)).runs[1].reason).toMatch(/^a different label in \d+ of the 1,200 rows/);
  });

  it('pairs repeated ids only where the runs have the very same rows', async () => {
    const twice = [...idsBetween(0, 150), ...idsBetween(0, 150)];
    const runs = await stored([strong, twice], [weak, twice.toReversed()], [weak, [...twice, 500]]);
    expect(await outcomesOf(runs)).toEqual(['1 best', '1 worse', expect.stringContaining('blank or repeated')]);
  });

  it('resamples the groups of either run', async () => {
    // Every row has three copies, so that an interval over rows is too narrow.
    const copied = (all) => ({
      ...all,
      ...Object.fromEntries(['truth', 'predicted'].map((key) => [key, thrice(all[key])])),
      scores: all.scores.map(thrice),
    });
    const thrice = (values) => values.map((_, row) => values[row >> 2]);
    const groups = Int32Array.from(idsBetween(0, 1200), (row) => row >> 2);
    const widthOf = async (extra) => {
      const runs = await stored(
        [copied(strong), idsBetween(0, 400)],
        [{ ...copied(weak), ...extra }, idsBetween(0, 440)],
      );
      const { low, high } = (await compare(runs)).runs[1].differenceInterval;
      return high - low;
    };
    expect((await widthOf({ groups })) / (await widthOf({}))).toBeCloseTo(2, 0);
  });

  it.each([
    [idsBetween(300, 600), 'no held-out rows in common'],
    [idsBetween(288, 600), 'only 12 held-out rows in common, and 20 are needed'],
  ])('says when too few rows are shared', async (ids, reason) => {
    expect((await outcomesOf(await stored([strong, idsBetween(0, 300)], [weak, ids])))[1]).toContain(reason);
  });

  it('pairs no evaluation on rows that its model was trained on', async () => {
    const findings = [{ code: 'metric.optimistic', severity: 'info', message: '', columns: [] }];
    const ids = idsBetween(0, 300);
    const runs = await stored([strong, ids, { kind: 'evaluation', findings }], [fair, ids], [weak, idsBetween(0, 200)]);
    expect(await outcomesOf(runs)).toEqual([
      expect.stringMatching(/^not-comparable .* trained on/),
      '1 best',
      '1 worse 200',
    ]);
  });

  it('says when the stored rows are lost', async () => {
    const runs = await stored([strong, idsBetween(0, 300)], [weak, idsBetween(100, 400)]);
    rmSync(join(runs[1].folder, 'held-out-rows.json'));
    expect((await compare(runs)).runs[1]).toMatchObject({
      verdict: 'not-comparable',
      findings: [{ code: 'run.unreadable' }],
    });
  });
});

describe('several runs', () => {
  it('in a chain are each paired with the best, if they overlap with it', async () => {
    const chain = [idsBetween(0, 400), idsBetween(200, 700), idsBetween(500, 900)];
    const middle = await stored([fair, chain[0]], [strong, chain[1]], [weak, chain[2]]);
    expect(await outcomesOf(middle)).toEqual(['1 worse 200', '1 best', '1 worse 200']);
    const end = await stored([strong, chain[0]], [fair, chain[1]], [weak, chain[2]]);
    expect(await outcomesOf(end)).toEqual(['1 best', '1 worse 200', 'not-comparable no held-out rows in common']);
  });

  it('on the same rows keep all of them when another run overlaps', async () => {
    const runs = await stored([strong, idsBetween(0, 600)], [fair, idsBetween(0, 600)], [weak, idsBetween(500, 700)]);
    expect(await outcomesOf(runs)).toEqual(['1 best', '1 worse', '1 worse 100']);
  });

  it('are ranked within each set, in every format', async () => {
    const [early, late] = [idsBetween(0, 300), idsBetween(300, 600)];
    const runs = await stored([strong, early], [weak, early], [weak, late], [fair, late]);
    expect(await outcomesOf(runs)).toEqual(['1 best', '1 worse', '2 worse', '2 best']);
    const comparison = await compare(runs);
    expect(comparison.sets.map(({ reason }) => reason)).toEqual([undefined, 'no held-out rows in common']);
    const page = await renderComparison(comparison, runs, '/reports', {});
    for (const text of [formatComparison(comparison), formatComparison(comparison, 'markdown'), page]) {
      expect(text).toContain('Set 2, ranked apart from set 1: no held-out rows in common');
      expect(text.match(/The best run is/g)).toHaveLength(2);
    }
    expect(formatComparison(comparison, 'csv').match(/,(set|\d)$/gm)).toEqual([',set', ',1', ',1', ',2', ',2']);
  });

  it('of two tasks are each ranked by their own metric', async () => {
    const numbers = (all) => ({ truth: all.truth, predicted: all.scores[1] });
    const runs = await stored(
      [strong, idsBetween(0, 300)],
      [weak, idsBetween(0, 250)],
      [numbers(fair), idsBetween(0, 300)],
    );
    expect(await outcomesOf(runs)).toEqual(['1 best', '1 worse 250', 'not-comparable a different task']);
    expect((await compare(runs)).metric).toBe('auc');
  });
});

it('gives the counts of an overlap in a diff and in a gate, each from its own side', async () => {
  const [poor, good] = await stored([weak, idsBetween(0, 250)], [strong, idsBetween(50, 400)]);
  const changes = await diff(good, poor);
  expect(formatDiff(changes)).toContain('Of their 350 and 250 held-out rows, they are compared on the 200 in common.');
  const against = headToHeadOf(changes.comparison, good, poor);
  expect(against).toMatchObject({ verdict: 'better', common: { rows: 200, ownRows: 350, otherRows: 250 } });
  expect(against.difference).toBeCloseTo(against.common.metrics.auc - against.common.otherMetrics.auc, 9);
  const result = { run: good.id, metrics: good.metrics, requirements: [], findings: [], against };
  expect(formatCheck(result, 'markdown')).toContain('compared on the 200 in common');
});

it('finds a better rival on the same or on overlapping rows, but not one that only had another seed', async () => {
  const ids = idsBetween(0, 300);
  const seeded = (seed) => ({ config: { model: { type: 'gbt' }, seed } });
  const [own, lucky, worse, better] = await stored(
    [fair, ids, seeded(1)],
    [strong, ids, seeded(2)],
    [weak, ids],
    [strong, idsBetween(50, 350)],
  );
  expect(await againstBestRival(own, [own, lucky])).toBeUndefined();
  expect(await againstBestRival(own, [lucky, worse])).toMatchObject({ run: worse.id, verdict: 'better' });
  expect(await againstBestRival(own, [worse, better])).toMatchObject({ run: better.id, verdict: 'worse' });
});
