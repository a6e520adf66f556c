import { createRandom } from '../../src/numeric/random.js';

/** Generated applicants: `late` follows from `debt` and `job`, `loss` from `debt`, and `noise` tells nothing. */
export function applicants(count, seed = 1) {
  const random = createRandom(seed, 'applicants');
  return Array.from({ length: count }, (_, index) => {
    const debt = Math.round(random.next() * 1000) / 10;
    const job = ['clerk', 'driver', '工人'][random.below(3)];
    const risk = 1 / (1 + Math.exp(-(debt - 70) / 12 - (job === 'driver' ? 1 : 0)));
    const late = random.next() < risk ? 'yes' : 'no';
    const loss = Math.round(200 + 30 * debt + 100 * random.next()) / 10;
    return { id: index + 1, debt, job, noise: Math.round(random.next() * 1e4) / 100, late, loss };
  });
}

/** For plain values only: nothing is quoted. */
export const toCsv = (rows) =>
  `${[Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => cells.join(',')).join('\n')}\n`;

export function fromCsv(text) {
  const [names, ...lines] = text
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const cell = (value) => (value === '' ? null : Number.isNaN(Number(value)) ? value : Number(value));
  return lines.map((cells) => Object.fromEntries(names.map((name, at) => [name, cell(cells[at])])));
}

/** A quick classification of `applicants`. */
export const lateness = (rows, changes = {}) => ({
  name: 'late',
  task: 'classification',
  data: { applicants: typeof rows === 'string' ? rows : { rows } },
  label: 'late',
  id: ['id'],
  ignore: ['loss'],
  model: { type: 'logistic-regression' },
  ...changes,
});

export const without = (rows, ...names) =>
  rows.map((row) => Object.fromEntries(Object.entries(row).filter(([name]) => !names.includes(name))));
