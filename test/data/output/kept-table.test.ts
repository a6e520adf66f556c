import { appendFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SILENT } from '../../../src/core/context.js';
import { numberColumn, tableOf, textColumn, toRows } from '../../../src/core/table/table.js';
import { keepTable, readKeptTable } from '../../../src/data/output/kept-table.js';
import { scratch } from '../../support/index.js';

const keep = (rows, path, booleans = []) =>
  keepTable({ rows, output: { path }, notes: SILENT }, (name) => (booleans.includes(name) ? 'boolean' : undefined));

it('reads back any texts and numbers, across batches', async () => {
  const path = join(scratch(), 't.csv');
  const text = fc.string({ unit: fc.constantFrom(...`'"=@+-,. \t\r\n\0\ufeff07ex工`), maxLength: 4 });
  const row = fc.tuple(
    fc.option(text),
    fc.double().filter((value) => !Object.is(value, -0)),
  );
  const batches = fc.array(fc.array(row, { maxLength: 12 }), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(text, batches, fc.boolean(), async (name, all, isAlone) => {
      const tables = all.map((rows) =>
        tableOf([
          textColumn(
            name,
            rows.map(([cell]) => cell),
          ),
          ...(isAlone
            ? []
            : [
                numberColumn(
                  'number',
                  Float64Array.from(rows, ([, cell]) => cell),
                ),
              ]),
        ]),
      );
      expect(await readKeptTable(path, await keep(tables, path))).toEqual(tables.flatMap((table) => toRows(table)));
    }),
    { seed: 1, numRuns: 25 },
  );
});

it('takes a column for boolean only if it is named as one and holds nothing else', async () => {
  const path = join(scratch(), 't.csv');
  const table = tableOf([
    textColumn('a', ['true', null]),
    textColumn('b', ['true', 'false']),
    textColumn('c', ['true', 'x']),
  ]);
  expect(await readKeptTable(path, await keep(table, path, ['a', 'c']))).toEqual([
    { a: true, b: 'true', c: 'true' },
    { a: null, b: 'false', c: 'x' },
  ]);
});

it('refuses a file that was changed or removed', async () => {
  const path = join(scratch(), 't.csv');
  const kept = await keep(tableOf([textColumn('a', ['x'])]), path);
  appendFileSync(path, 'y\n');
  await expect(readKeptTable(path, kept)).rejects.toMatchObject({ code: 'INVALID_RUN', file: path });
  rmSync(path);
  await expect(readKeptTable(path, kept)).rejects.toMatchObject({ code: 'INVALID_RUN', file: path });
});
