import { describe, expect, it } from 'vitest';
import * as replacements from '../../scripts/browser-math.mjs';
import { createRandom } from '../../src/numeric/random.js';

const { next } = createRandom(1, 'math');
const signed = () => 2 * next() - 1;

/** Each draws from a range that has its own branch. */
const DRAWS = [
  () => signed() * 10 ** (6 * next() - 4),
  () => signed() * 760,
  () => signed() * 10 ** (640 * next() - 325),
  () => 1 + signed() * 10 ** (-16 * next()),
  () => Math.round(100 * signed()) / 8,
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
const VALUES = [...EDGES, ...Array.from({ length: 20_000 }, (_, at) => DRAWS[at % DRAWS.length]())];

// The peer is Node 20's V8. Later versions of V8, and other processors, round some results differently.
const isReference = process.arch === 'x64' && process.version.startsWith('v20.');

describe.each(Object.entries(replacements))('%s', (name, own) => {
  const misses = (agree) => VALUES.filter((x) => !agree(own(x), Math[name](x)));

  it.runIf(isReference)("gives Node 20's result, to the last bit", () => {
    expect(misses(Object.is)).toEqual([]);
  });

  it("is within rounding of the engine's result", () => {
    expect(misses((a, b) => Object.is(a, b) || Math.abs(a - b) <= 5e-16 * Math.abs(b) + 5e-324)).toEqual([]);
  });
});
