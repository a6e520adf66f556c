// The fields of the form: what a model's profile knows of each column, and how a typed value is read.
import { AssayError } from '../../../core/errors.js';
import { type ColumnSchema, isNumeric, isTime } from '../../../core/table/columns.js';
import { wallClockText } from '../../../core/table/time.js';
import { plainNumber } from '../../../data/output/spelling.js';
import type { ColumnProfile } from '../../../model/predict/drift.js';
import type { Field } from './api.js';

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const TIME = /^(\d{4}-\d\d-\d\d)([T ]([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?)?$/;

function spelled({ type }: ColumnSchema, value: number): string {
  if (type === 'boolean') return String(value > 0.5);
  if (isTime(type)) return wallClockText(value, 'second');
  // An edge of the profile may lie a hair below a value.
  return plainNumber(Number.isInteger(value) ? value : Number(value.toPrecision(10)));
}

/** The value below which this share of the training rows lie. For categories, the one that this share falls in. */
export function valueAtShare(column: ColumnSchema, profile: ColumnProfile, share: number): string {
  const values = 'levels' in profile ? profile.levels : profile.edges.map((edge) => spelled(column, edge));
  let rest = share * (1 - (profile.shares.at(-1) ?? 0));
  for (const [at, value] of values.entries()) {
    rest -= profile.shares[at];
    if (rest <= 1e-9) return value;
  }
  return values.at(-1) ?? '';
}

/** It starts at the median, or at the most common category. */
export function fieldOf(column: ColumnSchema, profile: ColumnProfile | undefined): Field {
  const { name, type } = column;
  const field: Field = { name, type, start: '' };
  if (profile && 'levels' in profile) Object.assign(field, { start: profile.levels[0] ?? '', choices: profile.levels });
  else if (profile?.range) {
    const { min, median, max } = profile.range;
    Object.assign(field, { start: spelled(column, median), range: [spelled(column, min), spelled(column, max)] });
  } else if (profile) field.start = valueAtShare(column, profile, 0.5);
  if (type === 'boolean') Object.assign(field, { choices: ['true', 'false'], range: undefined });
  return field.start === '' ? { ...field, isUnknown: true } : field;
}

/** A row cannot be decided without its costs, so a column of money never starts blank. */
export function asMoney({ isUnknown, ...field }: Field, median: number | undefined): Field {
  if (!isUnknown) return field;
  return { ...field, start: spelled(field, median ?? 1), startsAt: median === undefined ? 'one' : 'held-out median' };
}

function isDay(day: string): boolean {
  const time = Date.parse(day);
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(day);
}

/** The value for `predict`. Numbers and dates are typed in one way, however the training file spelled them. */
export function typedValue({ name, type, start }: Field, typed: string): string | number | boolean | null {
  const text = typed.trim();
  const refuse = (what: string, how: string): never => {
    throw new AssayError('INVALID_DATA', `"${name}" must be ${what}, and is "${text}".`, {
      hint: `${how}, or leave it blank.`,
      path: ['rows', 0, name],
    });
  };
  if (text === '') return null;
  if (isNumeric(type)) {
    if (!NUMBER.test(text) || !Number.isFinite(Number(text)))
      refuse('a number', `Type one such as ${start || '12.5'}, with no unit or thousands separator`);
    return /^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text)) ? text : Number(text);
  }
  if (type === 'boolean')
    return /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : refuse('true or false', 'Choose one');
  if (!isTime(type)) return typed;
  const example = start || (type === 'date' ? '2024-03-31' : '2024-03-31 14:30');
  return isDay(TIME.exec(text)?.[1] ?? '') ? text : refuse('a date', `Type it year first, such as ${example}`);
}
