import { describe, expect, it } from 'vitest';
import * as fdlibm from '../../src/numeric/fdlibm/index.js';
import { createRandom } from '../../src/numeric/random.js';

const { next } = createRandom(1, 'fdlibm');
const signed = () => 2 * next() - 1;

/** Each draws from a range that has its own branch. */
const DRAWS = [
  () => signed() * 10 ** (6 * next() - 4),
  () => signed() * 760,
  () => signed() * 10 ** (640 * next() - 325),
  () => 1 + signed() * 10 ** (-16 * next()),
  () => Math.round(100 * signed()) / 8,
  () => Math.round(200 * next()) * (Math.PI / 2) * (1 + Math.round(next()) * 10 ** (-16 * next())),
  () => 2 ** Math.round(10 * signed()) * (1 + signed() * 1e-5) - Math.round(next()),
];
const EDGES = [
  0,
  -0,
  1,
  -1,
  2,
  0.5,
  709.78,
  709.79,
  -745.1,
  -745.2,
  5e-324,
  Number.MAX_VALUE,
  1 / 0,
  -1 / 0,
  Number.NaN,
];
const PAIRS = [
  ...EDGES.flatMap((x) => EDGES.map((y) => [x, y])),
  ...Array.from({ length: 49 * 400 }, (_, at) => [DRAWS[at % 7](), DRAWS[Math.floor(at / 7) % 7]()]),
];

// The peer is V8's own fdlibm. Later versions of V8, and other processors, round some results differently.
const isReference = process.arch === 'x64' && process.version.startsWith('v20.');

describe.each(Object.entries(fdlibm))('%s', (name, own) => {
  const misses = (agree) => PAIRS.filter(([x, y]) => !agree(own(x, y), Math[name](x, y)));

  it.runIf(isReference)("gives Node 20's result, to the last bit", () => {
    expect(misses(Object.is)).toEqual([]);
  });

  it("is within rounding of the engine's result", () => {
    expect(misses((a, b) => Object.is(a, b) || Math.abs(a - b) <= 5e-16 * Math.abs(b) + 5e-324)).toEqual([]);
  });
});

it('raises a bigint to a power, as the operator does', () => {
  expect([fdlibm.pow(2n, 64n), fdlibm.pow(3n, 2n)]).toEqual([18446744073709551616n, 9n]);
});
