import { z } from 'zod';
import type { KeyPath } from '../core/errors.js';
import { definePrep, type PrepEffects } from '../core/stage/prep.js';
import { matchColumn } from '../core/table/columns.js';
import { condition, conditionEffects, conditionSql } from './condition.js';
import { asDate, asDouble, divide, isoWeekday, rowPosition } from './dialect.js';
import { roundedTo, withoutNoise } from './exact.js';
import { expressionFor, magnitudeOf, namesInDivision } from './expression.js';
import { countWhere, StageInput } from './stage-input.js';
import { mayShuffle, sqlFor, sqlPerEngine, tokenize, type UserSql } from './user-sql.js';

const NUMBERED = 'placed';

const constant = z.union([z.string(), z.number(), z.boolean()]);

const timePart = z.strictObject({
  time: z.string().describe('A column of times, in any format.'),
  part: z
    .enum(['timestamp', 'date', 'weekStart', 'monthStart', 'year', 'quarter', 'month', 'day', 'weekday', 'hour'])
    .default('date')
    .describe('The part of the time to take. Weeks start on Monday, which is weekday 1.'),
  format: z.string().optional().describe('The format of the times, if Assay cannot detect it.'),
});

const ratio = z.strictObject({
  divide: z
    .tuple([z.string(), z.string()])
    .describe('Two columns: the first is divided by the second. The result is blank where the second is 0.'),
});

const choice = z.strictObject({
  cases: z
    .array(z.strictObject({ when: condition, value: constant }))
    .min(1)
    .describe('A row gets the `value` of the first case whose `when` is true.'),
  otherwise: constant.optional().describe('The value when no case is true. Default: blank.'),
});

const formula = z.union([z.string().min(1), z.number(), z.boolean(), timePart, ratio, choice, sqlPerEngine]);
type Formula = z.output<typeof formula>;

export const derive = definePrep({
  type: 'derive',
  summary: 'Adds or replaces columns. Each new column may use the ones listed before it.',
  options: z.strictObject({
    columns: z
      .record(z.string().min(1), formula)
      .describe(
        'The new columns by name. Each is an SQL expression, `{ time, part }`, `{ divide }` or `{ cases, otherwise }`.',
      ),
    decimals: z
      .int()
      .min(0)
      .max(15)
      .optional()
      .describe('Rounds the new columns that hold fractions to this many decimals.'),
  }),
  effects: ({ columns }) => ({
    ...effectsOfFormulas(columns),
    made: Object.entries(columns).map(([name, written]) => [name, effectsOfFormulas({ [name]: written })]),
  }),

  async compile({ columns, decimals }, context) {
    let work = new StageInput('derive', context);
    for (const [name, written] of Object.entries(columns)) {
      const path = ['columns', name];
      const { sql, type } = await expressionFor(await formulaSql(written, work, path), work, path);
      work = await (type === 'number'
        ? withNumber(name, sql, work, decimals)
        : work.define(selectInOrder(work.listWith(name, sql), sql, work)));
    }
    return { sql: `SELECT * FROM ${work.table}` };
  },
});

function effectsOfFormulas(columns: Record<string, Formula>): PrepEffects {
  const reads: string[] = [];
  const expressions: UserSql[] = [];
  for (const written of Object.values(columns)) {
    if (typeof written !== 'object') expressions.push(String(written));
    else if ('time' in written) reads.push(written.time);
    else if ('divide' in written) reads.push(...written.divide);
    else if ('cases' in written) {
      const conditions = conditionEffects(written.cases.map(({ when }) => when));
      reads.push(...conditions.reads);
      expressions.push(...conditions.expressions);
    } else expressions.push(written);
  }
  // The count of divisions by zero reads any column that shares its name with a word of the expression.
  const texts = expressions.flatMap((sql) => (typeof sql === 'string' ? sql : Object.values(sql).filter(Boolean)));
  reads.push(...texts.flatMap((sql) => namesInDivision(sql, 'duckdb')));
  // Beside a window or a subquery the input has this name, which can stand for its whole row.
  const readsRow = texts.some(
    (sql) => mayShuffle(sql, 'duckdb') && tokenize(sql, 'duckdb').some(({ word }) => word === NUMBERED),
  );
  return { reads, expressions, writes: Object.keys(columns), others: readsRow ? 'needed' : 'passed', rowWise: true };
}

