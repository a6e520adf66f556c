import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { SILENT } from '../../src/core/context.js';
import { readFile } from '../../src/data/read.js';
import { openSession } from '../../src/data/session.js';
import { describeRealData, realData, scratch } from '../support/index.js';
import { failure, finding, useReader } from './support.js';

const { read, readPath, session } = useReader();
const column = async (values, source = {}) => {
  const result = await read(`id\tx\n${values.map((value, row) => `${row}\t${value}`).join('\n')}\n`, source);
  return { ...result, type: result.types[1], values: result.rows.map((row) => row[1]) };
};

describe('types', () => {
  it.each([
    [['007001', '120000']],
    [['1234567890123456788', '1234567890123456789']],
    [['12345678901234567890', '12345678901234567891']],
    [['t', 'f']],
    [['F']],
    [['US', 'NA', 'DE']],
    [['+8613800138000', '+8613800138001']],
    [['(1)', '(2)']],
    [['1.2.3', '1.10.4']],
  ])('keeps %j as text', async (values) => {
    expect(await column(values)).toMatchObject({ type: 'text', values });
  });

  it('keeps long ids apart through a group and a join', async () => {
    await read('id,n\n1234567890123456788,1\n1234567890123456789,2\n1234567890123456789,4\n');
    expect(
      await session().rows(
        'SELECT id, sum(a.n) AS n FROM t a JOIN (SELECT DISTINCT id FROM t) USING (id) GROUP BY id ORDER BY id',
      ),
    ).toEqual([
      { id: '1234567890123456788', n: 1 },
      { id: '1234567890123456789', n: 6 },
    ]);
  });

  it.each([
    ['12.5', 'number', 12.5],
    ['007', 'text', '007'],
  ])('fits the whole file when %s comes after 30,000 whole amounts', async (late, type, value) => {
    const result = await column([...Array.from({ length: 30_000 }, (_, row) => row), late]);
    expect([result.type, result.values.length, result.values.at(-1)]).toEqual([type, 30_001, value]);
  });

  it('reads words for a blank among numbers as blanks, and counts them', async () => {
    const { type, values, counts } = await column(['1', 'NA', 'N/A', 'null', 'NaN', '?', 'NA', '2']);
    expect([type, values]).toEqual(['integer', [1, null, null, null, null, null, null, 2]]);
    expect(counts).toHaveLength(5);
    expect(counts).toContain('2 values "NA" read as blank in x');
  });

  it("reads Hive's mark, and the user's own blanks, in any column", async () => {
    expect((await column(['a', '\\N'])).values).toEqual(['a', null]);
    const { values, counts } = await column(['5', '6', '-999'], { blanks: ['-999'] });
    expect([values, counts]).toEqual([[5, 6, null], ['1 values "-999" read as blank in x']]);
  });

  it.each([
    [
      ['1,234.50', '12'],
      [1234.5, 12],
    ],
    [
      ['1.234,50', '-0,5'],
      [1234.5, -0.5],
    ],
    [
      ['1\u00a0234,5', '1 000 000'],
      [1234.5, 1e6],
    ],
    [["1'234.5"], [1234.5]],
    [['1,23,456.5'], [123456.5]],
    [
      ['1,234,567', '1,234'],
      [1234567, 1234],
    ],
    [
      ['$1,200.00', '($5.25)', '-$3.00'],
      [1200, -5.25, -3],
    ],
    [
      ['12,5 €', '3,00 €'],
      [12.5, 3],
    ],
    [
      ['13.5%', '7%'],
      [13.5, 7],
    ],
    [
      ['−5', '+5', '.5', '5.', '1.5E+3', '2e-2', ' 7 '],
      [-5, 5, 0.5, 5, 1500, 0.02, 7],
    ],
    [
      ['TRUE', 'false'],
      [true, false],
    ],
  ])('reads %j', async (texts, values) => {
    expect((await column(texts)).values).toEqual(values);
  });

  it('asks for the decimal mark when nothing settles it, and lets another column settle it', async () => {
    const error = await failure(read('a;b\nx;1.234\ny;12\n'));
    expect(error).toMatchObject({ code: 'AMBIGUOUS_DATA', line: 2, hint: expect.stringContaining('decimal') });
    expect((await read('a;b\nx;1.234\n', { decimal: ',' })).rows).toEqual([['x', 1234]]);
    expect((await read('a;b\n0,5;1.234\n')).rows).toEqual([[0.5, 1234]]);
    expect((await read('a;b\n0.5;1,234\n')).rows).toEqual([[0.5, 1234]]);
  });

  it('warns of the one mistyped amount that makes a column text', async () => {
    const { type, journal } = await column(['1', '2', '3O', '4']);
    expect(type).toBe('text');
    expect(journal.raised).toEqual([finding('data.read-as-text', '"3O" on line 4')]);
  });

  it('lets `types` overrule, by a name in any case', async () => {
    expect((await column(['08', '11'], { types: { ' X': 'integer' } })).values).toEqual([8, 11]);
    expect((await column(['1.50'], { types: { x: 'text' } })).values).toEqual(['1.50']);
    expect((await column(['yes', 'N'], { types: { x: 'boolean' } })).values).toEqual([true, false]);
    expect(await failure(column(['1', '2.5'], { types: { x: 'integer' } }))).toMatchObject({ line: 3 });
    expect(await failure(column(['1'], { types: { xx: 'text' } }))).toMatchObject({ code: 'MISSING_COLUMN' });
  });
});

