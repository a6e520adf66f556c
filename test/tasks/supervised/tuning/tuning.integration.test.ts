import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { AssayError, fit, runExperiment } from '../../../../src/index.js';
import { readDetails } from '../../../../src/runs/store/run-files.js';
import { RunStore } from '../../../../src/runs/store/store.js';
import { scratch } from '../../../support/index.js';
import { applicants, fromCsv } from '../../../support/rows.js';
import { GUESSING, guesser, TENS } from './support.js';

const guess = (changes, { stage } = guesser()) => fit(TENS, { ...GUESSING, ...changes }, { plugins: [stage] });
const ofTuning = ({ findings }) => findings.filter(({ code }) => /^fit\.(winner|untuned|candidate)/.test(code));
const tpe = (choices, trials = 20) => ({ tune: { search: 'tpe', trials, params: { 'model.guess': choices } } });

describe('a search by TPE', () => {
  it("starts from the experiment's settings, takes the model's ranges, and prunes", async () => {
    const model = guesser();
    const fitted = await guess({ tune: 'tpe' }, model);
    expect(model.fits.slice(0, 3)).toEqual([14, 14, 14]);
    expect(Math.abs(fitted.params['model.guess'] - 10)).toBeLessThan(0.3);
    // Every fold gives the same score, so a trial is either pruned after one fit, or makes all three. The winner makes one more.
    const complete = (model.fits.length - 61) / 2;
    expect(Number.isInteger(complete) && complete >= 8 && complete < 50, `${complete} complete trials`).toBe(true);
    expect(ofTuning(fitted)).toEqual([]);
  });

  it('keeps an option that the experiment sets, and its settings if nothing beats them', async () => {
    const model = guesser();
    const { params } = await guess({ model: { type: 'guesser', guess: 10 }, tune: { trials: 5 } }, model);
    expect([new Set(model.fits), params]).toEqual([new Set([10]), { 'model.idle': 0 }]);
  });

  it('keeps to the given ranges, and says when the settings outside them are better', async () => {
    const fitted = await guess(tpe({ min: 20, max: 30 }));
    expect(fitted.params).toEqual({ 'model.guess': 20 });
    expect(ofTuning(fitted).map(({ code, severity }) => `${code} ${severity}`)).toEqual([
      'fit.untuned-is-better warning',
      'fit.winner-on-edge warning',
    ]);
  });

  it('counts the trials that fail, and gives the error itself if all do', async () => {
    const failing = (limit) =>
      guesser({
        onFit(value) {
          if (value > limit) throw new AssayError('FIT_FAILED', 'Too high.');
        },
      });
    const fitted = await guess(tpe([5, 10, 20, 30]), failing(15));
    expect(fitted.params).toEqual({ 'model.guess': 10 });
    expect(ofTuning(fitted)).toMatchObject([{ message: expect.stringMatching(/left out 2 of 5 trials.*Too high/) }]);
    await expect(guess(tpe([5, 10]), failing(0))).rejects.toThrow('Too high.');
  });

  it.each([
    [{ model: 'auto', tune: 'tpe' }, /auto has no ranges of its own/],
    [{ model: 'gam', tune: {} }, /gam has no ranges of its own/],
    [{ model: { type: 'glm', regParam: 1 }, tune: {} }, /sets every option of glm/],
    [{ tune: { search: 'grid' } }, /A grid search needs params/],
    [tpe({ min: 1, max: 99 }), /50/],
  ])('refuses %j', (changes, message) => expect(guess(changes)).rejects.toThrow(message));
});

describe('the edge of a search', () => {
  const grid = (values) => ({ tune: { params: { 'model.guess': values } } });
  it.each([
    ['a list that still improves', grid([2, 4, 6]), [/guess is 6, at the upper edge of the 2 to 6.*higher/]],
    ['a list with its best inside', grid([6, 10, 12]), []],
    ['two values', grid([2, 4]), []],
    ['a list that is flat', { tune: { params: { 'model.idle': [1, 2, 3] } } }, []],
  ])('of %s', async (_, changes, messages) => {
    const found = ofTuning(await guess(changes)).map(({ message }) => message);
    expect(found).toEqual(messages.map((message) => expect.stringMatching(message)));
  });

  it("of the model's own ranges is a note, for the key that matters and never for the idle one", async () => {
    for (let seed = 0; seed < 6; seed++) {
      const found = ofTuning(await guess({ seed, tune: { trials: 30 } }, guesser({ shift: -45 })));
      expect(found).toMatchObject([{ severity: 'info', message: expect.stringContaining('model.guess') }]);
    }
  });

  it("is no finding at the option's own limit", async () => {
    const fitted = await guess(tpe({ min: 0, max: 20 }), guesser({ shift: 15 }));
    expect([fitted.params, ofTuning(fitted)]).toEqual([{ 'model.guess': 0 }, []]);
  });
});

