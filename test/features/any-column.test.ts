import { DuckDBInstance } from '@duckdb/node-api';
import { describe, expect, it } from 'vitest';
import { SILENT } from '../../src/core/context.js';
import { quoteValue } from '../../src/core/sql.js';
import { sourcesThrough } from '../../src/core/stage/operations.js';
import { cellAt, tableOf, toRows } from '../../src/core/table/table.js';
import { double } from '../../src/export/sql/expressions.js';
import { compileColumns } from '../../src/export/sql/features.js';
import { Query } from '../../src/export/sql/query.js';
import { countEncoder } from '../../src/features/count-encoder.js';
import { dateParts } from '../../src/features/date-parts.js';
import { targetEncoder } from '../../src/features/target-encoder.js';
import { text } from '../../src/features/text.js';
import { createRandom } from '../../src/numeric/random.js';
import { table, testContext } from '../support/index.js';

const amounts = (values) => ({ task: 'regression', values: Float64Array.from(values) });

/** The stage's rows for `later`, once DuckDB has given the same. */
async function applied(stage, given, training, later = training.features) {
  const state = await stage.fit(
    { target: { task: 'clustering' }, ...training },
    stage.options.parse(given),
    testContext(),
  );
  const result = stage.load(state)(later, SILENT);
  const literal = (column, row) => {
    if (column.kind === 'text') return `CAST(${quoteValue(cellAt(column, row), 'duckdb')} AS STRING)`;
    return Number.isNaN(column.values[row]) ? 'NULL' : double(column.values[row]);
  };
  const names = later.columns.map((_, at) => `c${at}`);
  const values = Array.from(
    { length: later.rowCount },
    (_, row) => `(${later.columns.map((one) => literal(one, row))})`,
  );
  const query = new Query('duckdb', `(VALUES ${values}) AS given(${names})`);
  const read = query.step('read', names).map((sql, at) => ({ ...later.columns[at], sql }));
  const { columns } = compileColumns(stage.operations(state), stage.type, read, query);
  const database = await DuckDBInstance.create(':memory:', { threads: '1' });
  const connection = await database.connect();
  const found = (await connection.runAndReadAll(query.select(columns.map(({ sql }) => sql)))).getRowsJS();
  connection.closeSync();
  database.closeSync();
  const rows = toRows(result);
  expect(found.map((cells) => Object.fromEntries(cells.map((cell, at) => [columns[at].name, cell])))).toEqual(rows);
  return { rows, state };
}

describe('date-parts', () => {
  const times = (name, texts, kind = 'timestamp') => ({
    kind,
    name,
    values: Float64Array.from(texts, (one) => Date.parse(`${one}Z`)),
  });

  it('gives the calendar, also on a leap day and before 1970, and keeps a blank blank', async () => {
    const features = tableOf([times('t', ['2024-02-29T18:45', '1969-12-28T23:59', '2000-12-31T00:00', 'blank'])]);
    const parts = ['days', 'year', 'month', 'day', 'weekday', 'dayOfYear', 'hour', 'minute'];
    const { rows } = await applied(dateParts, { parts }, { features });
    expect(rows.map(Object.values)).toEqual([
      [19782.78125, 2024, 2, 29, 4, 60, 18, 45],
      [expect.closeTo(-3 - 1 / 1440, 9), 1969, 12, 28, 7, 362, 23, 59],
      [11322, 2000, 12, 31, 7, 366, 0, 0],
      parts.map(() => null),
    ]);
  });

  it('adds the gap between two dates, and leaves out parts that never vary', async () => {
    const features = tableOf([
      times('booked', ['2024-01-01T00:00', '2024-02-01T00:00'], 'date'),
      times('arrived', ['2024-01-11T00:00', 'blank'], 'date'),
    ]);
    const { rows, state } = await applied(dateParts, {}, { features });
    expect(rows[0]).toEqual({
      'booked: days': 19723,
      'booked: month': 1,
      'booked: weekday': 1,
      'arrived: days': 19733,
      'arrived - booked': 10,
    });
    expect(rows[1]['arrived - booked']).toBeNull();
    expect(sourcesThrough(dateParts.operations(state), ['arrived - booked'])).toEqual(['arrived', 'booked']);
  });

  it('refuses a column that holds no dates', () => {
    expect(() => dateParts.plan([{ name: 'a', kind: 'text' }], { columns: ['a'] })).toThrow(
      /"a" holds text values, not dates/,
    );
  });
});

