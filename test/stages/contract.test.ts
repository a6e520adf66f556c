// What every registered stage must do, whatever else it does.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { decode, encode } from '../../src/core/codec.js';
import { SILENT } from '../../src/core/context.js';
import { takeRows } from '../../src/core/table.js';
import { builtInStages } from '../../src/stages/built-in.js';
import { projectRoot, table, testContext } from '../support/index.js';
import { applicants } from '../support/rows.js';

const rows = applicants(150);
const column = (name) => rows.map((row) => row[name]);
const numbers = () =>
  table({ debt: column('debt').map((debt) => debt / 50), noise: column('noise').map((noise) => noise / 50) });
const mixed = () => table({ debt: column('debt'), job: column('job'), noise: column('noise').with(3, null) });
const TARGETS = {
  classification: () => ({
    task: 'classification',
    classes: ['no', 'yes'],
    values: Float64Array.from(column('late'), (late) => Number(late === 'yes')),
  }),
  regression: () => ({ task: 'regression', values: Float64Array.from(column('loss')) }),
  clustering: () => ({ task: 'clustering' }),
};
const OPTIONS = {
  'select-top-k': { k: 2 },
  mlp: { maxIter: 3 },
  'random-forest': { numTrees: 5 },
  'mljs-forest': { numTrees: 5 },
};
const optionsOf = (stage, task) =>
  stage.options.parse(task === 'clustering' && 'k' in stage.options.shape ? { k: 3 } : (OPTIONS[stage.type] ?? {}));
const some = Int32Array.of(17, 3, 149);
const named = (kind) => builtInStages.ofKind(kind).map((stage) => [stage.type, stage]);

/** Runs `work` twice, on one thread and on two, and checks that it agrees with itself and leaves its input alone. */
async function repeatably(makeInput, work) {
  const input = makeInput();
  const result = await work(input, testContext());
  expect(input).toEqual(makeInput());
  expect(await work(input, testContext({ threads: 2 }))).toEqual(result);
  return result;
}

describe.each(named('estimator'))('the estimator %s', (_, stage) => {
  it.each(stage.tasks)('is repeatable, and predicts alike after a reload and in any batch, for %s', async (task) => {
    const input = () => ({ features: numbers(), target: TARGETS[task]() });
    const state = await repeatably(input, (data, context) => stage.fit(data, optionsOf(stage, task), context));
    const whole = (await stage.load(state))(numbers());
    expect(whole).toHaveLength(task === 'classification' ? 2 : 1);
    expect(whole.every((values) => values.length === 150 && values.every(Number.isFinite))).toBe(true);
    const reloaded = await stage.load(decode(encode(state)));
    expect(reloaded(numbers())).toEqual(whole);
    expect(reloaded(takeRows(numbers(), some))).toEqual(
      whole.map((values) => Float64Array.from(some, (row) => values[row])),
    );
  });
});

it.each(named('feature'))(
  'the feature stage %s is repeatable, and alike after a reload and in any batch',
  async (_, stage) => {
    const input = () => ({ features: mixed(), target: TARGETS.classification() });
    const state = await repeatably(input, (data, context) => stage.fit(data, optionsOf(stage), context));
    const whole = await repeatably(mixed, (features) => stage.load(state)(features, SILENT));
    expect(whole.rowCount).toBe(150);
    expect(stage.load(decode(encode(state)))(takeRows(mixed(), some), SILENT)).toEqual(takeRows(whole, some));
  },
);

it.each(named('sampler'))('the sampler %s is repeatable, and balances the classes', async (_, stage) => {
  const input = () => ({ features: numbers(), target: TARGETS.classification() });
  const { target, weights } = await repeatably(input, (data, context) => stage.sample(data, optionsOf(stage), context));
  const weightOf = (k) =>
    target.values.reduce((total, value, row) => total + (value === k ? (weights?.[row] ?? 1) : 0), 0);
  expect(weightOf(1)).toBeCloseTo(weightOf(0), 9);
});

it.each(builtInStages.stages.map((stage) => [stage.type, stage]))(
  '%s explains its options, and refuses others',
  (_, stage) => {
    expect(stage.summary).toMatch(/\.$/);
    expect(stage.options.safeParse({ unheardOf: 1 }).error.issues.map(({ code }) => code)).toContain(
      'unrecognized_keys',
    );
  },
);

it('registers every stage that the source defines', () => {
  const files = readdirSync(join(projectRoot, 'src'), { recursive: true }).filter((file) => file.endsWith('.ts'));
  const source = files.map((file) => readFileSync(join(projectRoot, 'src', file), 'utf8')).join('\n');
  const defined = [...source.matchAll(/^export const \w+ = define\w+\(\{[^}]*?type: '([\w-]+)'/gm)].map(
    ([, type]) => type,
  );
  expect(defined.length).toBeGreaterThan(30);
  expect(builtInStages.stages.map(({ type }) => type)).toEqual(expect.arrayContaining(defined));
});
