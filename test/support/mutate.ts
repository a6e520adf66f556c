import fc from 'fast-check';

const ODD_VALUES = [
  undefined,
  null,
  true,
  0,
  -1,
  0.5,
  1e9,
  -1e300,
  '',
  'x',
  '__proto__',
  "'; --",
  [],
  [[]],
  [1e9],
  {},
  { type: 'x' },
];

function pathsOf(value, path = []) {
  if (value === null || typeof value !== 'object') return [path];
  const keys = Object.keys(value).slice(0, Array.isArray(value) || ArrayBuffer.isView(value) ? 3 : undefined);
  return [...(path.length ? [path] : []), ...keys.flatMap((key) => pathsOf(value[key], [...path, key]))];
}

/** A place in `value`, and something odd to put there. */
export const mutations = (value) => fc.tuple(fc.constantFrom(...pathsOf(value)), fc.constantFrom(...ODD_VALUES));

export function replaceAt(value, path, replacement) {
  const copy = structuredClone(value);
  const holder = path.slice(0, -1).reduce((inner, key) => inner[key], copy);
  holder[path.at(-1)] = ArrayBuffer.isView(holder) ? Number(replacement) || 0 : replacement;
  return copy;
}
