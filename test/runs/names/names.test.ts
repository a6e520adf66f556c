import { describe, expect, it } from 'vitest';
import { createRandom } from '../../../src/numeric/random.js';
import { namesOf, runLabel } from '../../../src/runs/names/names.js';
import { recordOf } from '../made-up-runs.js';

const GBT = { type: 'gbt', stepSize: 0.1 };
const table = (name, origin, fingerprint = 'a', rows = 100) => ({ name, origin, files: [origin], rows, fingerprint });
const derive = (columns) => ({ prep: [{ type: 'derive', columns }] });
let batches = 0;

/** A run of its own command, whose experiment has `keys` as well as the usual ones. */
function variant(keys = {}, { sources = [table('loans', '/home/loans.csv')], gridKeys = [], ...changes } = {}) {
  const config = { seed: 42, data: { loans: {} }, label: ['bad'], ignore: [], model: GBT, sampling: 'none', ...keys };
  const fingerprints = {
    settings: JSON.stringify({ ...config, data: 0 }),
    data: sources.map((one) => one.fingerprint).join(),
  };
  const origin = { folder: '', written: keys, gridKeys };
  const columns = { loans: ['id', 'dti', 'bad'] };
  return recordOf({ config, sources, fingerprints, origin, columns, batch: String(batches++), ...changes });
}

