// Finds the fields of a program's data, which is an array of objects or an object of columns.
import { AssayError, counted, messageOf } from '../../core/errors.js';
import { matchColumn } from '../../core/table/columns.js';
import { setField } from '../../core/table/table.js';
import type { Steps } from '../../numeric/steps.js';
import { COPIED_ROWS, inBlocks, PARSED_ROWS } from './blocks.js';

/** A program's data: an array of objects, or an object of equally long columns. */
export type DataInMemory = readonly object[] | object;

/** The values of one field. A row that lacks the field has `undefined`. */
export type FieldValues = ArrayLike<unknown>;

type Fields = Record<string, unknown>;

export interface FieldName {
  name: string;
  /** True for a field of a class with getters, which may be part of the class's machinery. */
  mayBeInternal?: boolean;
}

export interface OpenData {
  rowCount: number;
  /** False for columns, where `undefined` is simply a blank. */
  isRows: boolean;
  names(): Steps<FieldName[]>;
  /** Undefined if no row has the field. Unless `isExact`, a name may differ in case and in surrounding spaces. */
  values(name: string, isExact?: boolean): Steps<FieldValues | undefined>;
  /** For a few rows: the field, if it holds only finite numbers and blanks. Otherwise `values` must read it. */
  numbersAtOnce?(name: string): Float64Array | undefined;
}

const isObject = (value: unknown): value is Fields => typeof value === 'object' && value !== null;
const isList = (value: unknown): value is FieldValues =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);

const gettersByPrototype = new WeakMap<object, string[]>();
const NO_GETTERS: string[] = [];

/** The getters that an object inherits from its class. */
function gettersOf(prototype: object | null): string[] {
  if (prototype === null || prototype === Object.prototype) return NO_GETTERS;
  let getters = gettersByPrototype.get(prototype);
  if (!getters) {
    const own = Object.entries(Object.getOwnPropertyDescriptors(prototype));
    const names = own.flatMap(([name, { get }]) => (get && name !== '__proto__' ? name : []));
    getters = [...new Set([...gettersOf(Object.getPrototypeOf(prototype)), ...names])];
    gettersByPrototype.set(prototype, getters);
  }
  return getters;
}

/** In a class with getters, names such as `_age` and `$state` are where the class keeps its values. */
const isPrivate = (name: string, getters: readonly string[]): boolean =>
  /^[_$]/.test(name) && (name !== '_id' || (getters.includes('id') && !getters.includes(name)));

function namesOf(row: object): string[] {
  const names: string[] = [];
  for (const name in row) names.push(name);
  const getters = gettersOf(Object.getPrototypeOf(row));
  return getters.length ? [...new Set([...names, ...getters])].filter((name) => !isPrivate(name, getters)) : names;
}

function hasSameKeys(row: object, keys: readonly string[]): boolean {
  let at = 0;
  for (const key in row) if (key !== keys[at++]) return false;
  return at === keys.length;
}

/** Every object inherits `constructor` and the like, which are fields only where the object defines them. */
const fieldOf = (row: Fields, name: string): unknown =>
  name in Object.prototype && !Object.hasOwn(row, name) ? undefined : row[name];

function looseFieldOf(row: Fields, name: string): unknown {
  const keys = namesOf(row).map((key) => ({ name: key }));
  const key = matchColumn(keys, name)?.name;
  return key === undefined ? undefined : fieldOf(row, key);
}

function* namesOfRows(rows: readonly Fields[]): Steps<FieldName[]> {
  const found = new Map<string, FieldName>();
  let keys: string[] = [];
  let prototype: object | null | undefined;
  yield* inBlocks(rows.length, PARSED_ROWS, (start, end) => {
    for (let at = start; at < end; at++) {
      const row = rows[at];
      if (Object.getPrototypeOf(row) === prototype && hasSameKeys(row, keys)) continue;
      [keys, prototype] = [Object.keys(row), Object.getPrototypeOf(row)];
      const mayBeInternal = gettersOf(prototype ?? null).length > 0;
      for (const name of namesOf(row)) if (!found.has(name)) found.set(name, { name, mayBeInternal });
    }
  });
  return [...found.values()];
}

function* valuesOfRows(rows: readonly Fields[], name: string, isExact: boolean): Steps<FieldValues | undefined> {
  const values: unknown[] = new Array(rows.length);
  const isPlainName = !(name in Object.prototype);
  let isPresent = rows.length === 0;
  yield* inBlocks(rows.length, isExact ? COPIED_ROWS : PARSED_ROWS, (start, end) => {
    let at = start;
    try {
      for (; at < end; at++) {
        let value = isPlainName ? rows[at][name] : fieldOf(rows[at], name);
        if (value === undefined && !isExact) value = looseFieldOf(rows[at], name);
        if (value !== undefined) isPresent = true;
        values[at] = value;
      }
    } catch (cause) {
      const message = `In row ${at + 1}, the getter "${name}" failed: ${messageOf(cause)}`;
      throw new AssayError('INVALID_DATA', message, { path: [at, name], hint: 'Give plain objects instead.', cause });
    }
  });
  return isPresent ? values : undefined;
}

