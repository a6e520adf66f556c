import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { timesHundred } from '../../../../src/data/formats/workbook/cells.js';
import { runExperiment } from '../../../../src/library/run.js';
import { scratch } from '../../../support/index.js';
import { failure, finding, useReader } from '../../support.js';
import { edited, fixture, workbookOf } from '../support.js';

const { read, readPath, session } = useReader();
const asTexts = async () => (await session().rows('SELECT COLUMNS(*)::VARCHAR FROM t')).map(Object.values);

describe('cells', () => {
  it.each(['cells-1904.xlsx', 'cells-iso-behind-other-sheets.xlsx', 'cells-streamed.xlsx', 'cells.xls'])(
    'of every kind are read from %s',
    async (name) => {
      const { types, journal } = await readPath(fixture(name));
      expect(types).toEqual(['text', 'date', 'timestamp', 'text', 'number', 'text', 'boolean', 'number']);
      expect(await asTexts()).toEqual([
        ['成都 & Co', '2023-12-31', '2023-05-06 23:59:59', '08:30:00', '7.0', '00501', 'true', '1.234'],
        ['Zürich', '1999-02-28', '2024-02-29 00:00:01', '17:05:00', '24.5', '90210', 'false', '2.345'],
      ]);
      expect(journal.warnings).toEqual([]);
    },
  );

  it.each(['xlsb', 'ods', 'xlml', 'biff8'])('are read from the format %s', async (bookType) => {
    const rows = [
      ['name', 'day', 'rate'],
      ['张三', { t: 'n', v: 45000, z: 'yyyy/mm/dd' }, { t: 'n', v: 0.125, z: '0.0%' }],
    ];
    await read(workbookOf({ S: rows }, { bookType }), { name: 'data.bin' });
    expect(await asTexts()).toEqual([['张三', '2023-03-15', '12.5']]);
  });

  // The texts are those of the numfmt package, which follows Excel, without the spaces around them.
  it.each([
    ['00000\\-0000', '00501-1234', '90210-1234'],
    ['000-00-0000', '005-01-1234', '902-10-1234'],
    ['[<=9999999]0000000;00000\\-0000', '5011234', '90210-1234'],
    ['000\\.000\\.000\\-00', '000.050.112-34', '009.021.012-34'],
    ['0#" "##" "##" "##" "##', '0 5 01 12 34', '09 02 10 12 34'],
    ['\\(000\\)\\ 000\\-0000', '(000) 501-1234', '(090) 210-1234'],
    ['"SKU-"00000000', 'SKU-05011234', 'SKU-902101234'],
    ['[Blue]000000000_);@', '005011234', '902101234'],
    // With its spaces, the second would be taken for a number with thousands separators.
    ['000\\ 000\\ 000', '005011234', '902101234'],
  ])('in the format %s are codes', async (z, ...codes) => {
    const rows = [['code'], [{ t: 'n', v: 5011234, z }], [{ t: 'n', v: 902101234, z }]];
    expect((await read(workbookOf({ S: rows }))).rows.flat().map(String)).toEqual(codes);
  });

  it.each(['"$"000', '000" kg"', '0\\.0000"万"', '0\\.000', '#\\ ##0', '0,000', '[$€-407]000', '000.00', '0" / "00'])(
    'in the format %s are quantities',
    async (z) => {
      expect((await read(workbookOf({ S: [['n'], [{ t: 'n', v: 42, z }]] }))).rows).toEqual([[42]]);
    },
  );

  it('in the format of a code are numbers where a model or `types` asks for that', async () => {
    const book = workbookOf({ S: [['zip'], [{ t: 'n', v: 5011234, z: '00000-0000' }]] });
    expect((await read(book, { types: { zip: 'integer' } })).rows).toEqual([[5011234]]);
    expect((await read(book, {}, { expected: [{ name: 'zip', type: 'integer' }] })).rows).toEqual([[5011234]]);
  });

  it('of a web page that is named .xls keep their text', async () => {
    const page = '<html><table><tr><td>id</td><td>n</td></tr><tr><td>007</td><td>1,200.5</td></tr></table></html>';
    expect((await read(page, { name: 'export.xls' })).rows).toEqual([['007', 1200.5]]);
  });

  it('keep a long id, a Chinese built-in date, a duration and a formula with a saved result', async () => {
    const cells = [111, { t: 'n', v: 45000, z: 'm/d/yy' }, { t: 'n', v: 1.5, z: '[h]:mm' }, { t: 'n', v: 0, f: '1-1' }];
    const book = edited(workbookOf({ S: [['id', 'day', 'took', 'sum'], cells] }), {
      'worksheets/sheet1': (xml) => xml.replace('>111<', '>9007199254740993123<'),
      styles: (xml) => xml.replace('numFmtId="14"', 'numFmtId="31"'),
    });
    await read(book);
    expect(await asTexts()).toEqual([['9007199254740993123', '2023-03-15', '36:00:00', '0']]);
  });

  it('keep the whole of a text that is partly formatted', async () => {
    const runs = '<c r="A2" t="inlineStr"><is><t>high </t><r><rPr><b/></rPr><t>risk</t></r></is></c>';
    const book = edited(workbookOf({ S: [['grade'], [1]] }), {
      'worksheets/sheet1': (xml) => xml.replace(/<c r="A2".*?<\/c>/, runs),
    });
    expect((await read(book)).rows).toEqual([['high risk']]);
  });

  it.each(['openpyxl', 'xlsxwriter'])(
    'with formulas that %s did not work out are blank, with a warning',
    async (by) => {
      const { rows, counts, journal } = await readPath(fixture(`formulas-${by}.xlsx`));
      expect(rows).toEqual([
        [3, null, 0.5],
        [4, null, null],
      ]);
      expect(counts).toEqual([
        '2 formulas with no saved result read as blank in square',
        expect.stringMatching(/^1 .* share$/),
      ]);
      expect(journal.raised).toEqual([finding('data.unsaved-formulas', 'Open and save')]);
    },
  );

  it('with a time of day suit a model that learned them as timestamps', async () => {
    const { rows } = await readPath(fixture('cells.xls'), {}, { expected: [{ name: 'clock', type: 'timestamp' }] });
    expect(rows[0][3]).toBe('1899-12-30T08:30:00');
  });

  it('shown as percentages take the scale that a model learned', async () => {
    const book = workbookOf({
      S: [
        ['k', 'rate'],
        ['a', { t: 'n', v: 0.3, z: '0%' }],
        ['b', { t: 'n', v: 0.5, z: '0%' }],
        ['c', 0.1],
      ],
    });
    const rates = async (expected) => (await read(book, {}, { expected })).rows.map((row) => row[1]);
    expect(await rates()).toEqual([30, 50, 10]);
    expect(await rates([{ name: 'rate', type: 'number', format: '1,234.5%' }])).toEqual([30, 50, 10]);
    expect(await rates([{ name: 'rate', type: 'number' }])).toEqual([0.3, 0.5, 0.1]);
    fc.assert(
      fc.property(fc.integer({ min: -1e6, max: 1e6 }), (n) => timesHundred(n / 1e4) === n / 100),
      { seed: 1 },
    );
  });
});

