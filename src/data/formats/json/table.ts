// Finds the rows in a JSON file that is one object: an API's answer, or a data frame as pandas writes it.
import { AssayError, listOf } from '../../../core/errors.js';

export type Fields = Record<string, unknown>;

export interface JsonTable {
  rows: Fields[];
  /** The columns in order, where the file lists them. */
  names?: string[];
  /** How the rows were found, when another reading was possible. */
  doubt?: string;
}

const USUAL_WRAPPER = /^(?:data|records|rows|results?|list|value)$/i;
const MAX_WRAPPER_DEPTH = 3;
const INDEX = 'index';

export const isObject = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isNested = (value: unknown): boolean => typeof value === 'object' && value !== null;
const isNumbered = (keys: readonly string[]): boolean => keys.every((key) => /^-?\d+$/.test(key));

/** The row index becomes a column, unless it is just 0, 1, 2 and so on. */
function gridOf(
  names: string[],
  index: readonly unknown[],
  valueAt: (row: number, column: number) => unknown,
): JsonTable {
  const isNamed = index.some((name, row) => String(name) !== String(row));
  let indexName = INDEX;
  while (names.includes(indexName)) indexName = `_${indexName}`;
  const rows = index.map((name, row) =>
    Object.fromEntries(
      [[indexName, name], ...names.map((column, at) => [column, valueAt(row, at)])].slice(isNamed ? 0 : 1),
    ),
  );
  return { rows, names: isNamed ? [indexName, ...names] : names };
}

/** pandas' `orient="split"`. */
function fromSplit({ columns, index, data }: Fields): JsonTable | undefined {
  if (!Array.isArray(columns) || !Array.isArray(data) || columns.some(isNested)) return undefined;
  if (!data.every((row) => Array.isArray(row) && row.length === columns.length)) return undefined;
  const names = columns.map(String);
  if (new Set(names).size < names.length) return undefined;
  const hasIndex = Array.isArray(index) && index.length === data.length;
  return gridOf(names, hasIndex ? index : [...data.keys()], (row, column) => data[row][column]);
}

/** A list of values for each column. */
function fromLists(document: Fields): JsonTable | undefined {
  const lists = Object.values(document) as unknown[][];
  if (!lists.every((list) => Array.isArray(list) && list.length === lists[0].length && !list.some(isObject)))
    return undefined;
  if (lists.every((list) => list.some(Array.isArray))) return undefined;
  return gridOf(Object.keys(document), [...lists[0].keys()], (row, column) => lists[column][row]);
}

/** pandas' `orient="columns"`, its default, and `orient="index"`. `keysOf` gives keys in the order of the text. */
function fromObjects(document: Fields, keysOf: (key?: string) => string[]): JsonTable | undefined {
  const groups = Object.values(document);
  if (!groups.every(isObject)) return undefined;
  const first = Object.keys(groups[0]);
  const isAlike = (group: Fields): boolean =>
    Object.keys(group).length === first.length && first.every((key) => Object.hasOwn(group, key));
  const outer = keysOf();
  const inner = keysOf(outer[0]);
  if (
    !groups.every(isAlike) ||
    (!isNumbered(inner) && groups.some((group) => Object.values(group).some(Array.isArray)))
  )
    return undefined;
  const at = (key: string, innerKey: string): unknown => (document[key] as Fields)[innerKey];
  const byColumn = (): JsonTable => gridOf(outer, inner, (row, column) => at(outer[column], inner[row]));
  const byRow = (): JsonTable => gridOf(inner, outer, (row, column) => at(outer[row], inner[column]));
  if (isNumbered(inner) !== isNumbered(outer)) return isNumbered(inner) ? byColumn() : byRow();
  // The values of a column are of one type.
  const isMixed = (values: unknown[]): boolean =>
    new Set(values.flatMap((one) => (one === null ? [] : typeof one))).size > 1;
  if (groups.some((group) => isMixed(Object.values(group)))) return byRow();
  if (inner.some((key) => isMixed(groups.map((group) => group[key])))) return byColumn();
  return {
    ...byColumn(),
    doubt: `${listOf(outer, 3)} are read as its columns, and ${listOf(inner, 3)} as its rows`,
  };
}

function listsOfRows(document: Fields, path: string[] = []): { path: string[]; rows: Fields[] }[] {
  return Object.entries(document).flatMap(([key, value]) => {
    if (Array.isArray(value)) {
      const holdsRows = value.every(isObject) && (value.length > 0 || USUAL_WRAPPER.test(key));
      return holdsRows ? [{ path: [...path, key], rows: value }] : [];
    }
    return isObject(value) && path.length < MAX_WRAPPER_DEPTH ? listsOfRows(value, [...path, key]) : [];
  });
}

function fromWrapper(document: Fields, file: string): JsonTable | undefined {
  const lists = listsOfRows(document);
  const usual = lists.filter(({ path }) => USUAL_WRAPPER.test(path[path.length - 1]));
  const [found, another] = usual.length ? usual : lists;
  if (another) {
    const message = `The file has several lists of rows: ${listOf(lists.map(({ path }) => path.join('.')))}.`;
    throw new AssayError('AMBIGUOUS_DATA', message, { file, hint: 'Save the one that you want as a file of its own.' });
  }
  if (!found) return undefined;
  const isPlain = usual.length > 0 || Object.keys(document).length === 1;
  return { rows: found.rows, doubt: isPlain ? undefined : `the rows are taken from "${found.path.join('.')}"` };
}

/** Undefined when the object is itself one row. */
export function tableIn(document: Fields, keysOf: (key?: string) => string[], file: string): JsonTable | undefined {
  const values = Object.values(document);
  if (!values.some(isNested)) return undefined;
  const table =
    fromSplit(document) ?? fromLists(document) ?? fromObjects(document, keysOf) ?? fromWrapper(document, file);
  return table ?? { rows: [document], doubt: 'it is read as one row, with its nested values as text' };
}
