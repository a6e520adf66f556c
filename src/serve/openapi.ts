import { SEVERITIES } from '../core/findings.js';
import type { ColumnType } from '../core/table/columns.js';
import type { ForecastBody } from '../forecasting/body.js';
import { axisOf, isWithinDay } from '../forecasting/time/axis.js';
import type { ModelInfo } from '../model/file/info.js';
import { scoreNames } from '../model/predict/decision.js';
import type { ServedModel } from './served-model.js';

type Schema = Record<string, unknown>;

const FIELDS: Record<ColumnType, Schema> = {
  integer: { type: ['number', 'null'] },
  number: { type: ['number', 'null'] },
  text: { type: ['string', 'null'] },
  boolean: { type: ['boolean', 'null'] },
  date: { type: ['string', 'null'], format: 'date' },
  timestamp: { type: ['string', 'null'], format: 'date-time' },
};
const NUMBER = { type: 'number' };
const NUMBER_OR_TEXT = { type: ['number', 'string'] };
const ID = { type: ['number', 'string', 'null'] };

const object = (properties: Schema, required: string[] = []): Schema => ({ type: 'object', properties, required });
const listOf = (items: Schema): Schema => ({ type: 'array', items });
const json = (description: string, schema: Schema): Schema => ({
  description,
  content: { 'application/json': { schema } },
});

const fieldsOf = (names: readonly string[], schema: Schema): Schema =>
  Object.fromEntries(names.map((name) => [name, schema]));

const EXPLAINING: Schema = {
  contributions: { type: 'boolean', description: 'Adds contribution_COLUMN for each column, and contribution_base.' },
  reasons: { type: 'integer', minimum: 1, description: 'Adds reason_1 to reason_N.' },
};
const KEEP = { ...listOf({ type: 'string' }), description: 'Fields to copy from each row.' };

const FINDING = object(
  {
    code: { type: 'string', description: 'FAMILY.NAME, such as drift.columns.' },
    severity: { type: 'string', enum: SEVERITIES },
    message: { type: 'string' },
    hint: { type: 'string' },
    columns: listOf({ type: 'string' }),
    accepted: { type: 'boolean', description: "True when the experiment's accept lists it." },
    reason: { type: 'string' },
  },
  ['code', 'severity', 'message', 'columns'],
);

function forecastFields({ id = [], time, labels, grid }: ForecastBody): Schema {
  const bounds = labels.flatMap((label) => [`${label}_low`, `${label}_high`]);
  return {
    ...fieldsOf(
      id.map(({ name }) => name),
      ID,
    ),
    // The format date-time demands an offset, which these times lack.
    [time]: isWithinDay(axisOf(grid).grid)
      ? { type: 'string', description: "Such as 2024-03-01T09:00:00, on the clock of the experiment's timezone." }
      : { type: 'string', format: 'date' },
    ...fieldsOf(labels, NUMBER),
    ...fieldsOf(bounds, { ...FIELDS.number, description: 'With intervals.' }),
  };
}

function predictionFields({ task, id, classes, tags, stages }: ModelInfo): Schema {
  const ids = fieldsOf(id, ID);
  if (!classes)
    return {
      ...ids,
      prediction: NUMBER,
      ...(task === 'regression' && { lower: NUMBER, upper: NUMBER }),
      ...(tags && { tag_id: ID, tag: FIELDS.text }),
    };
  const prediction = { ...NUMBER_OR_TEXT, description: `One of: ${classes.join(', ')}.` };
  if (classes.length !== 2) {
    const names = [true, false].flatMap((probabilities) => scoreNames(classes, probabilities));
    return { ...ids, prediction, ...fieldsOf(names, NUMBER) };
  }
  const probability = { ...NUMBER, description: `Of the class ${classes[1]}.` };
  const points = stages.includes('scorecard') && { points: NUMBER };
  return {
    ...ids,
    prediction,
    probability,
    ...points,
    score: { ...NUMBER, description: 'Where the model has no probability.' },
  };
}

function predictionSchema({ info, body }: ServedModel): Schema {
  if (body.task === 'forecast') return object(forecastFields(body));
  // A generated client drops the fields that are not named here, such as kept ones, unless it is told of them.
  const open = { additionalProperties: true };
  if (body.task === 'clustering') return { ...object(predictionFields(info)), ...open };
  const contributions = [...body.columns.map(({ name }) => `contribution_${name}`), 'contribution_base'];
  return {
    ...object({ ...predictionFields(info), ...fieldsOf(contributions, NUMBER) }),
    patternProperties: { '^reason_[0-9]+$': FIELDS.text },
    ...open,
  };
}

export function openApiOf(model: ServedModel, needsToken: boolean): Schema {
  const { info } = model;
  const { columns, task } = info;
  const row = object(
    Object.fromEntries(columns.map(({ name, type }) => [name, FIELDS[type]])),
    columns.filter(({ required }) => required).map(({ name }) => name),
  );
  const asOf = { type: 'string', format: 'date' };
  const request =
    task === 'forecast'
      ? object({ rows: listOf(row), asOf, horizon: { type: 'integer', minimum: 1 }, intervals: { type: 'boolean' } })
      : object(
          {
            rows: listOf(row),
            asOf,
            ...(task === 'regression' && { intervals: { type: 'boolean' } }),
            ...(task !== 'clustering' && EXPLAINING),
            keep: KEEP,
          },
          ['rows'],
        );
  const answer = object(
    {
      predictions: listOf(predictionSchema(model)),
      warnings: listOf({ type: 'string' }),
      findings: listOf(FINDING),
      run: { type: 'string' },
    },
    ['predictions'],
  );
  const text = { type: 'string' };
  const fault = object({
    error: object({ code: text, message: text, row: { type: 'integer' }, field: text }, ['code', 'message']),
  });
  const secured = needsToken && { security: [{ bearer: [] }] };
  const health = object({ status: text });
  return {
    openapi: '3.1.0',
    info: { title: info.experiment, version: info.run },
    paths: {
      '/predict': {
        post: {
          requestBody: { ...json('The rows to predict for.', request), required: true },
          responses: { 200: json('The predictions, in order.', answer), default: json('What was wrong.', fault) },
          ...secured,
        },
      },
      '/metrics': {
        get: { responses: { 200: { description: 'Figures of the server, for Prometheus.' } }, ...secured },
      },
      '/openapi.json': { get: { responses: { 200: json('This description.', { type: 'object' }) }, ...secured } },
      '/health': {
        get: {
          responses: { 200: json('The server is up.', health), 503: json('The server is about to stop.', health) },
        },
      },
    },
    ...(needsToken && { components: { securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } } } }),
  };
}