describe('the encoders', () => {
  const features = table({ shop: ['a', 'a', 'a', 'b', null], size: ['s', 's', 'l', 'l', 'l'] });
  const later = table({ shop: ['a', 'b', null, 'new'], size: ['s', 's', 'l', 'l'] });
  const target = amounts([1, 2, 3, 10, 4]);

  it('smooths each mean toward the overall one, which an unseen value or combination gets', async () => {
    const given = { columns: ['shop'], pairs: [['shop', 'size']], smoothing: 2 };
    const { rows } = await applied(targetEncoder, given, { features, target }, later);
    expect(rows.map((row) => row.shop)).toEqual([(6 + 8) / 5, (10 + 8) / 3, (4 + 8) / 3, 4]);
    expect(rows.map((row) => row['shop × size: mean'])).toEqual([(3 + 8) / 4, 4, (4 + 8) / 3, 4]);
  });

  it('gives the share of each of three classes', async () => {
    const classes = { task: 'classification', classes: ['x', 'y', 'z'], values: Float64Array.of(0, 0, 1, 2, 2) };
    const { rows } = await applied(
      targetEncoder,
      { columns: ['shop'], smoothing: 0 },
      { features, target: classes },
      later,
    );
    expect(rows[0]).toEqual({ 'shop: x': 2 / 3, 'shop: y': 1 / 3, 'shop: z': 0, size: 's' });
  });

  it('counts rows, beside the column if asked, and only for the commonest values if asked', async () => {
    const kept = await applied(countEncoder, { columns: ['shop'], keep: true }, { features }, later);
    expect(kept.rows.map((row) => [row.shop, row['shop: count']])).toEqual([
      ['a', 3],
      ['b', 1],
      [null, 1],
      ['new', 0],
    ]);
    const few = await applied(countEncoder, { maxCategories: 1 }, { features }, later);
    expect(few.rows.map((row) => row.shop)).toEqual([3, 0, 1, 0]);
  });
});

describe('text', () => {
  const random = createRandom(1, 'words');
  const pick = (list) => list[random.below(list.length)];
  const labels = Array.from({ length: 300 }, () => random.below(2));
  const training = (write) => ({ features: table({ note: labels.map(write) }), target: amounts(labels) });

  it('finds the telling word whatever its case and punctuation, and not inside another', async () => {
    const filler = () => pick(['parcel', 'arrived', 'monday', 'box', 'courier', 'shoes', 'blue', 'size']);
    const data = training((bad) => `${filler()} ${filler()} ${bad ? 'torn' : filler()} ${filler()}`);
    const later = table({ note: ['It came TORN!', "it's\ttorn", 'ｔｏｒｎ', 'attorney', '', null] });
    const { rows } = await applied(text, { maxTerms: 1 }, data, later);
    expect(rows).toEqual([1, 1, 1, 0, 0, 0].map((has) => ({ 'note has torn': has })));
  });

  it('finds words in Chinese, which has no spaces', async () => {
    const filler = () => pick(['包装', '很快', '收到', '颜色', '退步', '货物', '尺码', '客服']);
    const data = training((bad) => `${filler()}${filler()}${bad ? '退货' : filler()}${filler()}`);
    const { rows } = await applied(text, { maxTerms: 1 }, data, table({ note: ['😀我要退货。', '退步的货物'] }));
    expect(rows).toEqual([{ 'note has *退货*': 1 }, { 'note has *退货*': 0 }]);
  });

  it('chooses alike for any labels that the words tell nothing of', async () => {
    const data = training(() => Array.from({ length: 6 }, () => `w${random.below(60)}`).join(' '));
    const terms = async (target) =>
      (await text.fit({ ...data, target }, text.options.parse({ maxTerms: 20 }), testContext())).columns[0].terms;
    const [first, second] = [await terms(data.target), await terms(amounts(labels.toReversed()))];
    expect(first.filter((term) => second.includes(term)).length).toBeGreaterThanOrEqual(18);
  });
});
