import { afterAll, beforeAll, expect, test } from 'vitest';
import { generated, SCENARIOS } from '../../support/slices.js';
import { runsOf, startQuickSpark } from './support.js';

let server;
beforeAll(async () => {
  server = await startQuickSpark();
});
afterAll(() => server?.stop());

test.each(['noise', 'randomised, three classes'])(
  'slices, worst rows and segments equal the local ones: %s',
  async (name) => {
    const rows = generated(SCENARIOS[name], 2000, 1).map((row) => ({ ...row, part: row.id % 2 ? 'test' : 'train' }));
    const split = { type: 'column', column: 'part', test: 'test' };
    const experiment = {
      ...SCENARIOS[name].experiment,
      name: 'slices',
      data: { rows: { rows } },
      split,
      evaluate: { by: ['channel'] },
    };
    const [[local], [remote]] = [await runsOf(experiment), await runsOf(experiment, { spark: server.address })];
    const [slice] = await local.table('slices');
    expect((await remote.table('slices'))[0]).toMatchObject({
      slice: 'region = x',
      rows: slice.rows,
      value: expect.closeTo(slice.value, 3),
    });
    const [{ id, y, a, region, reason_1 }] = await local.table('errors');
    expect((await remote.table('errors'))[0]).toMatchObject({ id, y, a, region, reason_1 });
    const figure = name === 'noise' ? 'rmse' : 'log_loss';
    const near = (one) => ({ segment: one.segment, rows: one.rows, [figure]: expect.closeTo(one[figure], 3) });
    expect(await remote.table('segments')).toMatchObject((await local.table('segments')).map(near));
  },
);