describe('an interrupted search', () => {
  const experiment = { ...GUESSING, data: { tens: { rows: TENS } }, tune: { trials: 12 } };
  async function start(dir, { stopAt, shift, changes, fresh } = {}) {
    const [controller, said] = [new AbortController(), []];
    const { stage, fits } = guesser({ shift, onFit: (_, count) => count === stopAt && controller.abort() });
    const options = { dir, fresh, plugins: [stage], signal: controller.signal };
    const running = runExperiment({ ...experiment, ...changes }, { ...options, onWarning: (text) => said.push(text) });
    if (stopAt) return expect(running).rejects.toMatchObject({ code: 'ABORTED' });
    const { runs } = await running;
    const [{ params, metrics, outputs, findings: own }] = runs;
    const result = { params, metrics, own, trials: readFileSync(outputs.trials, 'utf8') };
    return { result, fits: fits.length, said: said.join('\n') };
  }
  const markers = (dir) => join(dir, 'reports/.unfinished');

  it('goes on from its finished trials, in any outer fold, and a torn line loses only itself', async () => {
    const [dir, changes] = [scratch(), { split: { type: 'kfold', folds: 2 } }];
    const whole = await start(scratch(), { changes });
    await start(dir, { changes, stopAt: 50 });
    const marker = join(markers(dir), readdirSync(markers(dir))[0]);
    const lines = readFileSync(marker, 'utf8').split('\n');
    writeFileSync(marker, lines.join('\n').slice(0, -20));
    await start(dir, { changes, stopAt: 4 });
    const resumed = await start(dir, { changes });
    expect(resumed.result).toEqual(whole.result);
    expect(resumed.said).toContain('from its 12 finished trials');
    expect(resumed.said).toContain(`from its ${lines.length - 14} finished trials`);
    expect(resumed.fits).toBeLessThan(whole.fits - 38);
    expect(existsSync(markers(dir))).toBe(false);
  });

  it.each([
    ['--fresh', { fresh: true }],
    ['other data', { changes: { data: { tens: { rows: TENS.slice(1) } } } }],
    ["a change in a plug-in's code", { shift: 3 }],
  ])('starts again after %s', async (_, again) => {
    const dir = scratch();
    await start(dir, { stopAt: 20 });
    const { said, fits } = await start(dir, again);
    expect(said).not.toContain('Resuming');
    expect(fits).toBeGreaterThan(8 * 3);
  });
});

it('prints a winner that gives the same model when it is pasted, and lists the trials', async () => {
  const dir = scratch();
  const late = {
    task: 'classification',
    label: 'late',
    id: 'id',
    ignore: ['loss'],
    data: { all: { rows: applicants(150) } },
  };
  const model = { type: 'gbt', stepSize: 0.3, smoothStart: false };
  const params = { 'model.maxDepth': { min: 1, max: 2 } };
  const [tuned] = (await runExperiment({ ...late, model, tune: { search: 'tpe', params } }, { dir })).runs;
  const { checks } = await readDetails(new RunStore(dir).get(tuned.id));
  const [outcome, line] = checks.find(({ check }) => check === 'tuning').sections[0].summary;
  expect(outcome).toMatch(/^Tuned by TPE: 3 trials\. Trial \d won with Log loss 0\.\d+, against 0\.\d+ untuned/);
  const trials = fromCsv(readFileSync(tuned.outputs.trials, 'utf8'));
  expect(trials.find(({ state }) => state === 'winner').rounds).toBe(tuned.params['model.maxIter']);
  const [pasted] = (await runExperiment({ ...late, ...parse(line) }, { dir })).runs;
  expect(pasted.metrics).toEqual(tuned.metrics);
});