describe('dates', () => {
  it.each([
    '2016-10-25',
    '2016/10/25',
    '25/10/2016',
    '10/25/2016',
    '25.10.2016',
    '10/25/16',
    '25-Oct-2016',
    '25-OCT-16',
    'Oct 25, 2016',
    '25 October 2016',
    '2016年10月25日',
    '2016-10-25 00:00:00',
    'Tuesday, October 25, 2016',
  ])('reads %s', async (text) => {
    expect(await column([text, ''])).toMatchObject({ type: 'date', values: ['2016-10-25', null] });
  });

  it.each([
    '2016-10-25 13:05:00',
    '2016/10/25 13:05',
    '10/25/2016 1:05 PM',
    '2016-10-25T13:05:00.000Z',
    '2016-10-25T21:05:00+08:00',
    '25/Oct/2016:07:35:00 -0530',
  ])('reads %s', async (text) => {
    expect(await column([text])).toMatchObject({ type: 'timestamp', values: ['2016-10-25T13:05:00'] });
  });

  it('never guesses between day and month', async () => {
    const open = await column(['03/04/2020']);
    expect([open.type, open.journal.raised]).toEqual(['text', [finding('time.read-as-text', 'dateFormat')]]);
    expect((await failure(column(['03/04/2020'], { types: { x: 'date' } }))).code).toBe('AMBIGUOUS_DATA');
    expect((await column(['03/04/2020'], { dateFormat: 'MM/dd/yyyy' })).values).toEqual(['2020-03-04']);
    expect((await column(['03/04/2020', '13/04/2020'])).values).toEqual(['2020-04-03', '2020-04-13']);
    expect((await column(['04/13/2020', '13/04/2020'])).type).toBe('text');
    expect((await read('a,b\n03/04/2020,04/13/2020\n')).rows).toEqual([['2020-03-04', '2020-04-13']]);
  });

  it('reads numbers as dates only when asked', async () => {
    expect((await column(['20140801'])).type).toBe('integer');
    for (const source of [{ types: { x: 'date' } }, { dateFormat: 'yyyyMMdd' }, { dateFormat: { x: '%Y%m%d' } }]) {
      expect((await column(['20140801'], source)).values).toEqual(['2014-08-01']);
    }
    expect((await column(['1406851200', '1406851200000'], { types: { x: 'date' } })).values).toEqual([
      '2014-08-01',
      '2014-08-01',
    ]);
    expect((await column(['41852'], { dateFormat: { x: 'excel-days' } })).values).toEqual(['2014-08-01']);
    expect(await failure(column(['2021-02-28', '2021-02-29'], { types: { x: 'date' } }))).toMatchObject({ line: 3 });
  });
});

