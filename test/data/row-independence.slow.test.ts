import { describe, expect, test } from 'vitest';
import { AssayError } from '../../src/core/errors.js';
import { fit } from '../../src/index.js';
import { createRandom } from '../../src/numeric/random.js';
import { useReader } from './support.js';

const { read } = useReader();
const count = (length, at) => Array.from({ length }, (_, index) => at(index));
const two = (number) => String(number).padStart(2, '0');
const csv = (header, rows) => `${header}\n${rows.join('\n')}\n`;

describe('a row is read alike, alone and among any other rows, or it is refused', () => {
  const outcome = (promise) =>
    promise.catch((error) => {
      if (!(error instanceof AssayError)) throw error;
    });

  /** `answer` gives one result for each of some values. */
  async function check(values, answer, trials) {
    const random = createRandom(1, `${values}`);
    const alone = new Map();
    for (const value of values) alone.set(value, (await outcome(answer([value])))?.[0]);
    let compared = 0;
    for (let trial = 0; trial < trials; trial++) {
      const batch = count(2 + random.below(2), () => values[random.below(values.length)]);
      const together = await outcome(answer(batch));
      for (const [at, value] of together ? batch.entries() : []) {
        expect(together[at], `${value} among ${batch.join(' ')}`).toEqual(alone.get(value));
        compared++;
      }
    }
    expect(compared).toBeGreaterThan(trials / 4);
    return alone;
  }

  const AMOUNTS = ['1,250', '1.250', '1,5', '2.5', '1.234,5', '1,234.5', '7', '$3'];
  const DATES = ['03/04/2020', '25/04/2020', '04/25/2020', '2020-04-05', '05/05/2020', '06.07.2020'];
  const predictor = (model) => async (values) =>
    (await model.predict(values.map((x) => ({ x })))).map(({ prediction }) => Math.round(prediction * 1000) / 1000 + 0);
  const linear = { task: 'regression', label: 'y', model: 'linear-regression' };

  test.each([
    ['points', (at) => at + 0.5],
    ['commas', (at) => `${at},5`],
  ])('for amounts in a request, after training on %s', async (_, spell) => {
    const model = await fit(
      count(30, (at) => ({ x: spell(at), y: at + 0.5 })),
      { ...linear, types: { x: 'number' } },
    );
    await check([...AMOUNTS, 1.125, 4], predictor(model), 150);
  });

  test.each([
    ['days first', (at) => `${at + 1}/01/2020`, DATES, 3],
    [
      'ISO days',
      (at) => `2020-01-${two(at + 1)}`,
      [...DATES, '2020-01-15T00:00:00+08:00', '2020-01-15T09:00:00+08:00'],
      undefined,
    ],
  ])('for dates in a request, after training on %s', async (_, spell, values, first) => {
    const prep = [{ type: 'derive', columns: { part: { time: 'x', part: 'day' } } }];
    const rows = count(30, (at) => ({ x: spell(at), y: at + 1 }));
    const model = await fit(rows, { ...linear, prep, ignore: ['x'], types: { x: 'date' } });
    expect((await check(values, predictor(model), 60)).get('03/04/2020')).toBe(first);
  });

  test.each([
    [
      (at) => 1_404_010_000 + at * 10_000,
      [1_404_050_000, 1_404_061_200, 1_404_070_099, 1_712_000_000_000, 20_240_409],
      5,
    ],
    [
      (at) => 1_404_000_000 + at * 86_399,
      [1_404_050_000, 1_404_061_200, 1_404_070_099, 1_712_000_000_000, 20_240_409],
      29,
    ],
    [(at) => `${two(at + 1)}-01-99`, ['03-04-99', '25-04-99', '04-25-99', '1999-04-05'], 3],
  ])('for times that prep reads, case %#', async (spell, values, first) => {
    const prep = [{ type: 'derive', columns: { part: { time: 'x', part: 'day' }, y: 'part' } }];
    const rows = count(30, (at) => ({ x: spell(at) }));
    const model = await fit(rows, { ...linear, prep, ignore: ['x'] });
    expect((await check(values, predictor(model), 25)).get(values[0])).toBe(first);
  });

  test.each([
    [{ type: 'number', format: '1.234,5' }, ';', AMOUNTS],
    [{ type: 'number' }, ',', AMOUNTS],
    [{ type: 'date', format: 'dd/MM/yyyy' }, ',', DATES],
  ])('for a file, after training on %j', async (saved, delimiter, values) => {
    const known = { expected: [{ name: 'x', ...saved }], trainingDelimiter: delimiter };
    const answer = async (batch) =>
      (
        await read(
          csv(
            `x${delimiter}k`,
            batch.map((x) => `"${x}"${delimiter}a`),
          ),
          {},
          known,
        )
      ).rows.map(([x]) => x);
    await check(values, answer, 20);
  });
});
