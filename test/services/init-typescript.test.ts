// What `assay init --format ts` writes, for each task, on generated data with plain and with awkward column names.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { readExperiment } from '../../src/experiment/file.js';
import { runExperiment } from '../../src/index.js';
import { initExperiment } from '../../src/init/index.js';
import { compile, consumerProject, writeFiles } from '../support/consumer-project.js';
import { randomOrders } from '../support/events.js';
import { assay, testContext } from '../support/index.js';
import { applicants } from '../support/rows.js';

const day = (index) => new Date(Date.UTC(2024, 0, 1 + index)).toISOString().slice(0, 10);
const people = applicants(240).map((row) => ({
  ...row,
  late: row.late === 'yes' ? "it's\n\\late\u2028" : '"fine"',
  on: day(row.id),
  same: 1,
  leak: Number(row.late === 'yes'),
}));
const sales = applicants(240).map(({ noise, debt }, at) => ({
  day: day(at >> 1),
  store: `s${at % 2}`,
  sales: 100 + noise,
  price: debt,
}));
const orders = randomOrders(4, { days: 250 });
const ORDER_COLUMNS = { customer: 'customer', time: 'at', amount: 'amount' };

/** The table, and the flags that name its columns. */
const CASES = {
  classification: ['classification', people, { label: 'late' }],
  regression: ['regression', people, { label: 'loss' }],
  forecast: ['forecast', sales, { label: 'sales', time: 'day' }],
  totals: ['forecast', orders, { label: 'amount', time: 'at' }],
  ...Object.fromEntries(
    ['rfm', 'repeat-purchase', 'churn', 'spend'].map((task) => [task, [task, orders, ORDER_COLUMNS]]),
  ),
};
const NAMINGS = {
  plain: (name) => name,
  awkward: (name) => `${name} 'a' "b" \\c */ \`\${d}\` # e\nthrow 1 \u2028throw 2`,
};

/** Reading turns a line break in a column's name into a space. One in a class, as in `late`, stays. */
const asRead = (name) => name.replace('\n', ' ');

let dir;
beforeAll(() => {
  dir = consumerProject();
});
afterAll(() => rmSync(dir, { recursive: true, force: true }));

const csvLine = (cells) => cells.map((cell) => `"${String(cell).replaceAll('"', '""')}"`).join(',');
const commentCount = (text, mark) => text.split('\n').filter((line) => mark.test(line)).length;

describe.each(Object.entries(NAMINGS))('with %s names', (naming, named) => {
  it.each(Object.entries(CASES))(
    '%s is the experiment of the YAML, compiles and runs',
    async (name, [task, rows, columns]) => {
      const stem = `${naming}-${name}`;
      const lines = [Object.keys(rows[0]).map(named), ...rows.map(Object.values)].map(csvLine);
      writeFiles(dir, { [`${stem}.csv`]: lines.join('\n') });
      const { label, ...flags } = Object.fromEntries(
        Object.entries(columns).map(([flag, column]) => [flag, asRead(named(column))]),
      );
      const init = (extension) =>
        initExperiment(
          { path: join(dir, `${stem}.csv`) },
          { task, ...flags, label: label && [label], output: join(dir, `${stem}.${extension}`) },
          testContext(),
        );
      const [yaml, typescript] = [await init('yaml'), await init('ts')];
      expect((await readExperiment(typescript.file)).config).toEqual((await readExperiment(yaml.file)).config);
      // The YAML also has the line that names the schema.
      if (naming === 'plain')
        expect(commentCount(typescript.text, /\/\/ (?![\]}],)/)).toBe(commentCount(yaml.text, /# /) - 1);
      expect(compile(dir, [`${stem}.ts`])).toEqual([]);
      const { runs, failures } = await runExperiment(typescript.file, { dir, threads: 1 });
      expect([runs.length > 0, failures]).toEqual([true, []]);
    },
  );
});

it('takes the format from the flag or from the name, and refuses two that disagree', () => {
  writeFiles(dir, { 'a.csv': 'x,y\n1,1\n2,0\n1,0\n2,1\n3,1\n' });
  const init = (...flags) => assay(['init', 'a.csv', '--label', 'y', ...flags], { cwd: dir });
  expect(init('--format', 'ts').stdout).toMatch(/^\/\/ Compares.*Next: .*assay run a\.ts/s);
  expect(init('-o', 'b.mts').status).toBe(0);
  expect(readFileSync(join(dir, 'b.mts'), 'utf8')).toBe(readFileSync(join(dir, 'a.ts'), 'utf8'));
  expect(init('--format', 'ts', '-o', 'c.yaml')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('c.yaml'),
  });
});

it('ships an experiment that compiles', () => {
  const source = readFileSync(new URL('../../experiments/loans/loan-default-typed.ts', import.meta.url), 'utf8');
  writeFiles(dir, { 'shipped.ts': source });
  expect(compile(dir, ['shipped.ts'])).toEqual([]);
});
