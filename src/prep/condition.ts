import { z } from 'zod';
import { AssayError, type KeyPath } from '../core/errors.js';
import { isNumeric, isTime } from '../core/table/columns.js';
import { packedDaySql } from '../data/time-sql.js';
import { asDate } from './dialect.js';
import { expressionFor } from './expression.js';
import { parseMoment } from './moment.js';
import type { SqlColumn, StageInput } from './stage-input.js';
import type { UserSql } from './user-sql.js';

const value = z.union([z.string(), z.number(), z.boolean()]);
const values = z.union([value, z.array(value).min(1)]);
type Value = z.output<typeof value>;

const tests = z.strictObject({
  is: values.optional().describe('Equal to this, or to one of these.'),
  not: values.optional().describe('Blank, or not equal to any of these.'),
  above: value.optional(),
  below: value.optional(),
  atLeast: value.optional(),
  atMost: value.optional(),
  between: z.tuple([value, value]).optional().describe('Between these two values, including both.'),
  contains: z.string().min(1).optional(),
  blank: z.boolean().optional(),
});
type Tests = z.output<typeof tests>;

/** SQL, or tests by column: `{ action: 2, city: [a, b], amount: { above: 0 } }`. */
export const condition = z.union([
  z.string().min(1),
  z.record(z.string(), z.union([value, z.array(value).min(1), tests])),
]);
export type Condition = z.output<typeof condition>;

const ORDERINGS = { above: '>', below: '<', atLeast: '>=', atMost: '<=' } as const;
const NUMERAL = /^-?\d+(\.\d+)?$/;

const isSql = (written: Condition): written is UserSql & Condition =>
  typeof written === 'string' ||
  Object.entries(written).every(([key, text]) => ['duckdb', 'spark'].includes(key) && typeof text === 'string');

/** What some conditions read, for a stage's `effects`. */
export function conditionEffects(conditions: readonly (Condition | undefined)[]): {
  reads: string[];
  expressions: UserSql[];
} {
  const given = conditions.filter((written) => written !== undefined);
  return {
    reads: given.flatMap((written) => (isSql(written) ? [] : Object.keys(written))),
    expressions: given.filter(isSql),
  };
}

/** An SQL expression that is true for the rows that pass all the tests. */
export async function conditionSql(written: Condition, work: StageInput, path: KeyPath): Promise<string> {
  if (Object.keys(written).length === 0) throw noTest(path);
  if (isSql(written)) {
    const { sql, type } = await expressionFor(written, work, path);
    if (type === 'boolean') return sql;
    throw new AssayError('INVALID_SQL', `A condition must be true or false, but this gives ${type} values.`, {
      path,
      hint: 'Compare it with something, as in `amount > 0`.',
    });
  }
  const parts: string[] = [];
  for (const [name, test] of Object.entries(written)) {
    const at = [...path, name];
    const asTests = typeof test === 'object' && !Array.isArray(test) ? test : { is: test };
    parts.push(...(await testsSql(new Comparer(work.column(name, at), work, at), asTests)));
  }
  return `(${parts.join(' AND ')})`;
}

async function testsSql(comparer: Comparer, test: Tests): Promise<string[]> {
  const { column, work, path } = comparer;
  const parts: string[] = [];
  if (test.is !== undefined) parts.push(await comparer.isAmong([test.is].flat()));
  if (test.not !== undefined) parts.push(`NOT coalesce(${await comparer.isAmong([test.not].flat())}, false)`);
  for (const [key, operator] of Object.entries(ORDERINGS)) {
    const bound = test[key as keyof typeof ORDERINGS];
    if (bound !== undefined) parts.push(await comparer.compare(operator, bound));
  }
  if (test.between) {
    parts.push(await comparer.compare('>=', test.between[0]), await comparer.compare('<=', test.between[1]));
  }
  if (test.contains) parts.push(`contains(CAST(${column.sql} AS STRING), ${work.literal(test.contains)})`);
  if (test.blank) parts.push(`${column.sql} IS NULL`);
  // NULL rather than false, so that a filter counts these rows as blanks.
  if (test.blank === false) parts.push(`CASE WHEN ${column.sql} IS NOT NULL THEN true END`);
  if (parts.length === 0) throw noTest(path);
  return parts;
}

const noTest = (path: KeyPath): AssayError =>
  new AssayError('INVALID_EXPERIMENT', 'The condition is empty.', {
    path,
    hint: 'Write it as `{ amount: { above: 0 } }`.',
  });

/** Compares one column with written values by their meaning: days as days, and numbers as numbers. */
class Comparer {
  #time?: Promise<string>;

  constructor(
    readonly column: SqlColumn,
    readonly work: StageInput,
    readonly path: KeyPath,
  ) {}

  async isAmong(choices: readonly Value[]): Promise<string> {
    const bySubject = new Map<string, string[]>();
    for (const choice of choices) {
      const [subject, literal] = await this.#sides(choice, false);
      bySubject.set(subject, [...(bySubject.get(subject) ?? []), literal]);
    }
    return `(${[...bySubject].map(([subject, literals]) => `${subject} IN (${literals.join(', ')})`).join(' OR ')})`;
  }

  async compare(operator: string, bound: Value): Promise<string> {
    return (await this.#sides(bound, true)).join(` ${operator} `);
  }

  async #sides(written: Value, ordered: boolean): Promise<[subject: string, literal: string]> {
    const { column, work } = this;
    if (Number.isInteger(written) && !Number.isSafeInteger(written)) {
      throw this.#fault(`${written} has too many digits to be read exactly.`, 'Put it in quotes.');
    }
    const isNumeral = typeof written === 'number' || NUMERAL.test(String(written));
    const moment = isTime(column.type) || !isNumeral ? parseMoment(written) : undefined;
    if (moment) {
      this.#time ??= work.time(column);
      const time = await this.#time;
      // Days such as 20140801 already sort correctly as numbers.
      if (!moment.clock && time === packedDaySql(column.sql, work.dialect))
        return [column.sql, moment.day.replaceAll('-', '')];
      return moment.clock
        ? [time, `TIMESTAMP '${moment.day} ${moment.clock}'`]
        : [asDate(time), `DATE '${moment.day}'`];
    }
    if (isNumeric(column.type) && isNumeral) return [column.sql, `(${written})`];
    if (column.type === 'boolean' && /^(true|false)$/i.test(String(written))) return [column.sql, String(written)];
    if (column.type === 'text') {
      if (!isNumeral || (typeof written === 'string' && !ordered)) return [column.sql, work.literal(String(written))];
      const number = `try_cast(${column.sql} AS DOUBLE)`;
      if (ordered) await this.#refuseWords(number);
      return [number, `(${written})`];
    }
    const hint = isTime(column.type) ? 'Write a day that exists, as 2014-08-01.' : undefined;
    throw this.#fault(`The ${column.type} column "${column.name}" cannot be compared with "${written}".`, hint);
  }

  /** Codes such as `08` compare as numbers, but text such as `10+ years` must raise an error. */
  async #refuseWords(number: string): Promise<void> {
    const { column, work } = this;
    const [found] = await work.context.session.rows(
      `SELECT ${column.sql} AS example FROM ${work.table} WHERE ${column.sql} IS NOT NULL AND ${number} IS NULL LIMIT 1`,
    );
    if (!found) return;
    throw this.#fault(
      `The column "${column.name}" holds text such as "${found.example}", which cannot be compared with a number.`,
      'Take the number out first, with an extract-number stage.',
    );
  }

  #fault(message: string, hint?: string): AssayError {
    return new AssayError('INVALID_EXPERIMENT', message, { path: this.path, hint });
  }
}
