import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { describe, expect, it } from 'vitest';
import { runExperiment } from '../../src/index.js';
import { assay, scratch } from '../support/index.js';

const ORDERS = 'id,amount\n1,10\n2,20\n3,70\n';
const TOTAL = [{ type: 'aggregate', measures: { total: { sum: 'amount' } } }];
const copy = (name, from, to) => ({ name, task: 'query', data: { from }, outputs: [{ table: 'result', ...to }] });
const total = (from) => ({ name: 'total', task: 'query', data: { from }, prep: TOTAL });

/** The total that the first experiment finds, and the codes of what the command itself says. */
async function totalOf(dir, experiments) {
  const codes = [];
  const { runs } = await runExperiment(experiments, { dir, threads: 1, onFinding: ({ code }) => codes.push(code) });
  expect(runs.map(({ experiment }) => experiment)).toEqual(experiments.map(({ name }) => name));
  return { total: (await runs.find(({ experiment }) => experiment === 'total').table('result'))[0].total, codes };
}

describe('several experiments in one command', () => {
  it('run after those whose outputs they read, and say so', () => {
    const cwd = scratch({
      'orders.csv': ORDERS,
      'clean.csv': 'id,amount\n1,10\n',
      'sum.json': JSON.stringify(total('clean.csv')),
      'tidy.json': JSON.stringify(copy('tidy', 'orders.csv', { path: 'clean.csv' })),
    });
    const { stdout, stderr } = assay(['run', 'sum.json', 'tidy.json', '--json'], { cwd });
    const { runs } = JSON.parse(stdout);
    expect(runs.map(({ experiment }) => experiment)).toEqual(['total', 'tidy']);
    expect(readFileSync(runs[0].outputs.result, 'utf8')).toContain('total\n100\n');
    expect(stderr).toContain('tidy.json runs before sum.json');
  });

  it("count a file that a user's SQL reads", async () => {
    const dir = scratch({ 'orders.csv': ORDERS, 'clean.csv': 'id,amount\n1,10\n' });
    const [orders, clean] = ['orders.csv', 'clean.csv'].map((name) => join(dir, name));
    const prep = [{ type: 'sql', query: `select * from read_csv('${clean}')` }, ...TOTAL];
    const found = await totalOf(dir, [{ ...total(orders), prep }, copy('tidy', orders, { path: clean })]);
    expect(found).toEqual({ total: 100, codes: ['run.reordered'] });
  });

  it.each([
    ['a folder', 'out'],
    ['a glob', 'out/part-*.csv'],
    ['a link to the folder', 'linked/part-2.csv'],
  ])('follow a chain of new files into %s', async (kind, source) => {
    const dir = scratch({ 'orders.csv': ORDERS, 'out/part-1.csv': 'id,amount\n9,5\n' });
    symlinkSync(join(dir, 'out'), join(dir, 'linked'), 'junction');
    const [orders, middle, last] = ['orders.csv', 'middle.csv', 'out/part-2.csv'].map((name) => join(dir, name));
    const chain = [total(join(dir, source)), copy('b', middle, { path: last }), copy('a', orders, { path: middle })];
    expect((await totalOf(dir, chain)).total).toBe(kind.includes('link') ? 100 : 105);
  });

  it('keep their order, and say nothing, where none reads a later one', async () => {
    const dir = scratch({ 'orders.csv': ORDERS });
    const orders = join(dir, 'orders.csv');
    const result = await totalOf(dir, [total(orders), copy('a', orders, { path: join(dir, 'orders.csv.old.csv') })]);
    expect(result).toEqual({ total: 100, codes: [] });
  });

  it.each([
    ['a view', { table: 'recent' }],
    ['a query', { query: 'SELECT amount FROM Clean' }],
  ])('follow a table of a database through %s', async (_, source) => {
    const dir = scratch({ 'orders.csv': ORDERS });
    const database = new Database(join(dir, 'shop.db'));
    database.exec('CREATE TABLE clean (id INTEGER, amount INTEGER); CREATE VIEW recent AS SELECT * FROM clean');
    database.close();
    const url = `sqlite:${join(dir, 'shop.db')}`;
    const fill = copy('a', join(dir, 'orders.csv'), { url, into: 'clean', mode: 'append' });
    expect(await totalOf(dir, [total({ url, ...source }), fill])).toEqual({ total: 100, codes: ['run.reordered'] });
  });

  it('follow a table that does not exist yet, and let two of them update it in turn', async () => {
    const dir = scratch({ 'orders.csv': ORDERS });
    const url = `sqlite:${join(dir, 'shop.db')}`;
    const update = (name, amount) => ({
      ...copy(name, { url, table: 'clean' }, { url, into: 'clean', mode: 'upsert', key: 'id' }),
      prep: [{ type: 'derive', columns: { amount } }],
    });
    const make = copy('make', join(dir, 'orders.csv'), { url, into: 'clean', key: 'id' });
    const chain = [total({ url, table: 'clean' }), update('add', 'amount + 1'), update('double', 'amount * 2'), make];
    expect((await totalOf(dir, chain)).total).toBe(206);
  });

  it('are refused before any runs, if they read each other', async () => {
    const dir = scratch({ 'a.csv': ORDERS });
    const url = `sqlite:${join(dir, 'shop.db')}`;
    const circle = [
      copy('a', join(dir, 'a.csv'), { url, into: 't' }),
      copy('b', { url, table: 't' }, { path: join(dir, 'a.csv') }),
    ];
    await expect(runExperiment(circle, { dir })).rejects.toThrow(
      /No order suits.*"a" reads .*a\.csv, which "b" writes/,
    );
    expect(existsSync(join(dir, 'shop.db'))).toBe(false);
  });

  it('read the version of a file that was written just before them, or are refused', async () => {
    const dir = scratch({ 'orders.csv': ORDERS });
    writeFileSync(join(dir, 'few.csv'), 'id,amount\n1,1\n');
    const path = join(dir, 'clean.csv');
    const [all, few] = [copy('all', join(dir, 'orders.csv'), { path }), copy('few', join(dir, 'few.csv'), { path })];
    expect((await totalOf(dir, [all, total(path), few])).total).toBe(100);
    await expect(runExperiment([total(path), all, few], { dir })).rejects.toThrow(/"all".*"few" each replace/);
  });
});
