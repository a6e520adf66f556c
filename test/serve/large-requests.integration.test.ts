import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createDispatcher } from '../../src/serve/index.js';
import { importPlugin } from '../../src/stages/plugins.js';
import { scratch } from '../support/index.js';
import { applicants } from '../support/rows.js';
import { call, GATED, gate, post, serving, train } from '../support/serving.js';

const rows = applicants(2001, 2);
const sevens = rows.map(({ id }) => ({ id, prediction: 7 }));

describe('a large request', () => {
  it('holds up neither /health nor a small request, and is answered and logged as a small one is', async () => {
    const { plugin, shut, reached, open } = gate();
    const [plugins, log] = [await importPlugin(plugin, '.'), join(scratch(), 'log.jsonl')];
    const { url, close, warnings } = await serving(await train(GATED, { plugins }), { plugins, log });
    shut();
    const large = post(url, { rows });
    await reached();
    expect((await call(`${url}/health`)).status).toBe(200);
    expect((await post(url, { rows: rows.slice(0, 1) })).predictions).toEqual(sevens.slice(0, 1));
    open();
    expect((await large).predictions).toEqual(sevens);
    expect(await post(url, { rows: rows.with(2000, { ...rows[0], debt: 'much' }) })).toMatchObject({
      status: 400,
      error: { code: 'INVALID_DATA', row: 2000, field: 'debt' },
    });
    await close();
    expect(readFileSync(log, 'utf8').match(/"assay_prediction":7/g)).toHaveLength(2002);
    expect(warnings).toEqual([]);
  });

  it('is scored by the server itself, with one warning, when a plug-in has no file', async () => {
    const plugins = (await importPlugin(gate().plugin, '.')).map((stage) => ({ ...stage }));
    const { url, findings } = await serving(await train(GATED, { plugins }), { plugins });
    for (const _ of [1, 2]) expect((await post(url, { rows })).predictions).toEqual(sevens);
    expect(findings).toMatchObject([{ code: 'serve.single-process' }]);
  });
});

it.each([
  ['never ends', () => new Promise(() => {})],
  ['holds the thread', () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30) && []],
])('a small request whose work %s is given up at the time limit', async (_, predict) => {
  const model = { info: { task: 'regression', tables: [], id: [] }, traits: { scoresRows: true }, bytes: [], predict };
  await expect(createDispatcher({ timeoutMs: 10 }).answer(model, Buffer.from('{"rows":[]}'))).rejects.toMatchObject({
    code: 'ABORTED',
  });
});
