// A forecast reads its rows from memory or through SQL. The two must give the same series, counts and errors.
import { describe, expect, it } from 'vitest';
import { Journal } from '../../../src/core/context.js';
import { AssayError } from '../../../src/core/errors.js';
import { findColumn } from '../../../src/core/table/columns.js';
import { type Column, numberColumn, tableOf, textColumn } from '../../../src/core/table/table.js';
import { readSeriesRows } from '../../../src/model/forecast/series-rows.js';
import { createRandom } from '../../../src/numeric/random.js';
import { readPanel } from '../../../src/tasks/forecast/panel.js';
import { useReader } from '../../data/support.js';

const HOUR = 3_600_000;
const iso = (time: number): string => new Date(time).toISOString();
const month = (step: number): string => iso(Date.UTC(2021, step));
const day = (step: number): string => iso(Date.UTC(2024, 1, 20 + step)).slice(0, 10);
/** These hours span the changes of the clocks in New York. */
const autumn = (step: number): number => Date.UTC(2024, 10, 2, 20) + step * HOUR;
const spring = (step: number): number => Date.UTC(2024, 2, 9, 20) + step * HOUR;

type Cell = string | number | null;
const TIMES: { at(step: number): Cell; kind?: 'date' | 'timestamp'; timeFormat?: string }[] = [
  { at: (step) => Date.parse(day(step)), kind: 'date' },
  { at: spring, kind: 'timestamp' },
  { at: (step) => ` ${day(7 * step)}` },
  { at: (step) => `${day(step)}T00:00:00+08:00` },
  { at: (step) => day(step).split('-').reverse().join('/'), timeFormat: '%d/%m/%Y' },
  { at: (step) => Number(day(step).replaceAll('-', '')) },
  { at: (step) => iso(autumn(step)) },
  { at: (step) => iso(spring(step)) },
  { at: autumn },
  { at: (step) => spring(step) / 1000 },
  { at: (step) => month(step).slice(0, 7) },
  { at: (step) => Number(month(step).slice(0, 7).replace('-', '.')) },
  { at: (step) => `${2015 + (step >> 2)}-Q${(step % 4) + 1}` },
  { at: (step) => `2023-W${step + 1}` },
  { at: (step) => 1990 + step },
];
const IDS: Cell[][] = [
  ['a', 'A', ' a', null],
  ['007', '7', 'a,b', 'o\'"', '__proto__', 'null', '店🙂'],
  [-0, 10, 9, -1.5, null],
];

const columnOf = (name: string, cells: readonly Cell[]): Column =>
  cells.some((cell) => typeof cell === 'string')
    ? textColumn(
        name,
        cells.map((cell) => cell?.toString()),
      )
    : numberColumn(
        name,
        Float64Array.from(cells, (cell) => cell ?? Number.NaN),
      );

/** Some series with gaps and blanks, in a random order. Some cases also have a repeated row or a stray time. */
function generate(seed: number) {
  const random = createRandom(seed, 'series');
  const pick = <T>(items: readonly T[]): T => items[random.below(items.length)];
  const sometimes = <T>(oneIn: number, value: T): T | null => (random.below(oneIn) ? value : null);
  const { at, kind, timeFormat } = TIMES[seed % TIMES.length];
  const pools = Array.from({ length: random.below(3) }, () => pick(IDS));
  const keys = new Map(Array.from({ length: 4 }, () => pools.map(pick)).map((key) => [JSON.stringify(key), key]));
  const rows = [...keys.values()].flatMap((key) =>
    Array.from({ length: 16 + random.below(8) }, (_, step) => [
      sometimes(30, at(step)),
      sometimes(12, 100 + random.normal()),
      sometimes(12, random.below(5)),
      sometimes(20, random.next()),
      ...key,
    ]).filter(() => random.below(15)),
  );
  if (!random.below(6)) rows.push(pick(rows).with(1, 5));
  if (!kind && !random.below(8)) pick(rows)[0] = pick(['soon', 'n/a', '', 13]);
  rows.sort(() => random.next() - 0.5);
  const id = pools.map((_, position) => `id ${position}`);
  const [time, ...others] = ['at', 'sales', 'returns', 'price', ...id].map((name, position) =>
    columnOf(
      name,
      rows.map((row) => row[position]),
    ),
  );
  const request = {
    time: 'at',
    timeFormat,
    id,
    labels: pick([['sales'], ['sales', 'returns']]),
    regressors: pick([[], ['price']]),
    gaps: pick(['previous-week', 'zero'] as const),
    onlyDays: false,
  };
  return { table: tableOf([kind ? ({ ...time, kind } as Column) : time, ...others]), request };
}

async function outcomeOf(table, request) {
  const journal = new Journal();
  try {
    const { axis, id, members } = await readPanel(table, request, journal);
    return { grid: axis.grid, id, members, findings: journal.raised, counts: journal.counts };
  } catch (error) {
    if (!(error instanceof AssayError)) throw error;
    return { code: error.code, message: error.message, hint: error.hint };
  }
}

describe.each([
  ['UTC', 0],
  ['America/New_York', 1],
])('in %s', (timezone, part) => {
  const reader = useReader(timezone);

  it('reads generated series from memory as it does through SQL', async () => {
    const session = reader.session();
    const cases = TIMES.length;
    let read = 0;
    for (let seed = part * cases; seed < (part + 1) * cases; seed++) {
      const { table, request } = generate(seed);
      const relation = await session.upload('t', table);
      const inMemory = { columns: relation.columns, columnOf: (name) => findColumn(table.columns, name), timezone };
      const expected = await outcomeOf({ session, relation, timezone }, request);
      expect(await outcomeOf(inMemory, request), `seed ${seed}`).toEqual(expected);
      read += Number('members' in expected);
    }
    expect(read).toBeGreaterThan(cases / 2);
  });
});

it('gives a repeated time the mean of its values, and reads true and false as 1 and 0', async () => {
  const columns = [
    columnOf('at', ['2024-02', '2024-01', '2024-02', '2024-02', null]),
    columnOf('sales', [4, 1, null, 8, 9]),
    columnOf('promo', ['true', null, 'false', 'true', 'true']),
  ];
  const types = ['text', 'integer', 'boolean'] as const;
  const table = {
    columns: columns.map(({ name }, at) => ({ name, type: types[at] })),
    columnOf: (name: string) => findColumn(columns, name),
    timezone: 'UTC',
  };
  const journal = new Journal();
  const rows = await readSeriesRows(table, { time: 'at', id: [], labels: ['sales'], regressors: ['promo'] }, journal);
  const steps = Array.from(rows.groups[0].rows, (row) =>
    [rows.times, rows.repeats, rows.labels[0], rows.regressors[0]].map((values) => values[row]),
  );
  expect(steps).toEqual([
    [Date.UTC(2024, 0), 1, 1, Number.NaN],
    [Date.UTC(2024, 1), 3, 6, 2 / 3],
  ]);
  expect(journal.counts).toMatchObject([{ count: 1, dropped: true }]);
});
