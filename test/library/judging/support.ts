import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runExperiment } from '../../../src/index.js';
import { createRandom } from '../../../src/numeric/random.js';

/** Generated loans, numbered from `first`. Another seed gives other loans. */
export function loans(count, seed = 1, first = 1) {
  const { next } = createRandom(seed, 'loans');
  const amount = (size) => Math.round(next() * size * 100) / 100;
  return Array.from({ length: count }, (_, at) => {
    const [debt, income, age, balance] = [amount(50), amount(900), 20 + Math.floor(next() * 50), amount(5000)];
    const risk = 1 / (1 + Math.exp(2 - debt / 10 + income / 600));
    const [region, days] = [next() < 0.5 ? 'north' : 'south', next() < risk ? 45 : 0];
    return {
      id: first + at,
      debt,
      income,
      age,
      balance,
      region,
      days,
      late: days > 30 ? 1 : 0,
      loss: debt + amount(9),
    };
  });
}

export const without = (rows, ...names) =>
  rows.map((row) => Object.fromEntries(Object.entries(row).filter(([name]) => !names.includes(name))));

export function writeCsv(dir, name, rows) {
  const lines = [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells.join(',')}\n`);
  writeFileSync(join(dir, name), lines.join(''));
  return join(dir, name);
}

/** Trains on a file, or on rows from memory. */
export async function train(dir, data, keys = {}) {
  const config = {
    ...{ name: 'loans', task: 'classification', label: 'late', id: 'id', ignore: ['days', 'loss'] },
    ...{ model: 'logistic-regression', data: { loans: Array.isArray(data) ? { rows: data } : data }, ...keys },
  };
  return (await runExperiment(config, { dir })).runs[0];
}

export const messageOf = ({ findings }, wanted) => findings.find(({ code }) => code === wanted)?.message;
export const countOf = ({ counts }, what) => counts.find((count) => count.what.includes(what))?.count;
