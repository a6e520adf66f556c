import { SEVERITIES } from '../core/findings.js';
import { COLUMN_FIELDS, fieldsOf, ID_FIELD, NUMBER_FIELD, type FieldSchema as Schema } from '../model/field-schemas.js';
import type { ServedModel } from './served-model.js';

const object = (properties: Schema, required: string[] = []): Schema => ({ type: 'object', properties, required });
const listOf = (items: Schema): Schema => ({ type: 'array', items });
const json = (description: string, schema: Schema): Schema => ({
  description,
  content: { 'application/json': { schema } },
});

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

function predictionSchema({ info, traits, features }: ServedModel): Schema {
  if (!traits.scoresRows) return object(traits.fields());
  const fields = { ...fieldsOf(info.id, ID_FIELD), ...traits.fields() };
  // Without this, a generated client drops the fields that are not named here, such as kept ones.
  const open = { additionalProperties: true };
  if (!traits.isExplainable) return { ...object(fields), ...open };
  const contributions = [...features, 'base'].map((name) => `contribution_${name}`);
  return {
    ...object({ ...fields, ...fieldsOf(contributions, NUMBER_FIELD) }),
    patternProperties: { '^reason_[0-9]+$': COLUMN_FIELDS.text },
    ...open,
  };
}

function requestSchema({ info: { columns }, traits }: ServedModel): Schema {
  const row = object(
    Object.fromEntries(columns.map(({ name, type }) => [name, COLUMN_FIELDS[type]])),
    columns.filter(({ required }) => required).map(({ name }) => name),
  );
  return object(
    {
      rows: listOf(row),
      asOf: { type: 'string', format: 'date' },
      ...(traits.takesHorizon && { horizon: { type: 'integer', minimum: 1 } }),
      ...(traits.takesIntervals && { intervals: { type: 'boolean' } }),
      ...(traits.scoresRows && { ...(traits.isExplainable && EXPLAINING), keep: KEEP }),
    },
    traits.predictsWithoutData ? [] : ['rows'],
  );
}

export function openApiOf(model: ServedModel, needsToken: boolean): Schema {
  const { info } = model;
  const request = requestSchema(model);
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
