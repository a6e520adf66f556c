import { describe, expect, test } from 'vitest';
import { finding, prepare, refusal, typed } from './support.js';

describe('filter', () => {
  const data = { id: [1, 2, 3, 4], amount: [5, 10, null, 20], city: ['Xian', 'Lhasa', 'Xining', null] };
  const kept = async (where, columns = data) => (await prepare(columns, { type: 'filter', where })).column('id');

  test.each([
    [{ amount: 10 }, [2]],
    [{ city: ['Xian', 'Lhasa'] }, [1, 2]],
    [{ city: { not: 'Xian' } }, [2, 3, 4]],
    [{ amount: { above: 5, atMost: 10 } }, [2]],
    [{ amount: { atLeast: 5, below: 10 } }, [1]],
    [{ amount: { between: [10, 20] } }, [2, 4]],
    [{ city: { contains: 'Xi' }, amount: { blank: true } }, [3]],
    [{ ' CITY ': 'Xian' }, [1]],
    ['amount > 5 and id < 4 -- a comment', [2]],
    [{ duckdb: 'id = 1', spark: 'id = 1' }, [1]],
  ])('%j keeps %j', async (where, ids) => {
    expect(await kept(where)).toEqual(ids);
  });

  test('counts rows that fail apart from rows that cannot be judged', async () => {
    const { counts } = await prepare(data, { type: 'filter', where: { amount: { above: 5 } } });
    expect(counts).toEqual({
      'rows that do not meet the condition left out': 1,
      'rows with a blank in the condition left out': 1,
    });
  });

  test('needs `where` and one of `any`', async () => {
    const step = { type: 'filter', where: { id: { above: 1 } }, any: [{ amount: 5 }, 'amount = 20', { id: 3 }] };
    expect((await prepare(data, step)).column('id')).toEqual([3, 4]);
  });

  test.each([
    ['numbers', [20140731, 20140801, 20140831, 20140901]],
    ['epoch seconds', [1406851199, 1406851200, 1409529599, 1409529600]],
    ['text', ['2014/7/31', '2014/8/1', '2014/8/31', '2014/9/1']],
    ['dates', typed('DATE', ['2014-07-31', '2014-08-01', '2014-08-31', '2014-09-01'])],
    [
      'timestamps',
      typed('TIMESTAMP', ['2014-07-31 23:59:59', '2014-08-01 00:00:00', '2014-08-31 23:59:59', '2014-09-01 00:00:00']),
    ],
  ])('a range of days holds the whole of its last day, in %s', async (_, day) => {
    expect(await kept({ day: { between: ['2014-08-01', '2014-08-31'] } }, { id: data.id, day })).toEqual([2, 3]);
  });

  test('a number matches a padded code, and quoted text only itself', async () => {
    const codes = { id: [1, 2, 3], month: ['08', '8', '11'] };
    expect(await kept({ month: 8 }, codes)).toEqual([1, 2]);
    expect(await kept({ month: '08' }, codes)).toEqual([1]);
    expect(await kept({ month: { above: 9 } }, codes)).toEqual([3]);
  });

  test('tells long ids apart', async () => {
    const key = ['9007199254740992', '9007199254740993'];
    expect(await kept({ key: key[1] }, { id: [1, 2], key })).toEqual([2]);
    expect(await kept({ key: key[1] }, { id: [1, 2], key: typed('BIGINT', key) })).toEqual([2]);
    expect(await refusal({ key }, { type: 'filter', where: { key: 2 ** 53 } })).toMatch(/Put it in quotes/);
  });

  test.each([[{ years: { above: 5 } }], ["years > '5'"], ["'5 years' < years"], ["years between '6' and '99'"]])(
    'never compares "10+ years" with five as text in silence: %j',
    async (where) => {
      const step = { type: 'filter', where };
      const told = await prepare({ years: ['10+ years', '6 years'] }, step).then(
        ({ findings }) => findings.map(({ message }) => message).join(),
        (error) => error.hint,
      );
      expect(told).toMatch(/extract-number/);
    },
  );

  test('warns when nothing is kept', async () => {
    const { findings } = await prepare(data, { type: 'filter', where: { city: 'xian' } });
    expect(findings).toEqual([finding('prep.no-rows', '4 rows')]);
  });

  test.each([
    [{ amont: 1 }, /prep\.0\.where\.amont: There is no column "amont"\.\nDid you mean "amount"/],
    ['amont > 1', /prep\.0\.where: There is no column "amont"\.\nDid you mean "amount"/],
    ['amount + 1', /must be true or false/],
    [{ amount: 'ten' }, /cannot be compared with "ten"/],
    [{ amount: { abov: 1 } }, /Did you mean "above"/],
    [{ amount: {} }, /empty/],
    ['id = 1) OR (true', /bracket/],
  ])('refuses %j', async (where, message) => {
    expect(await refusal(data, { type: 'filter', where })).toMatch(message);
  });
});

