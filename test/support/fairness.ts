import { groupingOf } from '../../src/metrics/fairness/groups.js';
import { createRandom } from '../../src/numeric/random.js';
import { table } from './index.js';

export function groupedRows(name, values, options = {}) {
  const [column] = table({ [name]: values }).columns;
  return groupingOf(column, { name, ...options }).apply(column);
}

/** Decisions for groups that are given as `{ name: [rows, approved] }`. */
export function decided(groups, options = {}) {
  const rows = Object.entries(groups).flatMap(([group, [count, approved]]) =>
    Array.from({ length: count }, (_, at) => ({
      group: group === 'blank' ? null : group,
      flag: Number(at >= approved),
    })),
  );
  const predicted = Float64Array.from(rows, ({ flag }) => flag);
  return {
    truth: predicted,
    predicted,
    protected: [
      groupedRows(
        'group',
        rows.map(({ group }) => group),
        options,
      ),
    ],
  };
}

/** Generated applicants. Women work `gap` standard deviations fewer `hours`, and fewer hours mean more risk. */
export function people(count, { seed = 1, gap = 1.5 } = {}) {
  const random = createRandom(seed, 'people');
  return Array.from({ length: count }, (_, id) => {
    const sex = random.next() < 0.45 ? 'female' : 'male';
    const hours = Math.round(100 * (random.normal() - (sex === 'female' ? gap : 0))) / 100;
    const debt = Math.round(100 * random.normal()) / 100;
    const bad = Number(random.next() < 1 / (1 + Math.exp(1.5 + hours - debt)));
    return { id, sex, age: 18 + random.below(60), hours, debt, bad };
  });
}

export const lending = (rows, changes = {}) => ({
  name: 'lending',
  task: 'classification',
  data: { people: { rows } },
  label: 'bad',
  id: ['id'],
  model: 'logistic-regression',
  threshold: 0.4,
  protected: { sex: { reference: 'male' }, age: { edges: [25, 62] } },
  ...changes,
});

/** The approval rate of women over that of men, by plain counting. Each prediction has the `id` of its row. */
export function ratioBySex(rows, predictions) {
  const rate = (sex) => {
    const own = predictions.filter(({ id }) => rows[id].sex === sex);
    return own.filter(({ prediction }) => Number(prediction) === 0).length / own.length;
  };
  return rate('female') / rate('male');
}
