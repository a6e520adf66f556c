import { describe, expect, it } from 'vitest';
import { AssayError } from '../../src/core/errors.js';
import { type Column, numberColumn, tableOf, takeColumn, textColumn } from '../../src/core/table/table.js';
import { timeSql } from '../../src/data/time-sql.js';
import { timesOfColumn } from '../../src/data/time-values.js';
import { createRandom } from '../../src/numeric/random.js';
import { useReader } from './support.js';

const HOUR = 3_600_000;
const iso = (time: number): string => new Date(time).toISOString();
const day = (time: number, order: string, mark: string): string => {
  const [y, m, d] = iso(time).slice(0, 10).split('-');
  return [...order].map((part) => ({ y, m, d, s: y.slice(2) })[part]).join(mark);
};

type Spell = (time: number) => string | number;
const SPELLINGS: [Spell, format?: string][] = [
  [iso],
  [(time) => iso(time).slice(0, 19)],
  [(time) => `${iso(time).slice(0, 23)}789`],
  [(time) => iso(time).slice(0, 16).replace('T', ' ')],
  [(time) => `${iso(time).slice(0, 19)}-03:30`],
  [(time) => `${day(time, 'ymd', '-')}T00:00:00+08:00`],
  [(time) => `${day(time, 'ymd', '-')}T00:00:00Z`],
  [(time) => `\u00a0 ${day(time, 'ymd', '/')} `],
  [(time) => day(time, 'dmy', '/')],
  [(time) => `${day(time, 'mdy', '/')} ${(new Date(time).getUTCHours() % 12) + 1}:05 PM`],
  [(time) => day(time, 'dms', '/'), 'dd/MM/yy from 1930'],
  [(time) => day(time, 'dms', '.')],
  [(time) => day(time, 'ym', '-')],
  [(time) => new Date(time).toUTCString()],
  [(time) => String(Math.floor(time / 1000))],
  [(time) => String(time)],
  [(time) => Number(day(time, 'ymd', ''))],
  [(time) => Number(day(time, 'ym', ''))],
  [(time) => Number(day(time, 'smd', '')), 'yyMMdd'],
  [(time) => Number(iso(time).slice(0, 19).replace(/\D/g, ''))],
  [(time) => time],
  [(time) => time / 1000],
  [(time) => time * 1000 + 789],
  [(time) => time / 1000, 'epoch-seconds'],
  [(time) => time / (24 * HOUR) + 25_569, 'excel-days'],
];
const STARTS = ['2024-03-09', '2023-10-28', '2024-04-06', '1985-01-01', '1961-06-01'].map(Date.parse);
const STRAYS = ['', 'n/a', '\\N', 'soon', '\t2024-01-01', '2024-02-30', 20_240_230, 7, 0.5];

const outcome = async (read: () => Promise<Float64Array>): Promise<unknown> =>
  read().then(Array.from, (error) => {
    if (!(error instanceof AssayError)) throw error;
    return { code: error.code, message: error.message, hint: error.hint };
  });

describe.each(['UTC', 'America/New_York'])('in %s', (timezone) => {
  const reader = useReader(timezone);

  it('reads generated times as SQL does, and refuses the same ones', async () => {
    const random = createRandom(1, timezone);
    const pick = <T>(items: readonly T[]): T => items[random.below(items.length)];
    const session = reader.session();
    let read = 0;
    for (const [spell, format] of SPELLINGS) {
      const [start, step] = [pick(STARTS), pick([HOUR, 5 * HOUR + 61_007, 24 * HOUR, 1000 * HOUR])];
      const other = format || random.below(5) ? spell : pick(SPELLINGS)[0];
      const cells = Array.from({ length: 60 }, (_, at) =>
        random.below(20) ? (at % 7 ? spell : other)(start + at * step) : null,
      );
      if (!random.below(4)) cells[random.below(cells.length)] = pick(STRAYS);
      const column: Column = cells.some((cell) => typeof cell === 'string')
        ? textColumn(
            'at',
            cells.map((cell) => cell?.toString()),
          )
        : numberColumn(
            'at',
            Float64Array.from(cells, (cell) => cell ?? Number.NaN),
          );
      const relation = await session.upload('t', tableOf([column]));
      const [schema] = relation.columns;
      const expected = await outcome(async () => {
        const sql = await timeSql(schema, session, relation, { format, timezone });
        return (await session.collect(`SELECT ${sql} AS time FROM t`)).columns[0].values;
      });
      expect(await outcome(async () => timesOfColumn(column, schema, { format, timezone })), `${cells}`).toEqual(
        expected,
      );
      read += Number(Array.isArray(expected));
    }
    expect(read).toBeGreaterThan(SPELLINGS.length / 2);
  });
});

it('shows both passes of the hour that the clocks repeat as one time', () => {
  const instants = ['2024-11-03T05:30:00Z', '2024-11-03T06:30:00Z', '2024-11-03T07:30:00Z'];
  const times = timesOfColumn(
    textColumn('at', instants),
    { name: 'at', type: 'text' },
    { timezone: 'America/New_York' },
  );
  expect(Array.from(times, (time) => iso(time).slice(11, 16))).toEqual(['01:30', '01:30', '02:30']);
});

it('ignores the levels of rows that the column no longer has', () => {
  const column = takeColumn(textColumn('at', ['soon', '2024-01-05']), Int32Array.of(1));
  const times = timesOfColumn(column, { name: 'at', type: 'text' }, { timezone: 'UTC' });
  expect([...times]).toEqual([Date.UTC(2024, 0, 5)]);
});

it('refuses a count that no calendar reaches', () => {
  const column = numberColumn('at', Float64Array.of(1e15));
  expect(() =>
    timesOfColumn(column, { name: 'at', type: 'integer' }, { format: 'epoch-seconds', timezone: 'Asia/Tokyo' }),
  ).toThrow('Column "at" holds "1000000000000000", which is not a date of the form epoch-seconds.');
});
