import { readFileSync } from 'node:fs';
import { createRandom } from '../../src/numeric/random.js';

/** Generated loans. `bySize` is how much the log-odds rise with the logarithm of the exposure. */
export function loans(count, { seed = 1, bySize = 0, level = -1.5 } = {}) {
  const random = createRandom(seed, 'loans');
  return Array.from({ length: count }, (_, id) => {
    const [debt, size] = [random.normal(), random.normal()];
    const exposure = Math.round(1000 * Math.exp(size));
    const bad = Number(random.next() < 1 / (1 + Math.exp(-level - debt - bySize * size)));
    const margin = Math.round(exposure * (0.1 + 0.4 * random.next()));
    const bureau = 20 * Math.round(30 - debt + random.normal());
    return { id, debt, exposure, margin, bureau, channel: id % 3 ? 'web' : 'branch', bad };
  });
}

export const BY_ROW = { cost: { falsePositive: 'margin', falseNegative: 'exposure' } };

export const lending = (rows, changes = {}) => ({
  ...{ name: 'lending', task: 'classification', data: { loans: { rows } }, label: 'bad', id: ['id'] },
  ignore: ['exposure', 'margin', 'bureau', 'channel'],
  model: 'logistic-regression',
  ...changes,
});

/** The words of a run's report, without its markup. */
export const reportText = ({ report }) =>
  readFileSync(report, 'utf8')
    .replace(/<(style|script)[\s\S]*?<\/\1>/g, '')
    .replace(/<\/(td|th|li|p)>/g, ' ')
    .replace(/<[^>]*>/g, '')
    .replaceAll('&quot;', '"')
    .replaceAll('&#39;', "'");

export const conclusionOf = ({ report }) => /<div class="conclusion">.*?<\/div>/s.exec(readFileSync(report, 'utf8'))[0];

/** A book whose probabilities are true, with log-normal amounts of this spread. */
export function simulatedBook(random, count, spread, { level = -2, bySize = 0 } = {}) {
  const sizes = Float64Array.from({ length: count }, () => random.normal());
  const logOdds = sizes.map(() => level + random.normal());
  const chance = (value) => 1 / (1 + Math.exp(-value));
  const risk = logOdds.map(chance);
  const ones = sizes.map(() => 1);
  const truth = logOdds.map((value, row) => Number(random.next() < chance(value + bySize * sizes[row])));
  const scores = [risk.map((p) => 1 - p), risk];
  const book = { truth, predicted: risk.map((p) => Number(p > 0.2)), scores, weights: ones, copies: ones };
  return { book, amounts: sizes.map((size) => 1000 * Math.exp(spread * size)) };
}
