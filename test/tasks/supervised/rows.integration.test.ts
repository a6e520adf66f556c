// What travels with a row: its weight, its group and its time.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { defineEstimator, defineFeature, runExperiment, z } from '../../../src/index.js';
import { scratch } from '../../support/index.js';
import { applicants, lateness } from '../../support/rows.js';

const rows = applicants(240).map((row, at) => ({
  ...row,
  serial: at,
  customer: `c${at % 30}`,
  day: at >> 2,
  w: 1 + (at % 3),
}));
const valuesOf = ({ columns }, name) => [...columns.find((column) => column.name === name).values];

async function run(changes, plugins = [], data = rows) {
  const { runs, failures } = await runExperiment(lateness(data, changes), { dir: scratch(), threads: 1, plugins });
  if (failures.length) throw failures[0].error;
  return runs[0];
}

/** An estimator that keeps what it is given, and the rows that each of its models then scores. */
function watcher(declared = { usesWeights: true }) {
  const fits = [];
  const stage = defineEstimator({
    type: 'watcher',
    summary: '',
    tasks: ['classification'],
    options: z.strictObject({}),
    accepts: { blanks: true, categories: true },
    ...declared,
    fit: (data) => fits.push({ data, trained: valuesOf(data.features, 'serial'), scored: [] }) - 1,
    load: (at) => (features) => {
      fits[at].scored.push(...valuesOf(features, 'serial'));
      const risk = Float64Array.from(valuesOf(features, 'debt'), (debt) => (debt + 1) / 102);
      return [risk.map((p) => 1 - p), risk];
    },
  });
  return { stage, fits };
}

/** A cross-fitted stage that notes, for each row that it transforms, the rows that its state learned from. */
function crossFitted() {
  const learnedFrom = [];
  const stage = defineFeature({
    type: 'cross',
    summary: '',
    options: z.strictObject({}),
    crossFit: true,
    plan: (columns) => columns,
    fit: ({ features }) => learnedFrom.push(valuesOf(features, 'serial')) - 1,
    load: (state) => (table) => ({
      ...table,
      columns: [
        ...table.columns,
        { kind: 'number', name: 'state', values: new Float64Array(table.rowCount).fill(state) },
      ],
    }),
  });
  return { stage, learnedFrom };
}

/** The final model also scores its own training rows, to see whether its scores are stable. */
function testedFits(fits) {
  const final = fits.at(-1);
  return fits.with(-1, { ...final, scored: final.scored.filter((serial) => !final.trained.includes(serial)) });
}

const INNER_FOLDS = { model: 'watcher', calibration: 'platt', tune: { params: { sampling: ['none', 'oversample'] } } };
const seeds = (check) => fc.assert(fc.asyncProperty(fc.nat(1000), check), { seed: 7, numRuns: 3 });

describe('inner folds', () => {
  it('keep a group on one side', () =>
    seeds(async (seed) => {
      const { stage, fits } = watcher();
      await run({ ...INNER_FOLDS, seed, split: { type: 'group', column: 'customer' } }, [stage]);
      expect(fits.length).toBe(2 * 3 + 5 + 1);
      for (const { trained, scored, data } of testedFits(fits)) {
        const customers = new Set(trained.map((serial) => rows[serial].customer));
        expect(scored.length).toBeGreaterThan(0);
        expect(scored.filter((serial) => customers.has(rows[serial].customer))).toEqual([]);
        expect(new Set(trained.map((serial, at) => `${rows[serial].customer} ${data.groups[at]}`)).size).toBe(
          customers.size,
        );
      }
    }));

  it('test on later rows than they train on', async () => {
    const { stage, fits } = watcher();
    await run({ ...INNER_FOLDS, split: { type: 'time', column: 'day' } }, [stage]);
    expect(fits.length).toBe(2 * 3 + 5 + 1);
    for (const { trained, scored, data } of testedFits(fits)) {
      expect([...data.times]).toEqual(trained.map((serial) => rows[serial].day));
      expect(Math.min(...scored.map((serial) => rows[serial].day))).toBeGreaterThan(Math.max(...data.times));
    }
  });
});

