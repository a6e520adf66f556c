import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TextBytes } from '../../../src/data/output/text-bytes.js';

function spelled(value) {
  const bytes = new TextBytes(4);
  bytes.addNumber(value);
  return bytes.take().toString();
}

test.each([
  [-0, '0'],
  [1000, '1000'],
  [-0.05, '-0.05'],
  [0.000001, '0.000001'],
  [0.0000001, '0.0000001'],
  [0.1 + 0.2, '0.30000000000000004'],
  [999_999_999.999999, '999999999.999999'],
  [2 ** 31, '2147483648'],
  [1e21, '1000000000000000000000'],
])('%d is written as %s', (value, text) => expect(spelled(value)).toBe(text));

test('a number has the digits that JavaScript gives it', () => {
  const decimal = fc.tuple(fc.integer({ min: -2e15, max: 2e15 }), fc.nat(15), fc.nat(8));
  const numbers = fc.oneof(
    decimal.map(([digits, cut, places]) => Math.trunc(digits / 10 ** cut) / 10 ** places),
    fc.double({ min: 1e-6, max: 1e20, noNaN: true }),
  );
  const isPlain = (value) => value === 0 || Math.abs(value) >= 1e-6;
  fc.assert(
    fc.property(numbers.filter(isPlain), (value) => spelled(value) === String(value)),
    { seed: 1, numRuns: 20_000 },
  );
});

test('texts of any script and length come out joined, as UTF-8', () => {
  const texts = fc.array(fc.oneof(fc.string({ size: 'medium' }), fc.string({ unit: 'grapheme' })));
  const bytes = new TextBytes(4);
  fc.assert(
    fc.property(texts, (pieces) => {
      for (const piece of pieces) bytes.addText(piece);
      return bytes.take().toString() === pieces.join('');
    }),
    { seed: 2 },
  );
});
