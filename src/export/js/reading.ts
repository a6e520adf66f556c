// The part of an exported module that reads a row's fields. It follows data/memory/ and uses the same patterns.
// The tests check that both read unusual values alike.
import { PADDING } from '../../core/table/padding.js';
import { DAY_MS } from '../../core/table/time.js';
import { ACCOUNTING_ZERO, BLANK_WORD, FALSE_WORDS, TRUE_WORDS } from '../../data/values/cells.js';
import { MONTHS } from '../../data/values/date-formats.js';
import { DASH, LONGEST, PATTERNS, PLAIN } from '../../data/values/numbers.js';
import { literal } from './literal.js';

/** Needs the constants `BLANKS`, `BLANK_NUMBERS` and `TIMEZONE`. */
export const FIELDS = String.raw`
function fail(message, code = 'INVALID_DATA') {
  throw Object.assign(new Error(message), { code });
}

function refuseValue(value, name, wanted) {
  const shown = typeof value === 'string' ? JSON.stringify(value.slice(0, 40)) : value;
  fail('Column "' + name + '" holds ' + shown + ', which is not ' + wanted + '.');
}

// A field's name may differ in case and in surrounding spaces, as long as only one field matches.
function given(row, name) {
  if (name in Object.prototype ? Object.hasOwn(row, name) : name in row) return row[name];
  const loosely = (key) => key.trim().toLowerCase();
  const near = Object.keys(row).filter((key) => loosely(key) === loosely(name));
  return near.length === 1 ? row[near[0]] : undefined;
}

function field(row, name) {
  const value = given(row, name);
  if (value !== undefined) return value;
  fail('The field "' + name + '" is missing, and the model needs it. Give null for a blank.', 'MISSING_COLUMN');
}

const PADDING = ${literal(PADDING)};
const BLANK_WORD = ${literal(BLANK_WORD)};
const isBlank = (text) => text === '' || BLANKS.includes(text) || BLANK_WORD.test(text);

function unpadded(text) {
  let start = 0;
  let end = text.length;
  while (start < end && PADDING.includes(text[start])) start++;
  while (end > start && PADDING.includes(text[end - 1])) end--;
  return text.slice(start, end);
}

let clock;
function wallClock(time) {
  if (TIMEZONE === 'UTC') return time;
  clock ??= new Intl.DateTimeFormat('en', { timeZone: TIMEZONE, timeZoneName: 'longOffset' });
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /([-+\u2212])(\d+):(\d+)(?::(\d+))?$/.exec(clock.format(time)) ?? [];
  return time + (sign === '+' ? 1000 : -1000) * (hours * 3600 + minutes * 60 + Number(seconds));
}

function spelled(value, name) {
  if (typeof value === 'string') return value;
  if (value === null || Number.isNaN(value)) return '';
  if (value instanceof Date && !Number.isNaN(value.getTime())) {
    return new Date(wallClock(value.getTime())).toISOString().replace(/(T00:00:00)?(\.000)?Z$/, '');
  }
  if (Number.isFinite(value) || typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  const isObject = typeof value === 'object' && !(value instanceof Date || Array.isArray(value) || ArrayBuffer.isView(value));
  if (isObject && value.toString && !String(value).startsWith('[object ')) return String(value);
  fail('The field "' + name + '" must be a finite number, text, true, false, a Date or null.');
}

function readText(value, name) {
  const text = spelled(value, name);
  return text === '' || BLANKS.includes(text) ? null : text;
}`;

export const READ_ID = `
function copyId(row, name, result) {
  const value = given(row, name);
  if (value === undefined) return;
  const id = typeof value !== 'string' && spelled(value, name) === '' ? null : value;
  Object.defineProperty(result, name, { value: id, enumerable: true, writable: true, configurable: true });
}`;

export const READ_BOOLEAN = `
function readBoolean(value, name) {
  const text = unpadded(spelled(value, name));
  if (isBlank(text)) return null;
  if (${literal(TRUE_WORDS)}.includes(text.toLowerCase())) return 'true';
  return ${literal(FALSE_WORDS)}.includes(text.toLowerCase()) ? 'false' : refuseValue(text, name, 'true or false');
}`;