describe('names of runs', () => {
  it('says how each variant departs from the usual', () => {
    const wider = { columns: { loans: ['id', 'dti', 'bad', 'util'] } };
    const expected = [
      ['gbt', variant()],
      ['scorecard', variant({ model: { type: 'scorecard', maxBins: 8 } })],
      ['gbt, maxDepth 3', variant({ model: { ...GBT, maxDepth: 3 } })],
      ['gbt, stepSize 0.05', variant({ model: { ...GBT, stepSize: 0.05 } })],
      ['gbt, without dti', variant({ ignore: ['dti'] })],
      ['gbt, without dti + age', variant({ ignore: ['dti', 'age'] })],
      ['gbt, with ratio', variant(derive({ ratio: 'a / b' }))],
      ['gbt, ratio = a / c', variant(derive({ ratio: 'a / c' }))],
      ['gbt, with ratio v3', variant(derive({ ratio: { divide: ['a', 'd'] } }))],
      ['gbt, loans_more.csv', variant({}, { sources: [table('loans', '/home/loans_more.csv', 'b')], ...wider })],
      ['gbt, with util', variant({}, { sources: [table('loans', '/home/loans.csv', 'b')], ...wider })],
      ['gbt, loans.csv v3', variant({}, { sources: [table('loans', '/home/loans.csv', 'c')] })],
      ['gbt, loans.csv of 90 rows', variant({}, { sources: [table('loans', '/home/loans.csv', 'd', 90)] })],
      ['gbt, 2025/loans.csv', variant({}, { sources: [table('loans', '/2025/loans.csv', 'e')] })],
      [
        'gbt, with bureau',
        variant(
          { prep: [{ type: 'join', with: 'bureau', on: 'id' }] },
          { sources: [table('loans', '/home/loans.csv'), table('bureau', '/home/bureau.csv')] },
        ),
      ],
      ['gbt, where age > 30', variant({ prep: [{ type: 'filter', where: 'age > 30' }] })],
      ['gbt, smote', variant({ sampling: { type: 'smote', k: 5 } })],
      ['gbt, calibration platt', variant({ calibration: 'platt' })],
      ['gbt, tuned', variant({ tune: { trials: 20 } }, { params: { 'model.maxDepth': 4, 'model.stepSize': 0.031 } })],
      ['gbt, tuned, trials 60', variant({ tune: { trials: 60 } })],
      ['gbt, kfold split', variant({ split: { type: 'kfold', folds: 5 } })],
      ['gbt, split test 0.3', variant({ split: { type: 'holdout', test: 0.3 } })],
      ['gbt, trained where age > 30', variant({ split: { type: 'holdout', test: 0.2, train: 'age > 30' } })],
      ['gbt, with clip', variant({ features: [{ type: 'clip' }] })],
      ['gbt, with diagnose', variant({ diagnose: { seeds: 5 } })],
      ['gbt, engine spark', variant({}, { engine: 'spark' })],
      ['blend of gbt + scorecard', variant({ model: { type: 'blend', members: ['gbt', { type: 'scorecard' }] } })],
      ['gbt', variant()],
    ];
    expect(namesOf(expected.map(([, run]) => run))).toEqual(expected.map(([name]) => name));
  });

  it('does not take a weight for a feature, or a changed column for a new one', () => {
    const changes = [{}, {}, { ignore: [], weight: 'size' }, derive({ dti: 'ln(dti)' })];
    const names = namesOf(changes.map((change) => variant({ ignore: ['size'], ...change })));
    expect(names.slice(2)).toEqual(['gbt, weight size', 'gbt, dti = ln(dti)']);
  });

  it('names what a run lacks, where most have it', () => {
    const usual = {
      ignore: ['leak'],
      sampling: { type: 'smote' },
      model: { ...GBT, maxDepth: 3 },
      ...derive({ ratio: 'a' }),
    };
    const changes = [{}, { ignore: [] }, { sampling: 'none' }, { model: GBT }, { prep: [] }];
    expect(namesOf(changes.map((change) => variant({ ...usual, ...change })))).toEqual([
      'gbt',
      'gbt, with leak',
      'gbt, no sampling',
      'gbt, default maxDepth',
      'gbt, without ratio',
    ]);
  });

  it('gives both values where neither is usual', () => {
    const runs = [3, 5].map((maxDepth) => variant({ model: { ...GBT, maxDepth } }));
    expect(namesOf(runs)).toEqual(['gbt, maxDepth 3', 'gbt, maxDepth 5']);
  });

  it("shows a grid's values, and does not take them for the usual ones", () => {
    const cell = (maxDepth, stepSize) => {
      const params = { 'model.maxDepth': maxDepth, 'model.stepSize': stepSize };
      return variant(
        { model: { type: 'gbt', maxDepth, stepSize } },
        { params, gridKeys: Object.keys(params), batch: 'grid' },
      );
    };
    const runs = [variant(), cell(3, 0.1), cell(3, 0.2), cell(3, 0.3)];
    expect(namesOf(runs)).toEqual(['gbt', ...[0.1, 0.2, 0.3].map((step) => `gbt, maxDepth 3, stepSize ${step}`)]);
    expect(namesOf([runs[1]])).toEqual(['gbt, maxDepth 3, stepSize 0.1']);
  });

  it('shows the options of a listed model only where they tell runs apart', () => {
    const models = [{ type: 'scorecard', maxBins: 8 }, ...[3, 5].map((maxDepth) => ({ ...GBT, maxDepth }))];
    const runs = models.map((model) => variant({ model }, { params: { model }, gridKeys: ['model'], batch: 'list' }));
    expect(namesOf(runs)).toEqual(['scorecard', 'gbt, maxDepth 3', 'gbt, maxDepth 5']);
  });

  it('shortens a long name, but keeps what tells it from another', () => {
    const many = Array.from({ length: 300 }, (_, at) => `column_${at}`);
    const runs = [variant(), variant(), variant(), variant({ ignore: many }), variant({ ignore: [...many, 'dti'] })];
    expect(namesOf(runs).slice(3)).toEqual([
      'gbt, without column_0, +299 more',
      'gbt, without column_0 + dti, +299 more',
    ]);
  });

  it('numbers runs that differ only in the order of their stages', () => {
    const stages = [{ type: 'clip' }, { type: 'imputer' }];
    expect(namesOf([variant({ features: stages }), variant({ features: stages.toReversed() })])).toEqual([
      'gbt',
      'gbt, v2',
    ]);
  });

  it('names evaluations after their models, and imports as the user did', () => {
    const [usual, ablated] = [variant(), variant({ ignore: ['dti'] })];
    const of = { run: ablated.id, experiment: 'trial' };
    const evaluations = [1, 2].map(() =>
      variant({ ignore: ['dti'] }, { kind: 'evaluation', of, sources: [table('loans', '/home/final.csv', 'f')] }),
    );
    const imported = variant({}, { kind: 'import', of, experiment: 'bureau' });
    expect(namesOf([usual, ablated, ...evaluations, imported])).toEqual([
      'gbt',
      'gbt, without dti',
      'gbt, without dti, on final.csv',
      'gbt, without dti, on final.csv',
      'bureau, imported',
    ]);
  });

  it('names other tasks, and runs that older releases stored', () => {
    const clusters = (k) =>
      variant({ model: { type: 'kmeans', k: [2, 3, 4] } }, { params: { 'model.k': k }, experiment: 'tags' });
    const query = variant({ model: undefined }, { task: 'query', experiment: 'totals' });
    const old = { ...variant({ model: { type: 'ets' }, horizon: 7 }, { params: { horizon: 7 } }), origin: undefined };
    const runs = [clusters(3), query, old];
    expect(namesOf(runs)).toEqual(['tags: kmeans, k 3', 'totals: query', 'trial: ets, horizon 7']);
    expect(namesOf([runs[0]], { beside: [...runs, clusters(4)] })).toEqual(['kmeans, k 3']);
    expect(runLabel({ id: '20240101-000000-ab12cd', name: 'gbt' })).toBe('gbt (ab12cd)');
  });

  it('shows no address, login, secret or inline row', () => {
    const from = (source, origin) =>
      variant({ data: { loans: source } }, { sources: [{ ...table('loans', origin, origin), files: [] }] });
    const rows = [{ name: 'Ada' }];
    const runs = [
      variant(),
      variant(),
      from({ url: 'postgres://ada@db/shop', query: "SELECT 'Ada'" }, 'postgres://ada@db/shop'),
      from(
        { url: 'postgres://ada@db/shop', table: 'orders', options: { user: 'ada' } },
        'postgres://ada@db/shop orders',
      ),
      from({ path: 's3://b/march.csv?user=ada/x' }, 's3://b/march.csv?user=ada/x'),
      { ...from({ rowsFromMemory: 1 }, 'rows in memory'), params: { 'data.loans': { rows } } },
      variant({ model: { ...GBT, apiKey: 'ada', server: 'https://ada' } }),
    ];
    expect(namesOf(runs).slice(2)).toEqual([
      'gbt, loans',
      'gbt, orders',
      'gbt, march.csv',
      'gbt, loans v2',
      'gbt, with apiKey + server',
    ]);
  });

  it('gives two runs one name only if they are repeats, in whatever order they come', () => {
    const random = createRandom(1);
    const pick = (...choices) => choices[random.below(choices.length)];
    for (let trial = 0; trial < 30; trial++) {
      const runs = Array.from({ length: 2 + random.below(40) }, () =>
        variant({
          model: pick(GBT, GBT, { ...GBT, maxDepth: pick(2, 3) }, { type: 'scorecard' }),
          ignore: ['first_long_name', 'second_long_name', 'third_long_name'].filter(() => pick(true, false)),
          ...pick({}, derive({ ratio: pick('a', 'b') })),
          ...pick({}, {}, { calibration: 'isotonic' }),
        }),
      );
      const names = namesOf(runs);
      const pairs = new Set(runs.map((run, at) => names[at] + run.fingerprints.settings));
      expect([new Set(names).size, new Set(runs.map((run) => run.fingerprints.settings)).size]).toEqual([
        pairs.size,
        pairs.size,
      ]);
      expect(names.filter((name) => /, v\d+$/.test(name))).toEqual([]);
      expect(namesOf(runs.toReversed()).toReversed()).toEqual(names);
    }
  });
});
