import { afterAll, beforeAll, expect, test } from 'vitest';
import { loadModel } from '../../../src/index.js';
import { createRandom } from '../../../src/numeric/random.js';
import { outputOf, runOnce } from '../../support/credit.js';
import { scratch } from '../../support/index.js';
import { toCsv } from '../../support/rows.js';
import { startQuickSpark } from './support.js';

let server;
beforeAll(async () => {
  server = await startQuickSpark();
});
afterAll(() => server?.stop());

const random = createRandom(1, 'parcels');
const pick = (list) => list[random.below(list.length)];
const word = () => pick(['Box', "it's", 'ÉTÉ', 'a\\b', '$5', '😀', 'TORN!', '要退货。']);
const timeAt = (hours) => new Date(hours * 3_600_000).toISOString().slice(0, 19).replace('T', ' ');
/** Generated, on both sides of 1970. */
const rows = Array.from({ length: 200 }, (_, id) => {
  const [hour, shop, size, note] = [
    random.below(30_000) - 15_000,
    pick([...'abcde']),
    pick([...'sl']),
    [word(), word(), word()].join(' '),
  ];
  const cost = random.next() + 3 * note.includes('TORN') + 2 * note.includes('退货') + (shop === 'a' && size === 'l');
  return {
    id,
    place: id,
    sent: timeAt(hour),
    shop,
    size,
    note,
    cost,
    band: cost < 1 ? 'low' : cost < 3 ? 'mid' : 'top',
  };
});
const parcels = (changes) => ({
  name: 'parcels',
  data: { parcels: `${scratch({ 'parcels.csv': toCsv(rows) })}/parcels.csv` },
  id: ['id'],
  // Both engines hold out the same rows under a time split.
  split: { type: 'time', column: 'place' },
  ...changes,
});
const predictionsOf = (run) => outputOf(run, 'predictions').sort((a, b) => a.id - b.id);

test('dates, text and encoded categories give the predictions of a local run', async () => {
  const experiment = parcels({
    task: 'regression',
    label: 'cost',
    ignore: ['band'],
    features: [
      'date-parts',
      { type: 'text', columns: ['note'], maxTerms: 6 },
      { type: 'count-encoder', columns: ['shop'], keep: true, maxCategories: 3 },
      { type: 'target-encoder', pairs: [['shop', 'size']] },
    ],
    model: 'linear-regression',
  });
  const [local, remote] = [await runOnce(experiment), await runOnce(experiment, { spark: server.address })];
  expect(predictionsOf(remote).map((row) => row.prediction)).toEqual(
    predictionsOf(local).map((row) => expect.closeTo(row.prediction, 5)),
  );
});

test('auto blends the members that MLlib has, and its saved model gives the same probabilities locally', async () => {
  const experiment = parcels({
    task: 'classification',
    label: 'band',
    ignore: ['cost', 'note', 'sent'],
    model: 'auto',
  });
  const run = await runOnce(experiment, { spark: server.address });
  expect(run.findings).toContainEqual(
    expect.objectContaining({
      code: 'spark.fewer-members',
      message: expect.stringMatching(/random forest.*linear model/),
    }),
  );
  const heldOut = predictionsOf(run);
  const local = await (await loadModel(run.model)).predict(heldOut.map(({ id }) => rows[id]));
  for (const name of ['probability_low', 'probability_mid', 'probability_top'])
    expect(heldOut.map((row) => row[name])).toEqual(local.map((row) => expect.closeTo(row[name], 9)));
});

test('a loss that MLlib lacks is refused by name', async () => {
  const experiment = parcels({ task: 'regression', label: 'cost', model: { type: 'gbt', lossType: 'poisson' } });
  await expect(runOnce(experiment, { spark: server.address })).rejects.toThrow('gbt has no loss "poisson"');
});
