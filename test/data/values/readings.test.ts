import { describe, expect, test } from 'vitest';
import { numberColumn, tableOf, textColumn } from '../../../src/core/table/table.js';
import { timeSql } from '../../../src/data/time-sql.js';
import { timesOfColumn } from '../../../src/data/time-values.js';
import { weighReadings } from '../../../src/data/values/readings.js';
import { createRandom } from '../../../src/numeric/random.js';
import { failure, useReader } from '../support.js';

const { read, session } = useReader();
const [HOUR, DAY] = [3_600_000, 86_400_000];
const APRIL = Date.UTC(2024, 3, 1);
const count = (length, at) => Array.from({ length }, (_, index) => at(index));
const every = (step, length, start = APRIL) => count(length, (at) => start + at * step);
const months = (length, step = 1, year = 2020) => count(length, (at) => Date.UTC(year, at * step));
const digits = (time) => new Date(time).toISOString().replace(/\D/g, '');
const [year, month, day] = [(t) => digits(t).slice(0, 4), (t) => digits(t).slice(4, 6), (t) => digits(t).slice(6, 8)];
const two = (number) => String(number).padStart(2, '0');
/** 2022 and 2023 have 52 ISO weeks each, and the first of 2022 began on 3 January. */
const WEEKS = every(7 * DAY, 104, Date.UTC(2022, 0, 3));
const week = (mark) => (_, at) => `${2022 + Math.floor(at / 52)}${mark}${two((at % 52) + 1)}`;

function columnOf(name, texts) {
  const areNumbers = texts.every((text) => /^[1-9][\d.]*$/.test(text));
  return areNumbers ? numberColumn(name, Float64Array.from(texts, Number)) : textColumn(name, texts);
}

const inMemory = async (name, texts) => {
  const column = columnOf(name, texts);
  return [...timesOfColumn(column, { name, type: column.kind }, { timezone: 'UTC' })];
};

describe.each([
  ['stamp', every(6 * HOUR, 84), (t) => digits(t).slice(0, 10)],
  ['stamp', every(DAY, 20), (t) => digits(t).slice(0, 10)],
  ['at', every(HOUR / 2, 100), (t) => digits(t).slice(0, 12)],
  ['at', every(HOUR / 2, 100, Date.UTC(2014, 9, 21)), (t) => digits(t).slice(2, 12)],
  ['hour', every(HOUR, 100, Date.UTC(2014, 9, 21)), (t) => digits(t).slice(2, 10)],
  ['date', every(DAY, 90), (t) => digits(t).slice(2, 8)],
  ['date', every(DAY, 90), (t) => day(t) + month(t) + year(t)],
  ['date', every(DAY, 90), (t) => String(t / DAY + 25_569)],
  ['date', every(DAY, 90), (_, at) => `2024${String(92 + at).padStart(3, '0')}`],
  ['at', every(DAY, 90), (t) => String(t / 1000)],
  ['period', months(36, 1, 2010), (t) => year(t) + month(t)],
  ['period', months(12, 1, 2022), (t) => year(t) + month(t)],
  ['period', WEEKS, week('')],
  ['week', WEEKS.slice(0, 12), week('')],
  ['period', WEEKS, week('-W')],
  ['period', WEEKS, week('-')],
  ['quarter', months(24, 3), (t, at) => `${year(t)}-${(at % 4) + 1}`],
  ['quarter', months(24, 3), (t) => `${year(t)}-${+month(t)}`],
  ['month', months(24), (t) => month(t) + year(t)],
  ['period', months(24, 3), (t, at) => year(t) + ((at % 4) + 1)],
  ['period', months(12, 12, 2000), (t) => `${year(t)}-${two((+year(t) + 1) % 100)}`],
  ['season', months(30, 12, 1990), (t) => `${year(t)}/${+year(t) + 1}`],
  ['month', months(24), (t, at) => `${year(t)}-${at === 2 ? 3 : month(t)}`],
  ['start', months(24), (t) => `01/${month(t)}/${year(t)}`],
  ['start', months(24), (t) => `${+month(t)}/1/${year(t)}`],
])('the column %s, case %#,', (name, times, spell) => {
  const texts = times.map(spell);

  test(`which starts with ${texts[0]}, has the same times in memory, in SQL and as a declared type`, async () => {
    expect(await inMemory(name, texts)).toEqual(times);
    const relation = await session().upload('times', tableOf([columnOf(name, texts)]));
    const sql = await timeSql(relation.columns[0], session(), relation, { timezone: 'UTC' });
    expect([...(await session().collect(`SELECT ${sql} FROM times`)).columns[0].values]).toEqual(times);
    await read(`${name},v\n${texts.map((text) => `${text},1\n`).join('')}`, { types: { [name]: 'timestamp' } });
    expect([...(await session().collect('SELECT * FROM t')).columns[0].values]).toEqual(times);
  });
});

test.each([
  ['date', ['240413', '240414', '240415'], 'could be yyMMdd or ddMMyy'],
  ['period', ['2010-11', '2011-12'], 'could be yyyy-MM or financial-year'],
  ['start', months(12).map((t) => `01/${month(t)}/2020`), 'could be dd/MM/yyyy or MM/dd/yyyy'],
  ['hour', count(72, (at) => `2024040${1 + Math.floor(at / 24)}${two((at % 24) + 1)}`), '"2024040124", which is not'],
  ['period', count(26, (at) => `${2023 + Math.floor(at / 13)}${two((at % 13) + 1)}`), '"202313", which is not'],
  ['order', count(28, (at) => String(240_401 + at)), 'which is not a date'],
  ['order', count(28, (at) => String(45_383 + at)), 'which is not a date'],
])('%s is refused where no one reading is left, case %#', async (name, texts, message) => {
  expect((await failure(inMemory(name, texts))).message).toContain(message);
});

test('seconds among milliseconds keep their unit', async () => {
  expect(await inMemory('at', ['1600000000000', '1700000000', 'NA'])).toEqual([1.6e12, 1.7e12, Number.NaN]);
});

test('epoch times and months are never taken for anything else', () => {
  const random = createRandom(1, 'epochs');
  for (let trial = 0; trial < 1500; trial++) {
    const [length, step] = [1 + random.below(12), [1, 60, 3600, 86_400][random.below(4)]];
    const [start, unit] = [1e9 + random.below(75e7), [1, 1000][random.below(2)]];
    const epochs = count(length, (at) => String((start + step * (trial % 2 ? at : random.below(500))) * unit));
    const first = random.below(400);
    const packed = count(length + 2, (at) => digits(Date.UTC(1990, first + at)).slice(0, 6));
    for (const texts of [epochs, packed])
      expect(weighReadings('date', [...new Set(texts)]).formats, `${texts}`).toEqual([]);
  }
});
