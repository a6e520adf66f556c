import { expect, it } from 'vitest';
import { defineEstimator } from '../../../src/core/stage/estimator.js';
import { gbt } from '../../../src/estimators/trees/boosting/gbt.js';
import { RowsInMemory } from '../../../src/experiment/rows-in-memory.js';
import { table, testContext } from '../../support/index.js';

const x = Array.from({ length: 40 }, (_, row) => row);
const data = { features: table({ x }), target: { task: 'regression', values: Float64Array.from(x) } };
const options = gbt.options.parse({ maxIter: 3 });

/** The rounds that a run gets from the stage when it has a validation set; undefined if it falls back on `fit`. */
async function roundsOf(stage) {
  const rows = new RowsInMemory(data);
  return (await rows.fitEstimator({ stage, options }, testContext(), { rows, isRebalanced: false })).rounds;
}

async function own() {
  return { state: {}, rounds: this.ownRounds };
}
const bare = { kind: 'estimator', type: 'own', fit: () => ({}), ownRounds: 77 };

it.each(['fitWithValidation', 'fitWatching'])('a plug-in may give, replace or remove %s', async (name) => {
  const { [name]: _, ...without } = gbt;
  for (const define of [defineEstimator, (stage) => stage]) {
    expect(await roundsOf(define(bare))).toBeUndefined();
    expect(await roundsOf(define({ ...bare, [name]: own }))).toBe(77);
    expect(await roundsOf(define({ ...bare, [name]: gbt[name] }))).toBe(3);
    expect(await roundsOf(define({ ...gbt, type: 'own' }))).toBe(3);
    expect(await roundsOf(define({ ...gbt, ...bare, [name]: own }))).toBe(77);
    expect(await roundsOf(define({ ...gbt, [name]: undefined }))).toBeUndefined();
    expect(await roundsOf(define(without))).toBeUndefined();
  }
});

it('a program may call a built-in stage by the older name', async () => {
  const fitted = await gbt.fitWatching(data, data, options, testContext());
  expect(fitted.rounds).toBe(3);
  expect(fitted.state).toEqual((await gbt.fitWithValidation(data, data, options, testContext())).state);
});