describe('encodings', () => {
  const text = (word) => `name,n\n${word},1\nplain,2\n`;
  it.each([
    ['gbk', '普通企业', false],
    ['gb18030', '政府机构𠀀', false],
    ['utf-16le', '普通企业', true],
    ['utf-16be', 'Müller', true],
    ['utf-16le', 'Müller', false],
    ['utf-8', '普通企业', true],
    ['windows-1252', 'Müller’s café €', false],
    ['windows-1252', 'Conceição', false],
  ])('reads %s', async (encoding, word, addBOM) => {
    const { names, rows } = await read(iconv.encode(text(word), encoding, { addBOM }));
    expect([names, rows]).toEqual([
      ['name', 'n'],
      [
        [word, 1],
        ['plain', 2],
      ],
    ]);
  });

  it.each([
    ['windows-1251', 'Зима Москва', ['data.encoding']],
    ['cp949', '서울 부산 대구', ['data.encoding']],
    ['gbk', '世界五百强', []],
  ])('warns only where %s gives unusual Chinese', async (encoding, word, codes) => {
    expect((await read(iconv.encode(text(word), encoding))).journal.raised.map(({ code }) => code)).toEqual(codes);
  });

  it('finds GBK that starts far down the file', async () => {
    const { rows, record } = await read(iconv.encode(`name,n\n${'plain,1\n'.repeat(80_000)}金融业,2\n`, 'gbk'));
    expect([rows.at(-1), record.detected.encoding]).toEqual([['金融业', 2], 'gb18030']);
  });

  it('asks for an encoding that it cannot tell, and never replaces a character', async () => {
    const russian = iconv.encode(text('Тверь Омска Пермь'), 'windows-1251');
    expect((await read(russian, { encoding: 'windows-1251' })).rows[0][0]).toBe('Тверь Омска Пермь');
    expect((await failure(read(russian))).hint).toContain('encoding');
    const damaged = Buffer.concat([Buffer.from(text('普通企业政府机构')), Buffer.from([0xe6, 0x2c, 0x33])]);
    expect(await failure(read(damaged))).toMatchObject({ code: 'INVALID_DATA', line: 4 });
  });
});

