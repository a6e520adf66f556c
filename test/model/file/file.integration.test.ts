import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { encode, sha256 } from '../../../src/core/codec.js';
import { AssayError, loadModel, runExperiment } from '../../../src/index.js';
import { readModel } from '../../../src/tasks/model-files.js';
import { scratch } from '../../support/index.js';
import { mutations, replaceAt } from '../../support/mutate.js';
import { applicants, lateness } from '../../support/rows.js';

async function saved(changes = {}) {
  const dir = scratch();
  const [{ model }] = (await runExperiment(lateness(applicants(200), changes), { dir, threads: 1 })).runs;
  return { model, bytes: readFileSync(model), copy: join(dir, 'copy.assay') };
}

it('refuses a truncated, altered, newer or foreign file, with the reason', async () => {
  const { bytes, copy } = await saved();
  const text = bytes.toString();
  for (const [content, reason] of [
    [bytes.subarray(0, -10), /truncated: it has \d+ of \d+ bytes/],
    [text.replace('"yes"', '"YES"'), /altered/],
    [text.replace('"version":1', '"version":99'), /version 99, which is newer/],
    ['a,b\n1,2\n', /not an Assay model/],
    ['', /not an Assay model/],
  ]) {
    writeFileSync(copy, content);
    await expect(loadModel(copy)).rejects.toMatchObject({
      code: 'INVALID_MODEL',
      message: expect.stringMatching(reason),
    });
  }
});

it('notices any changed byte', async () => {
  const { bytes, copy } = await saved();
  const change = fc.asyncProperty(fc.nat(bytes.length - 1), fc.integer({ min: 1, max: 255 }), async (at, bits) => {
    writeFileSync(copy, bytes.with(at, bytes[at] ^ bits));
    await expect(loadModel(copy)).rejects.toMatchObject({ code: 'INVALID_MODEL' });
  });
  await fc.assert(change, { seed: 1, numRuns: 300 });
});

const clustering = { task: 'clustering', label: undefined, ignore: ['late', 'job'] };

it.each([
  { model: { type: 'logistic-regression' }, calibration: 'isotonic' },
  { model: { type: 'random-forest', numTrees: 2, maxDepth: 3 } },
  { model: { type: 'gbt', maxIter: 2, maxDepth: 2 } },
  { model: { type: 'mljs-forest', numTrees: 2, maxDepth: 2 } },
  { ...clustering, model: { type: 'bisecting-kmeans', k: 3 } },
  { ...clustering, model: { type: 'dbscan' } },
  { ...clustering, model: { type: 'gaussian-mixture', k: 2 } },
])('gives a result or a clear error for any content of a $model.type under a right checksum', async (changes) => {
  const { model, copy } = await saved(changes);
  const { traits: _, ...data } = await readModel(model);
  const change = fc.asyncProperty(mutations(data), async ([path, value]) => {
    const content = encode(replaceAt(data, path, value));
    const header = { format: 'assay-model', version: 1, bytes: Buffer.byteLength(content), sha256: sha256(content) };
    writeFileSync(copy, `${JSON.stringify(header)}\n${content}`);
    const outcome = await loadModel(copy)
      .then((loaded) => loaded.predict(applicants(5)))
      .catch((error) => error);
    expect(outcome instanceof AssayError || outcome.length === 5, String(outcome)).toBe(true);
  });
  await fc.assert(change, { seed: 1, numRuns: 250 });
});
