import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { failure, useReader } from '../support.js';
import { fixture } from './support.js';

const { read, readPath } = useReader();

describe('libsvm', () => {
  it('is read as scikit-learn writes it', async () => {
    const { names, rows } = await readPath(fixture('sklearn.txt'));
    expect([names, ...rows]).toEqual([
      ['label', 'f0', 'f1', 'f2'],
      [1, 0, 1.234, 0],
      [-1, 2, 0, 0.5],
    ]);
  });

  it("gives a model's features that no row mentions", async () => {
    const expected = ['f1', 'f2', 'f3'].map((name) => ({ name, type: 'number' }));
    expect((await read('+1 qid:4 2:1e2 # note\r\n', {}, { expected })).rows).toEqual([[1, 4, 0, 100, 0]]);
  });

  it('gives back any matrix', async () => {
    const value = fc.oneof(
      fc.constant(0),
      fc.integer({ min: -9999, max: 9999 }).map((n) => n / 1000),
    );
    const matrices = fc.array(fc.tuple(fc.integer({ min: 0, max: 3 }), value, value, fc.constant(1)), { minLength: 1 });
    const line = ([label, ...values]) => [label, ...values.flatMap((x, at) => (x ? `${at + 1}:${x}` : []))].join(' ');
    const property = fc.asyncProperty(matrices, async (rows) => {
      expect((await read(rows.map(line).join('\n'))).rows).toEqual(rows);
    });
    await fc.assert(property, { seed: 1, numRuns: 10 });
  });

  it('is not seen in a table of times, and a bad pair is an error', async () => {
    expect((await read('5 12:30\n6 13:45\n7 14:00\n')).record.detected.format).toBe('csv');
    expect(await failure(read('1 1:2\n0 2:x\n', { name: 'a.svm' }))).toMatchObject({ code: 'INVALID_DATA', line: 2 });
  });
});