describe('sheets', () => {
  it('with merged cells give each row its value, and each column its heading', async () => {
    const rows = [
      ['Sales'],
      ['shop', 'web', null, 'store'],
      [null, 'Q1', 'Q2', 'Q1', 'Q2'],
      ['a', 1, 2, 3, 4],
      [null, 5, 6, 7, 8],
    ];
    const found = await read(workbookOf({ S: rows }, { merges: ['A1:E1', 'A2:A3', 'B2:C2', 'D2:E2', 'A4:A9'] }));
    expect(found.names).toEqual(['shop', 'web Q1', 'web Q2', 'store Q1', 'store Q2']);
    expect(found.rows).toEqual([
      ['a', 1, 2, 3, 4],
      ['a', 5, 6, 7, 8],
    ]);
    expect(found.journal.raised).toEqual([finding('data.merged-cells', 'column shop', { columns: ['shop'] })]);
  });

  it('are read whatever size they state, and a hidden one when it is named', async () => {
    const book = edited(
      workbookOf({
        S: [
          ['a', 'b'],
          [1, 2],
          [3, 4],
        ],
      }),
      {
        'worksheets/sheet1': (xml) => xml.replace('A1:B3', 'A1:A1'),
      },
    );
    expect((await read(book)).rows).toEqual([
      [1, 2],
      [3, 4],
    ]);
    expect((await readPath(fixture('cells-iso-behind-other-sheets.xlsx'), { sheet: 'old' })).rows).toEqual([[1, 2]]);
  });

  it('that are cut short are refused', async () => {
    const book = edited(workbookOf({ S: [['a'], [1], [2]] }), {
      'worksheets/sheet1': (xml) => xml.split('<row r="3"')[0],
    });
    expect((await failure(read(book))).message).toContain('cut short');
  });

  it('are listed when a column is missing', async () => {
    const dir = scratch({
      'a.xlsx': workbookOf({
        Notes: [
          ['by', 'on'],
          ['x', 'z'],
        ],
        Loans: [
          ['x', 'y'],
          [1, 2],
        ],
      }),
    });
    const config = { task: 'regression', data: { t: join(dir, 'a.xlsx') }, label: 'y', model: 'linear-regression' };
    expect((await failure(runExperiment(config, { dir }))).hint).toContain('Notes, Loans. Assay reads "Notes"');
  });
});