function numbersOfRows(rows: readonly Fields[], name: string): Float64Array | undefined {
  const numbers = new Float64Array(rows.length);
  try {
    for (let at = 0; at < rows.length; at++) {
      const value = rows[at][name];
      if (value !== null && !Number.isFinite(value)) return undefined;
      numbers[at] = (value as number | null) ?? Number.NaN;
    }
  } catch {
    // `valuesOfRows` says which getter failed.
    return undefined;
  }
  return numbers;
}

function openRows(rows: readonly unknown[]): OpenData {
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    if (isObject(row) && !Array.isArray(row) && !(row instanceof Map)) continue;
    const hint = row instanceof Map ? 'Turn a Map into one with Object.fromEntries.' : undefined;
    throw new AssayError('INVALID_DATA', `Row ${at + 1} is not an object of fields.`, { path: [at], hint });
  }
  return {
    rowCount: rows.length,
    isRows: true,
    names: () => namesOfRows(rows as Fields[]),
    values: (name, isExact = false) => valuesOfRows(rows as Fields[], name, isExact),
    numbersAtOnce: rows.length <= PARSED_ROWS ? (name) => numbersOfRows(rows as Fields[], name) : undefined,
  };
}

const notData = (hint: string): AssayError =>
  new AssayError('INVALID_ARGUMENT', 'The rows must be an array of objects, or an object of columns.', { hint });

// biome-ignore lint/correctness/useYield: the result is ready, so there is nothing to pause for.
function* ready<Result>(result: Result): Steps<Result> {
  return result;
}

function openColumns(data: Fields): OpenData {
  if (typeof data.then === 'function') throw notData('This is a promise. Await it first.');
  if (Symbol.iterator in data) throw notData('Make an array with Array.from, or an object with Object.fromEntries.');
  const columns = namesOf(data).map((name) => {
    const values = fieldOf(data, name);
    if (isList(values)) return { name, values };
    throw notData(`"${name}" is not an array. If this is one row, put it in an array: [row].`);
  });
  if (columns.length === 0) throw notData('This object has no columns.');
  const rowCount = columns[0].values.length;
  const odd = columns.find(({ values }) => values.length !== rowCount);
  if (odd) {
    const message = `Column "${odd.name}" has ${counted(odd.values.length, 'value')}, and "${columns[0].name}" has ${rowCount}.`;
    throw new AssayError('INVALID_DATA', message, { path: [odd.name], hint: 'Give null or NaN for a blank.' });
  }
  return {
    rowCount,
    isRows: false,
    names: () => ready(columns.map(({ name }) => ({ name }))),
    values: (name) => ready(matchColumn(columns, name)?.values),
  };
}

/** Checks the shape of the data. No value is read yet. */
export function openData(data: unknown): OpenData {
  // Fields are read one at a time, while the program goes on. A reordered array would mix the fields of different rows.
  if (Array.isArray(data)) return openRows(data.slice());
  if (isObject(data)) return openColumns(data);
  throw notData('For example: [{ age: 30 }, { age: 41 }], or { age: [30, 41] }.');
}

/** The data as it is now, whatever the program then does to its arrays. The objects of rows are not copied. */
export function snapshotOf<Data>(data: Data): Data {
  if (Array.isArray(data)) return data.slice() as Data;
  if (!isObject(data) || Symbol.iterator in data) return data;
  const columns = namesOf(data).map((name) => [name, fieldOf(data, name)] as const);
  // Whatever is no object of columns is left for `openData` to refuse.
  if (columns.length === 0 || !columns.every(([, values]) => isList(values))) return data;
  // A Buffer's own `slice` would not copy.
  const copyOf = (values: unknown): unknown =>
    Array.isArray(values) ? values.slice() : Uint8Array.prototype.slice.call(values);
  return Object.fromEntries(columns.map(([name, values]) => [name, copyOf(values)])) as Data;
}

/** The data as plain objects, with each value as it was given. */
export function* plainRowsOf(data: OpenData): Steps<Fields[]> {
  const rows = Array.from({ length: data.rowCount }, (): Fields => ({}));
  for (const { name } of yield* data.names()) {
    const values = (yield* data.values(name, true)) ?? [];
    yield* inBlocks(values.length, COPIED_ROWS, (start, end) => {
      for (let at = start; at < end; at++)
        if (values[at] !== undefined || !data.isRows) setField(rows[at], name, values[at] ?? null);
    });
  }
  return rows;
}

/** Tells an object of columns from the keys of a source, such as `{ path }` or `{ rows }`. */
export const isColumns = (data: object): boolean =>
  !Array.isArray(data) && !('rows' in data) && Object.keys(data).length > 0 && Object.values(data).every(isList);