describe('sort', () => {
  test('puts blanks last either way, and settles ties by the other columns', async () => {
    const data = { name: ['d', 'c', 'b', 'a'], total: [1, null, 2, 2] };
    expect((await prepare(data, { type: 'sort', by: 'total desc' })).column('name')).toEqual(['a', 'b', 'd', 'c']);
    expect((await prepare(data, { type: 'sort', by: 'total' })).column('name')).toEqual(['d', 'a', 'b', 'c']);
  });

  test('takes a name that ends in desc for a column', async () => {
    const { rows } = await prepare({ item: [1, 2], 'item desc': ['a', 'b'] }, { type: 'sort', by: 'item desc' });
    expect(rows.map(([item]) => item)).toEqual([1, 2]);
  });

  test('holds through later stages that work row by row', async () => {
    const { rows } = await prepare({ n: [2, 3, 1, 4] }, [
      { type: 'sort', by: 'n desc' },
      { type: 'filter', where: 'n < 4' },
      { type: 'derive', columns: { half: 'n / 2' } },
      { type: 'select', columns: 'half' },
    ]);
    expect(rows.flat()).toEqual([1.5, 1, 0.5]);
  });
});

describe('top-n', () => {
  const data = { city: ['b', 'a', 'a', 'a', 'a', 'a'], user: [9, 10, 2, 3, 4, 5], flow: [1, 7, 7, 5, 4, null] };

  test.each([
    ['row-number', 1, ['a 2 1', 'b 9 1']],
    ['row-number', 3, ['a 2 1', 'a 10 2', 'a 3 3', 'b 9 1']],
    ['rank', 2, ['a 2 1', 'a 10 1', 'b 9 1']],
    ['rank', 3, ['a 2 1', 'a 10 1', 'a 3 3', 'b 9 1']],
    ['dense-rank', 2, ['a 2 1', 'a 10 1', 'a 3 2', 'b 9 1']],
  ])('by %s up to %i', async (method, n, expected) => {
    const { rows } = await prepare(data, { type: 'top-n', n, by: 'flow', per: 'city', method });
    expect(rows.map(([city, user, , rank]) => `${city} ${user} ${rank}`)).toEqual(expected);
  });

  test('ranks the whole table, lowest first when asked, and accounts for every row', async () => {
    const { column, counts } = await prepare(data, { type: 'top-n', n: 2, by: 'flow asc', into: 'place' });
    expect([column('user'), column('place')]).toEqual([
      [9, 4],
      [1, 2],
    ]);
    expect(counts).toEqual({ 'flow: rows with a blank left out': 1, 'rows outside the top 2 left out': 3 });
  });

  test('does not overwrite a column', async () => {
    expect(await refusal({ Rank: [1] }, { type: 'top-n', n: 1, by: 'Rank' })).toMatch(/into: .*two columns/);
  });
});

describe('join', () => {
  const orders = { user: [1, 2, 2, 3, null], amount: [10, 20, 21, 30, 40] };
  const users = { user: [2, 1, 4, null], city: ['b', 'a', 'd', 'x'] };
  const joined = async (options, left = orders, right = users) => {
    const step = { type: 'join', with: 'users', on: 'user', ...options };
    const result = await prepare(left, step, { others: { users: right } });
    return { ...result, lines: result.rows.map((row) => row.join(' ').trim()).sort() };
  };

  test.each([
    ['inner', ['1 10 a', '2 20 b', '2 21 b']],
    ['left', ['1 10 a', '2 20 b', '2 21 b', '3 30', '40']],
    ['full', ['1 10 a', '2 20 b', '2 21 b', '3 30', '4  d', '40', 'x']],
    ['semi', ['1 10', '2 20', '2 21']],
    ['anti', ['3 30', '40']],
  ])('%s', async (how, lines) => {
    expect((await joined({ how })).lines).toEqual(lines);
  });

  test('says how many rows it loses', async () => {
    const { counts, findings } = await joined({});
    expect(counts).toEqual({ 'rows with no match in users left out': 2, 'rows of users with no match not used': 2 });
    expect(findings).toEqual([finding('prep.unmatched-rows', /2 of 5 rows .* users/, ['user'])]);
  });

  test('says how many rows it adds', async () => {
    const { rows, counts, findings } = await joined({ how: 'left' }, orders, { user: [2, 2, 2], n: [1, 2, 3] });
    expect(rows).toHaveLength(9);
    expect(counts['rows added by keys that repeat in users']).toBe(4);
    expect(findings).toEqual([finding('prep.multiplied-rows', /2 of 5 rows .* 4 rows/, ['user'])]);
  });

  test('compares a number with text as text', async () => {
    const right = { user: ['007', '7', '9007199254740993'], city: ['padded', 'plain', 'long'] };
    const left = { user: typed('BIGINT', ['7', '9007199254740992']) };
    expect((await joined({}, left, right)).lines).toEqual(['7 plain']);
    expect((await joined({}, { user: [7, 7.5] }, right)).lines).toEqual(['7 plain']);
  });

  test('matches days however they are spelled, on keys of different names', async () => {
    const right = { day: typed('DATE', ['2014-08-01']), rate: [4] };
    expect((await joined({ on: { at: 'day' } }, { at: [20140801, 20140802] }, right)).lines).toEqual(['20140801 4']);
  });

  test('keeps both columns of one name', async () => {
    const { names, findings } = await joined({}, { user: [1], City: ['own'] });
    expect(names).toEqual(['user', 'City', 'city_users']);
    expect(findings).toEqual([finding('prep.renamed-column', 'city_users', ['city'])]);
  });

  test('names the table that lacks the key', async () => {
    const step = { type: 'join', with: 'users', on: 'amount' };
    expect(await refusal(orders, step, { others: { users } })).toMatch(/The table users has no column "amount"/);
  });
});
