import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadModel, runExperiment } from '../../../src/index.js';
import { predictFile } from '../../../src/library/predict-file.js';
import { scratch } from '../../support/index.js';

/** A model whose prediction is its one feature, so that it shows how a value was read. */
async function trained(source = {}, changes = {}) {
  const rows = Array.from(
    { length: 30 },
    (_, at) => `${at + 1};${at * 100},5;${at * 100},5;${13 + (at % 9)}/01/2020\n`,
  );
  const dir = scratch({ 'train.csv': `id;x;y;day\n${rows.join('')}` });
  const experiment = {
    task: 'regression',
    data: { t: { path: join(dir, 'train.csv'), ...source } },
    label: 'y',
    id: 'id',
    ignore: 'day',
    split: 'none',
    model: { type: 'linear-regression', regParam: 0 },
    ...changes,
  };
  const [run] = (await runExperiment(experiment, { dir, threads: 1 })).runs;
  const fromFile = async (text, read = {}, name = 'new.csv') => {
    const [input, output] = [join(dir, name), join(dir, 'out.jsonl')];
    writeFileSync(input, text);
    const { warnings } = await predictFile(run.model, { path: input, ...read }, { path: output }, {});
    const predictions = readFileSync(output, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    return { ids: predictions.map(({ id }) => id), x: Math.round(predictions[0].prediction), warnings };
  };
  return { fromFile, model: await loadModel(run.model) };
}

const PREP = { prep: [{ type: 'filter', where: 'x > -1e9 and year(day) > 2000' }] };

test.each([{}, PREP])('ids come out as they went in: %#', async (changes) => {
  const { fromFile, model } = await trained({}, changes);
  const day = '2020-01-01';
  for (const ids of [['B-2'], ['0042', '5E10'], ['3.10', '3.1'], [41, 42]]) {
    expect((await fromFile(`id,x,day\n${ids.map((id) => `${id},5,${day}\n`).join('')}`)).ids).toEqual(ids);
    expect((await model.predict(ids.map((id) => ({ id, x: 5, day })))).map(({ id }) => id)).toEqual(ids);
  }
  if (changes !== PREP)
    expect(
      (
        await model.predict([
          { id: 4, x: 5 },
          { id: '04', x: 5 },
        ])
      ).map(({ id }) => id),
    ).toEqual([4, '04']);
  expect((await model.predict([{ id: '42', x: 5, day }]))[0].id).toBe('42');
});

test.each([{}, { decimal: ',' }])('the decimal mark of training holds only for its own dialect: %j', async (source) => {
  const { fromFile, model } = await trained(source);
  expect((await fromFile('id;x\n1;1.250\n')).x).toBe(1250);
  expect((await fromFile('id,x\n1,700.250\n')).x).toBe(700);
  expect(await fromFile('id,x\n1,"1,250"\n')).toMatchObject({
    x: 1250,
    warnings: [expect.stringContaining('decimal')],
  });
  await expect(fromFile('id\tx\n1\t1,250\n')).rejects.toMatchObject({ hint: expect.stringContaining('--read') });
  expect((await fromFile('id\tx\n1\t1,250\n', { decimal: ',' })).x).toBe(1);
  expect((await fromFile('{"id":1,"x":700.125}\n', {}, 'new.jsonl')).x).toBe(700);
  expect(await model.predict([{ x: 700.125 }, { x: '3,5' }])).toEqual([{ prediction: 700.125 }, { prediction: 3.5 }]);
});

test('so does the order of day and month', async () => {
  const { fromFile } = await trained(
    { dateFormat: 'dd/MM/yyyy' },
    { prep: [{ type: 'derive', columns: { x: 'x + month(day) - 1' } }] },
  );
  expect((await fromFile('id;x;day\n1;0;03/04/2020\n')).x).toBe(3);
  await expect(fromFile('id,x,day\n1,0,03/04/2020\n')).rejects.toMatchObject({
    hint: expect.stringContaining('dateFormat'),
  });
});

test("the experiment's blanks are blanks in rows too", async () => {
  const { model, fromFile } = await trained({ blanks: ['-999'] });
  const [blank] = await model.predict([{ x: null }]);
  for (const x of [-999, '-999', '-999.0']) expect(await model.predict([{ x }])).toEqual([blank]);
  expect((await fromFile('id,x\n1,-999.0\n')).x).toBe(Math.round(blank.prediction));
});
