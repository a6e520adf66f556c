import { expect, it } from 'vitest';
import { gbt } from '../../../../src/estimators/trees/boosting/gbt.js';
import { createRandom } from '../../../../src/numeric/random.js';
import { testContext } from '../../../support/index.js';

/** Generated rows whose label is a step in x, plus a category's effect, plus noise. */
function rows(rowCount, seed) {
  const random = createRandom(seed, 'rows');
  const x = Float64Array.from({ length: rowCount }, () => random.below(20));
  const code = x.map(() => random.below(3));
  const values = x.map((value, row) => Number(value > 9) + (code[row] % 2) + random.normal());
  const columns = [
    { kind: 'number', name: 'x', values: x },
    { kind: 'number', name: 'code', values: code, categories: ['a', 'b', 'c'] },
  ];
  return { features: { rowCount, columns }, target: { task: 'regression', values } };
}

it('a fit that stopped early gives the model of any other round, before its best or beyond its last', async () => {
  const [train, validation] = [rows(200, 1), rows(100, 2)];
  const fit = (given) =>
    gbt.fitWithValidation(train, validation, gbt.options.parse({ stepSize: 0.3, ...given }), testContext());
  const [early, late] = [await fit({ patience: 2 }), await fit({ patience: 60 })];
  expect(early.rounds).toBeLessThan(30);
  for (const rounds of [40, 1, 35]) {
    const state = await early.afterRounds(rounds);
    expect(state.trees).toHaveLength(rounds);
    expect(state).toEqual(await late.afterRounds(rounds));
  }
  expect(await early.afterRounds(early.rounds)).toEqual(early.state);
});