async function formulaSql(written: Formula, work: StageInput, path: KeyPath): Promise<string> {
  if (typeof written !== 'object') return String(written);
  if ('time' in written) return timePartSql(written, work, path);
  if ('divide' in written) {
    const [top, bottom] = await Promise.all(
      written.divide.map((name) => work.numericColumn(name, [...path, 'divide'])),
    );
    return divide(top.sql, bottom.sql);
  }
  if (!('cases' in written)) return sqlFor(written, work.dialect, path);

  const results = [...written.cases.map(({ value }) => value), written.otherwise];
  const mixed = new Set(results.filter((result) => result !== undefined).map((result) => typeof result)).size > 1;
  const literal = (result?: z.output<typeof constant>): string =>
    work.literal(result === undefined ? null : mixed ? String(result) : result);
  const branches: string[] = [];
  for (const [at, { when, value }] of written.cases.entries()) {
    branches.push(`WHEN ${await conditionSql(when, work, [...path, 'cases', at, 'when'])} THEN ${literal(value)}`);
  }
  return `CASE ${branches.join(' ')} ELSE ${literal(written.otherwise)} END`;
}

async function timePartSql(written: z.output<typeof timePart>, work: StageInput, path: KeyPath): Promise<string> {
  const time = await work.time(work.column(written.time, [...path, 'time']), written.format);
  switch (written.part) {
    case 'timestamp':
      return time;
    case 'date':
      return asDate(time);
    case 'weekStart':
      return asDate(`date_trunc('week', ${time})`);
    case 'monthStart':
      return asDate(`date_trunc('month', ${time})`);
    case 'weekday':
      return isoWeekday(time, work.dialect);
    default:
      return `${written.part}(${time})`;
  }
}

/** A window or a subquery may shuffle the rows, and predictions must come in the order of their input. */
function selectInOrder(list: string, expression: string, work: StageInput): string {
  if (!mayShuffle(expression, work.dialect)) return `SELECT ${list} FROM ${work.table}`;
  const placed = `(SELECT *, ${rowPosition(work.dialect)} AS assay_position FROM ${work.table}) AS ${NUMBERED}`;
  return `SELECT ${list} FROM ${placed} ORDER BY assay_position`;
}

/** Adds a column of fractions without binary rounding noise. An infinite or NaN result is made blank and counted. */
async function withNumber(name: string, sql: string, work: StageInput, decimals?: number): Promise<StageInput> {
  const magnitude = magnitudeOf(sql, work) ?? 'NULL';
  const own = work.columns.map((column) => column.sql).join(', ');
  const raw = await work.define(
    selectInOrder(`${own}, ${asDouble(sql)} AS assay_value, ${asDouble(magnitude)} AS assay_magnitude`, sql, work),
  );
  // Both engines rank NaN above infinity.
  const isNotFinite = "abs(assay_value) >= CAST('Infinity' AS DOUBLE)";
  const operands = namesInDivision(sql, work.dialect).flatMap((word) => matchColumn(work.columns, word) ?? []);
  const given = operands.map((column) => `${column.sql} IS NOT NULL`);
  const isUndefined = given.length > 0 ? ['assay_value IS NULL', ...given].join(' AND ') : 'false';
  await work.whereReadable(async () => {
    const { blanked } = await raw.tally({ blanked: countWhere(`${isNotFinite} OR (${isUndefined})`) });
    work.count({
      what: 'results that are infinite or undefined made blank',
      one: 'result that is infinite or undefined made blank',
      count: blanked,
      column: name,
    });
  });
  const clean = withoutNoise('assay_value', 'coalesce(assay_magnitude, abs(assay_value))');
  const value = `CASE WHEN ${isNotFinite} THEN NULL ELSE ${decimals === undefined ? clean : roundedTo(`(${clean})`, decimals)} END`;
  return work.define(`SELECT ${work.listWith(name, value)} FROM ${raw.table}`);
}
