import { type Notes, raise } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import { type ColumnSchema, isNumeric, matchColumn } from '../core/table/columns.js';
import { type Column, type NumberColumn, numberColumn, type Table, textColumn } from '../core/table/table.js';
import { DAY_MS } from '../core/table/time.js';
import { counting } from './count-labels.js';
import { dataFinding } from './findings.js';
import { BLANK_MARKS, TRUE_WORDS, unpadded } from './values/cells.js';
import type { ColumnPlan } from './values/column-plan.js';
import { dateFormat, readTime } from './values/date-formats.js';
import { epochFormatOf } from './values/dates.js';
import { blankNumbers, numberOf } from './values/numbers.js';
import { blanksOf, planColumns } from './values/plan.js';
import { TextColumnProfile } from './values/profile.js';
import { type IdColumn, savedRule } from './values/rules.js';
import { checkSentinels } from './values/sentinels.js';

type Fields = Record<string, unknown>;
type Built = { column: Column; schema: ColumnSchema };

export interface RowRules {
  timezone?: string;
  /** More texts that mean a blank. */
  blanks?: readonly string[];
  ids?: readonly IdColumn[];
}

const SAMPLED_ROWS = 2048;
const STEP = 'read rows';
const clocks = new Map<string, Intl.DateTimeFormat>();