describe('a cross-fitted stage', () => {
  async function statesOfRows(split) {
    const [{ stage, fits }, cross] = [watcher(), crossFitted()];
    await run({ model: 'watcher', features: ['cross'], split }, [stage, cross.stage]);
    const [{ data, trained }] = fits;
    expect(trained).toEqual(cross.learnedFrom[0]);
    const states = valuesOf(data.features, 'state');
    return trained.map((serial, at) => ({
      row: rows[serial],
      teachers: cross.learnedFrom[states[at]].map((other) => rows[other]),
    }));
  }

  it('never transforms a training row by a state that learned from it', async () => {
    for (const { row, teachers } of await statesOfRows('holdout')) expect(teachers).not.toContain(row);
  });

  it('nor from its group', async () => {
    for (const { row, teachers } of await statesOfRows({ type: 'group', column: 'customer' })) {
      expect(teachers.filter(({ customer }) => customer === row.customer)).toEqual([]);
    }
  });

  it('nor, after the first period, from later rows', async () => {
    const states = await statesOfRows({ type: 'time', column: 'day' });
    const ahead = states.filter(({ row, teachers }) => teachers.some(({ day }) => day >= row.day));
    expect(ahead).toEqual(states.slice(0, states.length / 6));
    for (const { row, teachers } of ahead) expect(teachers).not.toContain(row);
  });
});

describe('weight', () => {
  const REPEATED_CUSTOMERS = { code: 'split.repeated-ids', columns: ['customer'] };
  const SERIAL = { code: 'data.id-like-number', severity: 'info', columns: ['serial'] };
  const partialWeights = (text) => ({
    code: 'fit.partial-weights',
    columns: ['w'],
    message: expect.stringContaining(text),
  });

  it('is no feature, reaches the estimator as counts, and leaves the split alone', async () => {
    const [plain, weighted] = [watcher(), watcher()];
    await run({ model: 'watcher' }, [plain.stage]);
    const { findings } = await run({ model: 'watcher', weight: 'w' }, [weighted.stage]);
    const [{ data, trained }] = weighted.fits;
    expect(trained).toEqual(plain.fits[0].trained);
    expect([...data.weights]).toEqual(trained.map((serial) => rows[serial].w));
    expect(data.weightsAreCounts).toBe(true);
    expect(data.features.columns.map(({ name }) => name)).not.toContain('w');
    expect(findings).toMatchObject([REPEATED_CUSTOMERS, SERIAL]);
  });

  it.each([
    ['blank', (w, at) => (at === 5 ? null : w), 'The weight "w" is blank in 1 row.'],
    ['negative', (w, at) => (at === 5 ? -2 : w), 'The weight "w" is negative in some rows, down to -2.'],
    ['all zero', () => 0, 'The weight "w" is 0 in every row.'],
    ['text', () => 'heavy', 'Column "w" holds text values, not numbers.'],
  ])('that is %s is an error that names the column', async (_, change, message) => {
    const data = rows.map((row, at) => ({ ...row, w: change(row.w, at) }));
    await expect(run({ weight: 'w' }, [], data)).rejects.toMatchObject({ message, path: ['weight'] });
  });

  it('that leaves one class is an error', async () => {
    const data = rows.map((row) => ({ ...row, w: Number(row.late === 'no') }));
    await expect(run({ weight: 'w' }, [], data)).rejects.toThrow('with a weight above 0 hold only one class');
  });

  it('is refused beside another weightCol, and by an estimator that cannot weigh rows', async () => {
    const model = { type: 'logistic-regression', weightCol: 'day' };
    await expect(run({ weight: 'w', model })).rejects.toMatchObject({ path: ['model', 'weightCol'] });
    await expect(run({ weight: 'w', model: 'mljs-forest' })).rejects.toThrow('mljs-forest cannot weigh rows.');
  });

  it('draws a warning where it may be ignored', async () => {
    const undeclared = await run({ weight: 'w', model: 'watcher' }, [watcher({}).stage]);
    expect(undeclared.findings).toMatchObject([partialWeights('usesWeights'), REPEATED_CUSTOMERS, SERIAL]);
    const fitAlone = await run({
      model: { type: 'logistic-regression', weightCol: 'w' },
      ignore: ['loss', 'customer'],
    });
    expect(fitAlone.findings).toMatchObject([partialWeights('weightCol'), REPEATED_CUSTOMERS, SERIAL]);
  });
});
