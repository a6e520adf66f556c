// What every registered stage must do, whatever else it does.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { describe, expect, it } from 'vitest';
import { decode, encode } from '../../src/core/codec.js';
import { SILENT } from '../../src/core/context.js';
import { quoteValue } from '../../src/core/sql.js';
import { defineEstimator } from '../../src/core/stage/estimator.js';
import { defineFeature } from '../../src/core/stage/feature.js';
import { portable } from '../../src/core/stage/portable.js';
import { cellAt, takeRows } from '../../src/core/table/table.js';
import { compileScores } from '../../src/export/sql/estimators.js';
import { double } from '../../src/export/sql/expressions.js';
import { compileColumns } from '../../src/export/sql/features.js';
import { Query } from '../../src/export/sql/query.js';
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

const declaring = (kind, declares) => named(kind).filter(([, stage]) => declares(stage));
const withTasks = (stages) => stages.flatMap(([type, stage]) => stage.tasks.map((task) => [type, task, stage]));
const nearly = (value) =>
  JSON.parse(JSON.stringify(value), (_, item) => (typeof item === 'number' ? expect.closeTo(item, 9) : item));
const cellsOf = ({ rowCount, columns }) =>
  columns.map((one) => Array.from({ length: rowCount }, (_, row) => cellAt(one, row)));
const weights = Float64Array.from(rows, (_, row) => [1, 0, 3, 2][row % 4]);

/** Runs what `compile` makes of a table's columns in DuckDB, and gives one list for each value that it names. */
async function asSql(features, compile) {
  const names = features.columns.map((_, at) => `c${at}`);
  const literal = (cell) => (typeof cell === 'number' ? double(cell) : quoteValue(cell, 'duckdb'));
  const cells = cellsOf(features);
  const values = cells[0].map((_, row) => `(${[row, ...cells.map((list) => literal(list[row]))]})`);
  const query = new Query('duckdb', `(VALUES ${values}) AS given(place, ${names})`);
  const [place, ...read] = query.step('read', ['place', ...names]);
  const results = compile(
    features.columns.map(({ name, kind }, at) => ({ name, kind, sql: read[at] })),
    query,
  );
  const database = await DuckDBInstance.create(':memory:', { threads: '1' });
  const connection = await database.connect();
  try {
    return (await connection.runAndReadAll(`${query.select(results)} ORDER BY ${place}`)).getColumnsJS();
  } finally {
    connection.closeSync();
    database.closeSync();
  }
}

// A forest draws rows, so three equal rows are not drawn as one row of weight 3 is.
it.each(declaring('feature', ({ learn, type }) => learn && type !== 'select-top-k'))(
  '%s learns from a row of weight 3 as from three rows, and from no other weights',
  async (_, stage) => {
    const target = TARGETS.classification();
    const learned = (data) => stage.fit({ target, features: mixed(), ...data }, optionsOf(stage), testContext());
    const copies = Int32Array.from(rows.flatMap((_, row) => Array(weights[row]).fill(row)));
    expect(await learned({ weights, weightsAreCounts: true })).toEqual(
      nearly(
        await learned({
          features: takeRows(mixed(), copies),
          target: { ...target, values: Float64Array.from(copies, (row) => target.values[row]) },
        }),
      ),
    );
    expect(await learned({ weights })).toEqual(await learned({}));
  },
);

it.each(declaring('feature', (stage) => stage.operations))('%s gives the same in SQL', async (type, stage) => {
  const training = { features: mixed(), target: TARGETS.classification() };
  const state = await stage.fit(training, optionsOf(stage), testContext());
  const later = table({
    debt: [-1e6, 1e6, null, ...column('debt')],
    job: ['new', null, 'new', ...column('job')],
    noise: [null, 1e6, 0, ...column('noise')],
  });
  const found = await asSql(later, (columns, query) =>
    compileColumns(stage.operations(state), type, columns, query).columns.map(({ sql }) => sql),
  );
  expect(found).toEqual(nearly(cellsOf(stage.load(state)(later, SILENT))));
});

it.each(withTasks(declaring('estimator', (stage) => stage.operations)))(
  '%s gives the same in SQL, for %s',
  async (_, task, stage) => {
    const state = await stage.fit(
      { features: numbers(), target: TARGETS[task]() },
      optionsOf(stage, task),
      testContext(),
    );
    const found = await asSql(numbers(), (columns, query) =>
      compileScores(
        stage.operations(state),
        columns.map(({ sql }) => sql),
        query,
      ),
    );
    expect(found.at(-1)).toEqual(nearly([...(await stage.load(state))(numbers()).at(-1)]));
  },
);

it.each(withTasks(declaring('estimator', (stage) => stage.accepts?.blanks)))(
  '%s takes blanks, for %s',
  async (_, task, stage) => {
    const features = table({
      debt: column('debt').map((debt, row) => (row % 5 ? debt : null)),
      noise: column('noise'),
    });
    const predict = await stage.load(
      await stage.fit({ features, target: TARGETS[task]() }, optionsOf(stage, task), testContext()),
    );
    expect(predict(features).every((values) => values.every(Number.isFinite))).toBe(true);
  },
);

it.each(withTasks(declaring('estimator', (stage) => stage.usesWeights)).filter(([, task]) => task !== 'clustering'))(
  '%s responds to weights, and ignores the labels of rows of weight 0, for %s',
  async (_, task, stage) => {
    const predictions = async (data) => {
      const state = await stage.fit(
        { features: numbers(), target: TARGETS[task](), ...data },
        optionsOf(stage, task),
        testContext(),
      );
      return [...(await stage.load(state))(numbers()).at(-1)];
    };
    const weighted = await predictions({ weights, weightsAreCounts: true });
    expect(weighted).not.toEqual(nearly(await predictions({})));
    const target = TARGETS[task]();
    target.values = target.values.map((value, row) => (weights[row] ? value : Number(value === 0)));
    expect(await predictions({ target, weights, weightsAreCounts: true })).toEqual(nearly(weighted));
  },
);

it('does not take the portable methods of a built-in stage for those of a plug-in that replaces their local twins', () => {
  const [imputer, tree] = [
    builtInStages.saved('feature', 'imputer'),
    builtInStages.saved('estimator', 'decision-tree'),
  ];
  const has = (stage) => ['learn', 'operations'].filter((name) => portable(stage, name));
  expect(has(defineFeature({ ...imputer, type: 'same' }))).toEqual(['learn', 'operations']);
  expect(has(defineFeature({ ...imputer, fit: () => ({ columns: [] }) }))).toEqual(['operations']);
  expect(has(defineFeature({ ...imputer, load: () => (given) => given }))).toEqual(['learn']);
  expect(has(defineEstimator({ ...tree, load: () => () => [] }))).toEqual([]);
});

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
