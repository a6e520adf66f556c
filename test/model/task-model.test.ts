// A task that Assay does not have: its light half alone must be enough to save, predict, export and serve its models.
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';
import { SILENT } from '../../src/core/context.js';
import { openSession } from '../../src/data/session.js';
import { exportJs } from '../../src/export/js/export.js';
import { exportSql } from '../../src/export/sql/export.js';
import { defineEstimator } from '../../src/index.js';
import { predictorOf } from '../../src/library/model.js';
import { fieldsOf, NUMBER_FIELD } from '../../src/model/field-schemas.js';
import { decodeModel, encodeModel } from '../../src/model/file/file.js';
import { openModelData } from '../../src/model/file/open.js';
import { SHAPES } from '../../src/model/file/shape.js';
import { pipelineTraits } from '../../src/model/pipeline-traits.js';
import { line } from '../../src/model/predict/outputs.js';
import { openApiOf } from '../../src/serve/openapi.js';
import { builtInStages } from '../../src/stages/built-in.js';
import { TASK_MODELS } from '../../src/tasks/models.js';

const doubling = defineEstimator({
  type: 'doubling',
  summary: 'Doubles its feature.',
  tasks: ['regression'],
  options: z.strictObject({}),
  fit: () => ({}),
  load: () => (table) => [table.columns[0].values.map((x) => 2 * x)],
  operations: () => [{ kind: 'linear', coefficients: [[2]], intercepts: [0] }],
});
const registry = builtInStages.with([doubling]);

const alarmModel = {
  task: 'alarm',
  shape: z.object({ ...SHAPES.rowBody, limit: z.number() }),
  traitsOf: ({ pipeline, limit }) => ({
    ...pipelineTraits(pipeline),
    info: { labels: [] },
    fields: () => fieldsOf(['excess', 'alarm'], NUMBER_FIELD),
    predict: ([score], _, math) => ({
      predicted: score,
      outputs: [
        { name: 'excess', value: math.apply([line(1, -limit)], score) },
        { name: 'alarm', value: math.isAbove(score, limit) },
      ],
    }),
  }),
};

const columns = [{ name: 'x', type: 'number' }];
function fileWith(limit) {
  const pipeline = { stages: [], features: ['x'], estimator: { type: 'doubling', state: {} } };
  const body = { task: 'alarm', columns, pipeline, profile: [], limit };
  const inputs = [{ name: 'readings', columns, options: {} }];
  const content = { experiment: 'e', run: 'r', createdAt: '', timezone: 'UTC', inputs, prep: [], id: [], body };
  return Buffer.from(encodeModel({ ...content, traits: alarmModel.traitsOf(body) }));
}

const rows = [{ x: 1 }, { x: 4 }];
const expected = [
  { excess: -3, alarm: 0 },
  { excess: 3, alarm: 1 },
];
let data, model;
beforeAll(async () => {
  data = decodeModel(fileWith(5), 'alarm.assay', [...TASK_MODELS, alarmModel]);
  model = predictorOf(await openModelData(data, 'alarm.assay', registry));
});

it('gives the same columns in memory, in JavaScript and in SQL', async () => {
  expect(await model.predict(rows)).toEqual(expected);
  const { code } = await exportJs(data, registry);
  const { predict } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  expect(rows.map(predict)).toEqual(expected);
  const session = await openSession({ threads: 1, timezone: 'UTC' });
  onTestFinished(() => session.close());
  await session.define('readings', 'SELECT * FROM (VALUES (1), (4)) AS given(x)');
  expect(await session.rows(await exportSql(data, { dialect: 'duckdb', plugins: [doubling] }, SILENT))).toEqual(
    expected,
  );
});

it('describes its fields, and offers and takes only the options that its traits allow', async () => {
  const { requestBody, responses } = openApiOf({ ...model, traits: data.traits, features: ['x'] }, false).paths[
    '/predict'
  ].post;
  const fieldsIn = ({ content }) => content['application/json'].schema.properties;
  expect(Object.keys(fieldsIn(requestBody))).toEqual(['rows', 'asOf', 'keep']);
  expect(Object.keys(fieldsIn(responses[200]).predictions.items.properties)).toEqual(['excess', 'alarm']);
  for (const options of [{ intervals: true }, { horizon: 3 }, { reasons: 1 }])
    await expect(model.predict(rows, options)).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
});

it('refuses a body of the wrong shape, and a task that is not listed', () => {
  expect(() => decodeModel(fileWith('high'), 'alarm.assay', [alarmModel])).toThrow(/body\.limit/);
  expect(() => decodeModel(fileWith(5), 'alarm.assay', TASK_MODELS)).toThrow(/the task "alarm"/);
});
