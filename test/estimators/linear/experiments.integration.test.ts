import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadModel, runExperiment } from '../../../src/index.js';
import { scratch } from '../../support/index.js';
import { noisyRows } from './support.js';

describe.each([
  ['regression', 'amount', { type: 'linear-regression' }],
  ['regression', 'amount', { type: 'glm', family: 'gamma', link: 'log' }],
  ['classification', 'yes', { type: 'logistic-regression' }],
  ['classification', 'yes', { type: 'linear-svm' }],
])('text columns in a %s of %s by %o', (task, label, model) => {
  const rows = noisyRows(400);
  // Each town lies in one region, and both are blank together.
  const towns = ['north,Aby', 'north,Aby', 'north,Aby', 'north,Bree', 'south,Cove', 'south,Dale', ','];
  const lines = rows.a.map((a, row) => `${a},${towns[row % towns.length]},${rows[label][row]}\n`);

  it('draw no warning, and an unseen category scores as the most frequent one', async () => {
    const dir = scratch({ 'rows.csv': `a,region,town,label\n${lines.join('')}` });
    const config = { task, data: { rows: join(dir, 'rows.csv') }, label: 'label', model };
    const [run] = (await runExperiment(config, { dir, threads: 1 })).runs;
    expect(run.warnings).toEqual([]);
    const places = [
      ['north', 'Aby'],
      ['west', 'Eden'],
      ['south', 'Cove'],
    ];
    const saved = await loadModel(run.model);
    const [usual, unseen, other] = await saved.predict(places.map(([region, town]) => ({ a: 0.2, region, town })));
    expect(unseen).toEqual(usual);
    expect(other).not.toEqual(usual);
  });
});
