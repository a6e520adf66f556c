import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encode, encodeInPieces } from '../../src/core/codec.js';
import { atOnce } from '../../src/numeric/steps.js';

const joined = (value: unknown): string => Buffer.concat(atOnce(encodeInPieces(value))).toString();

test('the pieces of a value add up to its whole text', () => {
  const part = fc.oneof(fc.jsonValue(), fc.float64Array({ noNaN: true }), fc.int32Array(), fc.uint8Array());
  const values = fc.array(fc.dictionary(fc.string({ unit: 'binary' }), part));
  fc.assert(
    fc.property(values, (value) => joined(value) === encode(value)),
    { seed: 1, numRuns: 30 },
  );
});

test('a text or an object that looks like an array is kept as it is', () => {
  const lookalike = { $array: 'Uint8Array', base64: null };
  for (const first of [lookalike, JSON.stringify(lookalike)])
    expect(JSON.parse(joined([first, Uint8Array.of(1, 2, 3)]))).toEqual([
      first,
      { $array: 'Uint8Array', base64: 'AQID' },
    ]);
});