describe('layouts', () => {
  const clean = {
    names: ['id', 'city', 'amount'],
    rows: [
      [1, 'Oslo', 2.5],
      [2, 'Rome', 4],
    ],
  };
  it.each(
    Object.entries({
      semicolons: 'id;city;amount\n1;Oslo;2,5\n2;Rome;4\n',
      'a declared separator': 'sep=;\nid;city;amount\n1;Oslo;2.5\n2;Rome;4\n',
      pipes: 'id|city|amount\n1|Oslo|2.5\n2|Rome|4',
      "Hive's delimiter": 'id\x01city\x01amount\n1\x01Oslo\x012.5\n2\x01Rome\x014\n',
      'aligned spaces': 'id  city  amount\n 1  Oslo     2.5\n 2  Rome       4\n',
      'spaces after commas': 'id, city, amount\n1, Oslo, 2.5\n2, Rome, 4\n',
      'spaces before quotes': 'id, "city", amount\n1, "Oslo", 2.5\n2, "Rome", 4\n',
      'quotes everywhere': '\ufeff"id","city","amount"\r\n"1","Oslo","2.5"\r\n"2","Rome","4"\r\n',
      'old Mac line ends': 'id,city,amount\r1,Oslo,2.5\r2,Rome,4\r',
      'mixed line ends': 'id,city,amount\r\n1,Oslo,2.5\n2,Rome,4\r\n',
      'a title': 'Sales report\nid,city,amount\n1,Oslo,2.5\n2,Rome,4\n',
      'a title with a comma': 'Exported 3 May, 2024\n\nid,city,amount\n1,Oslo,2.5\n2,Rome,4\n',
      'a padded title': 'Sales,,\n,,\nid,city,amount\n1,Oslo,2.5\n2,Rome,4\n',
      comments: '# made by a script\nid,city,amount\n1,Oslo,2.5\n# more\n2,Rome,4\n',
      'empty lines': '\nid,city,amount\n\n1,Oslo,2.5\n\n2,Rome,4\n\n\n',
      'empty rows': 'id,city,amount\n1,Oslo,2.5\n,,\n2,Rome,4\n,,\n,,\n',
      'headings over groups of columns': 'Who,Where,\nid,city,amount\n1,Oslo,2.5\n2,Rome,4\n',
      'rows of spaces and quotes': 'id,city,amount\n1,Oslo,2.5\n"","",""\n2,Rome,4\n',
      'empty columns': 'id,city,amount,,\n1,Oslo,2.5,,\n2,Rome,4,,\n',
      'a delimiter after each row': 'id,city,amount\n1,Oslo,2.5,\n2,Rome,4,\n',
      'a total': 'id,city,amount\n1,Oslo,2.5\n2,Rome,4\nTotal,,6.5\n',
      'a row count': 'id,city,amount\n1,Oslo,2.5\n2,Rome,4\n\n(2 rows affected)\n',
      'a repeated header': 'id,city,amount\n1,Oslo,2.5\nid,city,amount\n2,Rome,4\n',
      'JSON Lines': '{"id":1,"city":"Oslo","amount":2.5}\n\n{"amount":4,"id":2,"city":"Rome"}\n',
      'a JSON array': '[{"id":1,"city":"Oslo","amount":2.5},\n{"id":2,"city":"Rome","amount":4}]',
      gzip: gzipSync('id,city,amount\n1,Oslo,2.5\n2,Rome,4\n'),
    }),
  )('reads a file with %s', async (_, content) => {
    const result = await read(content);
    expect({ names: result.names, rows: result.rows }).toEqual(clean);
    expect(result.record.rows).toBe(2);
  });

  it('counts every line that it leaves out, and records what it found', async () => {
    const { counts, record } = await read('Sales\nid;n\n1;2,5\n;\n2;3\nTotal;5,5\n');
    expect(counts).toEqual([
      '1 lines above the table left out',
      '1 empty rows left out',
      '1 lines under the table left out',
    ]);
    expect(record.detected).toEqual({
      format: 'csv',
      encoding: 'utf-8',
      delimiter: ';',
      header: true,
      skip: 1,
      'format of n': '1.234,5',
    });
  });

  it('keeps a last row named Total that could be a row, and says so', async () => {
    const { rows, journal } = await read('brand,n\nShell,5\nTotal,7\n');
    expect([rows.length, journal.raised]).toEqual([2, [finding('data.doubtful-row', 'Line 3 ')]]);
  });

  it.each([
    ['note\nfirst\nsecond\nthird; and more\n', ['first', 'second', 'third; and more']],
    ['full name\nAda King\nBo Li\n', ['Ada King', 'Bo Li']],
    ['amount\n1,5\n2,25\n', [1.5, 2.25]],
    ['tags\na;b\nc;d\n', ['a;b', 'c;d']],
    ['time\n2020-01-01 10:00:00\n', ['2020-01-01T10:00:00']],
  ])('reads %j as one column', async (content, values) => {
    expect((await read(content)).rows).toEqual(values.map((value) => [value]));
  });

  it('keeps the first row of a file with no header', async () => {
    const content = '20140517 170983868\n20131221 112000779\n';
    const rows = [
      [20140517, 170983868],
      [20131221, 112000779],
    ];
    expect(await read(content, { columns: ['day', 'n'] })).toMatchObject({ names: ['day', 'n'], rows });
    const bare = await read(content);
    expect([bare.names, bare.rows, bare.journal.raised]).toEqual([
      ['column1', 'column2'],
      rows,
      [finding('data.no-header', 'column1')],
    ]);
    expect((await read('7,,\n8,b,c\n9,d,e\n')).rows).toHaveLength(3);
    expect((await failure(read(content, { columns: ['day'] }))).message).toContain('2 columns');
  });

  it('goes by the header when it holds the given names', async () => {
    expect(await read('N,Day\n5,1\n', { columns: ['day', 'n'] })).toMatchObject({
      names: ['n', 'day'],
      rows: [[5, 1]],
    });
  });

  it('names every column once', async () => {
    expect((await read(',a, A ,"b\nc"\n0,1,2,3\n')).names).toEqual(['column1', 'a', 'A_2', 'b c']);
    expect((await read('city,2019,2020\nOslo,5,6\n')).names).toEqual(['city', '2019', '2020']);
  });

  it('trims text, unless its spaces are quoted', async () => {
    const { rows, counts } = await read('a,b\n x ,1\n" y ",2\n');
    expect([rows.map(([a]) => a), counts]).toEqual([['x', ' y '], ['1 values trimmed of spaces in a']]);
  });

  it('reads stray quotes, backslash escapes and text formulas', async () => {
    expect((await read('a,b\n5" nail,1\nsay "hi",2\n')).rows).toEqual([
      ['5" nail', 1],
      ['say "hi"', 2],
    ]);
    expect((await read('a,b\n"say \\"hi\\" now",1\n')).rows).toEqual([['say "hi" now', 1]]);
    expect((await read('a,b\n"C:\\",1\n')).rows).toEqual([['C:\\', 1]]);
    expect((await read('a,b\n="007",1\n')).rows).toEqual([['007', 1]]);
  });
});