export const READ_NUMBER = String.raw`
const NUMBER_PATTERNS = ${literal(PATTERNS)};
const PLAIN_NUMBER = ${literal(PLAIN)};
const DASH_FOR_ZERO = ${literal(DASH)};
const ACCOUNTING_ZERO = ${literal(ACCOUNTING_ZERO)};

function numberWith(mark, text) {
  if (text.length > ${LONGEST}) return undefined;
  if (DASH_FOR_ZERO.test(text)) return 0;
  const parts = NUMBER_PATTERNS[mark].exec(text)?.groups;
  if (!parts) return undefined;
  const { whole, fraction = '', exponent = '', inner = '' } = parts;
  const [open, close] = [parts.sign + inner, parts.early + parts.late];
  const signs = open + '|' + close;
  if (!/^(?:[^(]?\||\|-|\(\|\))$/.test(signs) || (parts.before && parts.after)) return undefined;
  const size = Number(whole.replace(/\D/g, '') + '.' + fraction.slice(1) + exponent);
  if (!Number.isFinite(size)) return undefined;
  return signs === '|' || signs === '+|' ? size : -size;
}

function parseNumber(raw, name, { mark, hasPercent, isWhole }) {
  const text = unpadded(raw);
  if (isBlank(text)) return ACCOUNTING_ZERO.test(raw) && !BLANKS.includes(text) ? 0 : NaN;
  const [point, comma] = [numberWith('.', text), numberWith(',', text)];
  let value = point ?? comma ?? refuseValue(text, name, 'a number');
  if (comma !== undefined && comma !== value) {
    if (!mark && !PLAIN_NUMBER.test(text)) refuseValue(text, name, 'clear about its decimal mark');
    if (mark === ',') value = comma;
  }
  if (!hasPercent && text.includes('%')) refuseValue(text, name, 'a plain number, as in training');
  if (isWhole && Math.abs(value) > Number.MAX_SAFE_INTEGER) refuseValue(text, name, 'short enough for a double');
  return value;
}

function readNumber(raw, name, spelling) {
  const value = typeof raw?.toNumber === 'function' ? raw.toNumber() : raw;
  const number = Number.isFinite(value) ? value : value === null ? NaN : parseNumber(spelled(value, name), name, spelling);
  return BLANK_NUMBERS.length > 0 && BLANK_NUMBERS.includes(number) ? NaN : number;
}`;

export const READ_TIME = String.raw`
const MONTHS = ${literal(MONTHS.map((month) => month.slice(0, 3).toLowerCase()))};

function timeWith({ regex, groups, count, shortYear, firstYear, namedMonth }, text, isDay) {
  const match = regex.exec(text);
  if (!match) return undefined;
  if (count) {
    const time = Math.round(Number(text) * count.unit) + count.origin;
    return count.instant ? wallClock(time) : time;
  }
  const parts = Object.fromEntries(Object.entries(groups).map(([part, at]) => [part, match[at]]));
  const { day = 1, hour = 0, minute = 0, second = 0, fraction = '', half, zone } = parts;
  const year = shortYear ? firstYear + ((Number(parts.year) + 100 - (firstYear % 100)) % 100) : Number(parts.year);
  const month = namedMonth ? MONTHS.indexOf(parts.month.slice(0, 3).toLowerCase()) : parts.month - 1;
  const midnight = Date.UTC(year, month, day);
  if (new Date(midnight).getUTCMonth() !== month || hour > (half ? 12 : 23) || minute > 59 || second > 59) return undefined;
  const hours = half ? (hour % 12) + (/^p/i.test(half) ? 12 : 0) : hour;
  const time = midnight + hours * 3600000 + minute * 60000 + second * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3));
  if (zone === undefined) return time;
  const [, sign, zoneHours = 0, zoneMinutes = 0] = /([-+])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  const offset = (sign === '-' ? -60000 : 60000) * (zoneHours * 60 + Number(zoneMinutes));
  // In a date column, midnight with an offset means that day, so the offset is ignored.
  return isDay && offset !== 0 && time % ${DAY_MS} === 0 ? time : wallClock(time - offset);
}

function readTime(value, name, { formats, isDay }) {
  const text = unpadded(spelled(value, name));
  if (isBlank(text)) return NaN;
  for (const alike of formats) {
    const times = new Set(alike.map((format) => timeWith(format, text, isDay)).filter((time) => time !== undefined));
    if (times.size > 1) break;
    if (times.size === 1) return [...times][0];
  }
  refuseValue(text, name, 'a Date, or a time that is written as in training or as 2024-12-31');
}`;