/** Converts an instant to the local time of a zone. */
function wallClock(time: number, timeZone: string): number {
  if (timeZone === 'UTC') return time;
  const clock = clocks.get(timeZone) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  clocks.set(timeZone, clock);
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /([-+−])(\d+):(\d+)(?::(\d+))?$/.exec(clock.format(time)) ?? [];
  return time + (sign === '+' ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

function textOf(value: unknown, row: number, name: string, timezone: string): string {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined || Number.isNaN(value)) return '';
  if (value instanceof Date && !Number.isNaN(value.getTime())) {
    return new Date(wallClock(value.getTime(), timezone)).toISOString().replace(/(T00:00:00)?(\.000)?Z$/, '');
  }
  if (Number.isFinite(value) || typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  const kind =
    typeof value === 'number' || value instanceof Date
      ? String(value)
      : Array.isArray(value)
        ? 'a list'
        : `a value of type ${typeof value}`;
  throw new AssayError('INVALID_DATA', `In row ${row + 1}, "${name}" is ${kind}.`, {
    path: [row, name],
    hint: 'Give a finite number, text, true, false, a Date or null.',
  });
}

function timeOf(text: string, { dateFormats = [], schema, localDays }: ColumnPlan, timezone: string): number {
  for (const name of dateFormats) {
    const isOtherUnit = dateFormats.length > 1 && name.startsWith('epoch') && epochFormatOf(Number(text)) !== name;
    const read = isOtherUnit ? undefined : readTime(text, dateFormat(name));
    if (!read) continue;
    if (localDays) return read.time + (read.offset ?? 0);
    const time = read.instant ? wallClock(read.time, timezone) : read.time;
    return schema.type === 'date' ? Math.floor(time / DAY_MS) * DAY_MS : time;
  }
  return Number.NaN;
}

function columnOf(texts: readonly string[], plan: ColumnPlan, timezone: string): Column {
  const { name, type } = plan.schema;
  const blanks = blanksOf(plan);
  const values = texts.map(unpadded).map((text) => (text === '' || blanks.has(text) ? null : text));
  // A whole number that a double cannot hold is kept as text, as it is when it comes from SQL.
  if (type === 'text' || (type === 'integer' && plan.profile.numbers.long)) {
    return textColumn(
      name,
      texts.map((text, row) => (text === '' || blanks.has(values[row] ?? unpadded(text)) ? null : text)),
    );
  }
  if (type === 'boolean')
    return textColumn(
      name,
      values.map((text) => text && String(TRUE_WORDS.includes(text.toLowerCase()))),
    );
  const read = (text: string): number => {
    if (!plan.mark) return timeOf(text, plan, timezone);
    return text === '-' ? 0 : numberOf(text, plan.mark);
  };
  const numbers = Float64Array.from(values, (text) => (text === null ? Number.NaN : read(text)));
  return type === 'date' || type === 'timestamp' ? { kind: type, name, values: numbers } : numberColumn(name, numbers);
}

/** Reads the values by the same rules as the texts of a file. */
function fromTexts(
  values: unknown[],
  name: string,
  saved: ColumnSchema | undefined,
  notes: Notes,
  { timezone = 'UTC', blanks, ids }: RowRules,
): Built {
  const texts = values.map((value, row) => textOf(value, row, name, timezone));
  const profile = new TextColumnProfile(name, { ...savedRule(saved, matchColumn(ids ?? [], name)?.use), blanks });
  const typed = !saved || values.some((value) => typeof value === 'number');
  if (!saved) profile.sample.offer(texts.length, (row) => texts[row]);
  try {
    for (const [row, text] of texts.entries()) profile.add(text, true, { file: '', line: row + 1 });
    const [plan] = planColumns([profile], { notes, step: STEP, rows: values.length, typed });
    return { column: columnOf(texts, plan, timezone), schema: plan.schema };
  } catch (error) {
    if (!(error instanceof AssayError) || !error.line) throw error;
    const message = `In row ${error.line}, ${error.message[0].toLowerCase()}${error.message.slice(1)}`;
    throw new AssayError(error.code, message, { path: [error.line - 1, name], hint: error.hint });
  }
}

/** The fast path, which only copies: numbers for a number column, or strings for a text column. */
function asGiven(values: unknown[], name: string, saved: ColumnSchema | undefined): Built | undefined {
  if (saved?.type === 'text') {
    const isPlain = (value: unknown): boolean =>
      typeof value === 'string' ? value !== '' && !BLANK_MARKS.includes(value) : value === null || value === undefined;
    return values.every(isPlain) ? { column: textColumn(name, values as string[]), schema: saved } : undefined;
  }
  if (saved && !isNumeric(saved.type)) return undefined;
  const numbers = new Float64Array(values.length);
  let fractions = false;
  let filled = false;
  for (let row = 0; row < values.length; row++) {
    const value = values[row] ?? Number.NaN;
    if (typeof value !== 'number' || Math.abs(value) === Number.POSITIVE_INFINITY) return undefined;
    numbers[row] = value;
    if (Number.isNaN(value)) continue;
    filled = true;
    fractions ||= !Number.isSafeInteger(value);
  }
  const type = fractions ? 'number' : (saved?.type ?? (filled ? 'integer' : 'number'));
  return { column: numberColumn(name, numbers), schema: saved?.type === type ? saved : { name, type } };
}

/**
 * Blanks the numbers that the user lists under `blanks`. Reports sentinel values, and percentages that may be on the
 * wrong scale.
 */
function checkNumbers(
  { name, values }: NumberColumn,
  saved: ColumnSchema | undefined,
  notes: Notes,
  rules: RowRules,
): void {
  for (const blank of rules.blanks ? blankNumbers(rules.blanks) : []) {
    let count = 0;
    for (let row = values.indexOf(blank); row >= 0; row = values.indexOf(blank, row), count++) values[row] = Number.NaN;
    notes.count({ step: STEP, column: name, count, ...counting('value', `"${blank}" read as blank`) });
  }
  if (!saved) {
    const stride = Math.ceil(values.length / SAMPLED_ROWS);
    checkSentinels(
      name,
      values.filter((_, row) => row % stride === 0),
      notes,
      'give null in its place',
    );
  } else if (saved.format?.endsWith('%') && values.some(Boolean) && !values.some((value) => Math.abs(value) >= 1)) {
    raise(
      notes,
      dataFinding(
        'data.percent-scale',
        `Column "${name}" had percent signs in training, so 0.125 is read as 0.125%. For 12.5%, give 12.5.`,
        { columns: [name] },
      ),
    );
  }
}

const idUses = new WeakMap<readonly IdColumn[], Map<string, IdColumn['use'] | undefined>>();

/** The result is cached, because matching names loosely costs more than reading one value. */
function idUseOf(ids: readonly IdColumn[] | undefined, name: string): IdColumn['use'] | undefined {
  if (!ids?.length) return undefined;
  let uses = idUses.get(ids);
  if (!uses) {
    uses = new Map();
    idUses.set(ids, uses);
  }
  if (!uses.has(name)) uses.set(name, matchColumn(ids, name)?.use);
  return uses.get(name);
}

function buildColumn(
  values: unknown[],
  name: string,
  saved: ColumnSchema | undefined,
  notes: Notes,
  rules: RowRules,
): Built {
  const use = idUseOf(rules.ids, name);
  if (use === 'copied') {
    const type = values.some((value) => typeof value === 'string') ? 'text' : undefined;
    const schema = type && ({ name, type } as const);
    return asGiven(values, name, schema) ?? fromTexts(values, name, schema, notes, rules);
  }
  const built = asGiven(values, name, saved);
  if (built?.column.kind === 'number' && !use) checkNumbers(built.column, saved, notes, rules);
  const mayHoldBlanks = built?.column.kind === 'text' && rules.blanks?.some((blank) => values.includes(blank));
  return built && !mayHoldBlanks ? built : fromTexts(values, name, saved, notes, rules);
}

function allKeys(rows: readonly Fields[]): string[] {
  const keys = new Set<string>();
  for (const row of rows) for (const key of Object.keys(row)) keys.add(key);
  return [...keys];
}

const own = (row: Fields, key: string): unknown => (Object.hasOwn(row, key) ? row[key] : undefined);

/**
 * Turns an array of objects into columns, without an SQL engine. Texts are read by the same rules as in a file. With
 * `expected`, only those columns are built, with their saved types. An expected column that no row has is left out.
 */
export function tableFromRows(
  rows: readonly Fields[],
  notes: Notes,
  expected?: readonly ColumnSchema[],
  rules: RowRules = {},
): { table: Table; columns: ColumnSchema[] } {
  const odd = rows.findIndex((row) => typeof row !== 'object' || row === null || Array.isArray(row));
  if (odd >= 0) throw new AssayError('INVALID_DATA', `Row ${odd + 1} is not an object of fields.`, { path: [odd] });
  const built: Built[] = [];
  const build = (values: unknown[], name: string, saved?: ColumnSchema): number =>
    built.push(buildColumn(values, name, saved, notes, rules));
  if (!expected)
    for (const key of allKeys(rows))
      build(
        rows.map((row) => own(row, key)),
        key,
      );
  for (const saved of expected ?? []) {
    let present = rows.length === 0;
    const values = rows.map((row) => {
      const key = Object.hasOwn(row, saved.name) ? saved.name : looseKey(row, saved.name);
      present ||= key !== undefined;
      return key === undefined ? undefined : row[key];
    });
    if (present) build(values, saved.name, saved);
  }
  return {
    table: { rowCount: rows.length, columns: built.map(({ column }) => column) },
    columns: built.map(({ schema }) => schema),
  };
}

const looseKey = (row: Fields, name: string): string | undefined =>
  matchColumn(
    Object.keys(row).map((key) => ({ name: key })),
    name,
  )?.name;