describe('faults', () => {
  it.each([
    ['a,b,c\n1,"x\ny",3\n4,5\n6,7,8\n', {}, 4, '"c"', 'rows with the wrong number of fields'],
    ['a,b,c\r\n1,2,3\r\n4,5,6,7\r\n6,7,8\r\n', {}, 3, '"c"', 'rows with the wrong number of fields'],
    ['a,b,c\n1,2,3\n6,7,8\n9,1', {}, 4, '"c"', 'rows with the wrong number of fields'],
    ['a,b\n1,2\n\n3,many\n5,6\n', { types: { b: 'number' } }, 4, '"b"', 'rows with a value of the wrong type'],
  ])('names file, line and column in %j, or skips and counts', async (content, source, line, name, what) => {
    const error = await failure(read(content, source));
    expect(error).toMatchObject({ code: 'INVALID_DATA', line, file: expect.stringContaining('data.csv') });
    expect(error.message).toContain(name);
    const { rows, counts } = await read(content, { ...source, badRows: 'skip' });
    expect(rows).toHaveLength(2);
    expect(counts).toContain(`1 ${what} left out`);
  });

  it.each([
    ['', 'INVALID_DATA', 'empty'],
    ['\n \n', 'INVALID_DATA', 'empty'],
    ['a,b\n1,"open\n2,3\n', 'INVALID_DATA', 'never closes'],
    [Buffer.from([1, 2, 0, 0, 0, 0, 200, 3]), 'INVALID_DATA', 'not text'],
    [gzipSync('a,b\n1,2\n').subarray(0, 15), 'INVALID_DATA', 'damaged'],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'INVALID_DATA', 'workbook'],
    [Buffer.from('504b03040000', 'hex'), 'INVALID_DATA', 'workbook'],
    ['{"a":1}\n{"a":\n', 'INVALID_DATA', 'JSON'],
    [`a,b\n1,${'x'.repeat(3e6)}\n`, 'LIMIT_EXCEEDED', '2 MB'],
    [`${'a,'.repeat(10_001)}\n`, 'LIMIT_EXCEEDED', '10,000 columns'],
  ])('refuses bad file %#', async (content, code, words) => {
    expect(await failure(read(content))).toMatchObject({ code, message: expect.stringContaining(words) });
  });

  it('suggests the file that was meant', async () => {
    const error = await failure(readPath(join(scratch({ 'loans.csv': 'a\n1\n' }), 'loan.csv')));
    expect([error.code, error.hint]).toEqual(['FILE_NOT_FOUND', 'Did you mean "loans.csv"?']);
  });
});

