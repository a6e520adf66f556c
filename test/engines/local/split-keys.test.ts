import fc from 'fast-check';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { numberColumn, tableOf, textColumn } from '../../../src/core/table/table.js';
import { openSession } from '../../../src/data/session.js';
import { splitKeysOfColumns } from '../../../src/engines/local/split-keys.js';
import { splitKeySql } from '../../../src/tasks/supervised/split-key.js';

let session;
beforeAll(async () => {
  session = await openSession({ threads: 1, timezone: 'UTC' });
});
afterAll(() => session.close());

const ROWS = 400;
const draw = (arbitrary, special) => [...special, ...fc.sample(arbitrary, { seed: 7, numRuns: ROWS - special.length })];
const times = (kind, unit) => ({
  kind,
  name: kind,
  values: Float64Array.from(
    draw(fc.integer({ min: -3e4, max: 3e4 }), [Number.NaN, 0, 1, 10, 100, 1000]),
    (n) => n * unit,
  ),
});
// MD5 pads a text of 56 bytes or more with a further block.
const lengths = Array.from({ length: 140 }, (_, length) => 'x'.repeat(length + 1));
const columns = [
  textColumn(
    'text',
    draw(fc.string({ unit: 'grapheme' }), [null, '12.0', '-3.00', '1.05', 'é'.repeat(900), ...lengths]),
  ),
  numberColumn(
    'number',
    Float64Array.from(
      draw(fc.double({ noDefaultInfinity: true }), [
        0.5,
        12,
        -0,
        1e-4,
        9e-5,
        1e15 + 0.5,
        1e18,
        2 ** 63,
        -(2 ** 63),
        1e21,
      ]),
    ),
  ),
  numberColumn('integer', Float64Array.from(draw(fc.maxSafeInteger(), [Number.NaN, 0]))),
  times('date', 86_400_000),
  times('timestamp', 1),
];

it.each([...columns.map(({ name }) => [[name]]), [columns.map(({ name }) => name)]])(
  'gives the id %j the split keys that DuckDB gives it',
  async (names) => {
    const id = columns.filter(({ name }) => names.includes(name));
    const relation = await session.upload(`ids_${names.join('_')}`, tableOf(id));
    const inSql = await session.collect(
      `SELECT ${splitKeySql(relation.columns, 42, 3, 'duckdb')} FROM ${relation.name}`,
    );
    const typed = id.map((column, at) => ({ column, type: relation.columns[at].type }));
    expect(await splitKeysOfColumns(typed, ROWS, 42, 3)).toEqual(inSql.columns[0].values);
  },
);