describe('several files', () => {
  it('reads a folder of parts in order, with one type for all', async () => {
    const folder = scratch({
      _SUCCESS: '',
      '.part-1.crc': '\0',
      'part-10.csv': 'n,id\n2.5,c\n',
      'part-2.csv': 'id,n\nb,2\n',
      'part-1.csv': 'id,n\na,1\n',
      'part-3.csv': '',
      'part-4.csv': 'id,n\n',
    });
    const rows = [
      ['a', 1],
      ['b', 2],
      ['c', 2.5],
    ];
    expect((await readPath(folder)).rows).toEqual(rows);
    expect((await readPath(join(folder, 'part-?.csv'))).rows).toEqual(rows.slice(0, 2));
    expect((await failure(readPath(join(folder, '*.tsv')))).code).toBe('FILE_NOT_FOUND');
  });

  it('reads partition folders as columns', async () => {
    const folder = scratch({ 'day=2024-01-01/p.csv': '1,a\n', 'day=2024-01-02/p.csv': '2,b\n' });
    expect(await readPath(join(folder, '**/*.csv'), { columns: ['n', 'x'] })).toMatchObject({
      types: ['integer', 'text', 'date'],
      rows: [
        [1, 'a', '2024-01-01'],
        [2, 'b', '2024-01-02'],
      ],
    });
  });

  it('refuses files with different columns, and reads a name with brackets as itself', async () => {
    const folder = scratch({ 'a[1].csv': 'x,y\n1,2\n', 'a1.csv': 'x,z\n3,4\n' });
    expect((await failure(readPath(folder))).message).toContain('differ in their columns');
    expect((await readPath(join(folder, 'a[1].csv'))).rows).toEqual([[1, 2]]);
  });

  it('gives a fingerprint that follows the content', async () => {
    const printOf = async (content, name) => (await read(content, { name })).record.fingerprint;
    expect(await printOf('a\n1\n', 'x.csv')).toBe(await printOf('a\n1\n', 'y.csv'));
    expect(await printOf('a\n1\n', 'x.csv')).not.toBe(await printOf('a\n2\n', 'x.csv'));
  });
});

describe('reading for a saved model', () => {
  const expected = [
    { name: 'code', type: 'text' },
    { name: 'n', type: 'integer' },
    { name: 'day', type: 'date', format: 'dd/MM/yyyy' },
    { name: 'amount', type: 'number', format: '1.234,5' },
  ];

  it('goes by saved names, types and formats', async () => {
    const result = await read('Amount; DAY ;n;code\n1.234;03/04/2020;2,5;12\n', {}, { expected });
    expect(result).toMatchObject({ names: ['amount', 'day', 'n', 'code'], rows: [[1234, '2020-04-03', 2.5, '12']] });
  });

  it('reads a file that is plainly spelled another way', async () => {
    expect((await read('day,amount\n2020-04-03,1.5\n', {}, { expected })).rows).toEqual([['2020-04-03', 1.5]]);
    expect((await read('n,amount\n0.5,1.234\n', {}, { expected })).rows).toEqual([[0.5, 1.234]]);
  });

  it('names the line and column of a bad value', async () => {
    const error = await failure(read('code,n\na,1\nb,two\n', {}, { expected }));
    expect(error).toMatchObject({ line: 3, message: 'Column "n" holds "two", which is not a number.' });
    expect((await failure(read('code,n\na,5%\n', {}, { expected }))).code).toBe('AMBIGUOUS_DATA');
  });

  it('reads lazily after the session is locked', async () => {
    const folder = scratch({ 'a.csv': 'n\n1\n', 'b.csv': iconv.encode('标题\n\nn,x\n2,金融业\n', 'gbk') });
    const own = await openSession({ threads: 1, timezone: 'UTC' });
    for (const name of ['a', 'b'])
      await readFile(own, name, { path: join(folder, `${name}.csv`) }, SILENT, { lazy: true });
    await own.lock();
    expect(await own.rows('SELECT a.n + b.n AS n, x FROM a, b')).toEqual([{ n: 3, x: '金融业' }]);
    await own.close();
  });
});

describeRealData('real files', () => {
  it.each([
    ['loans/train_public.csv', 10_000, 'utf-8'],
    ['loans/test_public.csv', 5000, 'gb18030'],
    ['loans/train_internet_4248.csv', 4248, 'utf-8'],
    ['fund/daily_totals.txt', 427, 'utf-8'],
    ['fund/user_profile_table.csv', 28_041, 'utf-8'],
    ['shop/user_log_nov11.csv', 10_000, 'utf-8'],
    ['orders/online_retail_invoices.csv', 25_900, 'utf-8'],
    ['weblog/access.csv', 10_000, 'utf-8'],
  ])('reads all of %s', async (path, count, encoding) => {
    const { rows, record, journal } = await readPath(realData(path));
    expect([rows.length, record.rows, record.detected.encoding]).toEqual([count, count, encoding]);
    expect(journal.raised.filter(({ code }) => code !== 'data.no-header')).toEqual([]);
  });
});
