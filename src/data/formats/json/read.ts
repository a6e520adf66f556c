import { createReadStream, readFileSync } from 'node:fs';
import { raise } from '../../../core/context.js';
import { AssayError } from '../../../core/errors.js';
import { readBytes } from '../../bytes.js';
import { counting, LEFT_OUT } from '../../count-labels.js';
import { dataFinding } from '../../findings.js';
import { checkColumnCount, checkDocumentSize, MAX_ROW_BYTES, rowTooLong } from '../../limits.js';
import type { ReadJob } from '../../part.js';
import { type LayoutHints, loosely } from '../../text/layout.js';
import type { TextRecord } from '../../text/records.js';
import type { TextSource } from '../../text/source.js';
import type { Utf8File } from '../format.js';
import { badRowCounter } from '../lines.js';
import { type Fields, isObject, type JsonTable, tableIn } from './table.js';
import { cellText, isString, parseJson } from './values.js';

type NumberedRow = { fields: Fields; line: number };

function numberedRow(value: unknown, file: string, line: number): NumberedRow {
  if (isObject(value)) return { fields: value, line };
  throw new AssayError('INVALID_DATA', 'A row must be a JSON object, such as {"amount": 12}.', { file, line });
}

async function* readLines(path: string, file: string, onBad?: () => void, exact = false): AsyncIterable<NumberedRow[]> {
  let rest = '';
  let line = 0;
  const parsed = (text: string): NumberedRow[] => {
    line++;
    try {
      return text.trim() === '' ? [] : [numberedRow(parseJson(text, file, line, exact), file, line)];
    } catch (error) {
      if (error instanceof AssayError)
        error.hint = `${error.hint ?? 'Correct it.'} To leave out such lines, set \`badRows: skip\`.`;
      if (!onBad) throw error;
      onBad();
      return [];
    }
  };
  for await (const block of createReadStream(path, 'utf8')) {
    const lines = (rest + block).split(/\r*\n|\r(?=\{)/);
    rest = lines.pop() ?? '';
    yield lines.flatMap(parsed);
    if (rest.length > MAX_ROW_BYTES) throw rowTooLong(file, line + 1);
  }
  yield parsed(rest);
}

/**
 * Whether the file has one object per line. It does if more text follows a complete first line, or if a broken first
 * line is followed by what must be another row.
 */
function hasSeveralRows(path: string): boolean {
  const head = readBytes(path, 0, MAX_ROW_BYTES + 4096).toString();
  const [first, second] = head.trimStart().split(/[\r\n]\s*/, 2);
  if (!second) return false;
  const marks = first.replace(/"[^"\\]*(?:\\.[^"\\]*)*"/g, '').trimEnd();
  const isClosed = marks.split('{').length <= marks.split('}').length;
  return (
    isClosed ||
    (second.startsWith('{') && !marks.includes('[') && (!marks.endsWith(':') || head.trim().split('\n{').length > 2))
  );
}

/**
 * Finds the order of keys in the text. JavaScript sorts keys that are whole numbers, so the text is parsed again with a
 * prefix on each key.
 */
function keysInOrder(text: string, file: string): (key?: string) => string[] {
  let marked: Fields | undefined;
  const mark = (token: string): string => (token.endsWith(':') ? `"#${token.slice(1)}` : token);
  return (key) => {
    marked ??= parseJson(text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"(?:\s*:)?/g, mark), file) as Fields;
    return Object.keys(key === undefined ? marked : (marked[`#${key}`] as Fields)).map((name) => name.slice(1));
  };
}

/** Reads a file that is one JSON value. An object that has a plain value for a `known` column is read as one row. */
function readDocument(path: string, file: string, known: readonly string[], exact?: boolean): JsonTable {
  const text = readFileSync(path, 'utf8');
  const value = parseJson(text, file, undefined, exact);
  if (Array.isArray(value)) return { rows: value.map((row, index) => numberedRow(row, file, index + 1).fields) };
  const { fields } = numberedRow(value, file, 1);
  const names = new Set(known.map(loosely));
  const isRow = Object.entries(fields).some(([key, cell]) => names.has(loosely(key)) && typeof cell !== 'object');
  return (isRow ? undefined : tableIn(fields, keysInOrder(text, file), file)) ?? { rows: [fields] };
}

/** Counts a column's empty strings, its strings with invalid Unicode, and its values that are not strings. */
type ValueCounts = Record<'empty' | 'broken' | 'others', number>;

const newCounts = (): ValueCounts => ({ empty: 0, broken: 0, others: 0 });

function addTo(columns: Map<string, ValueCounts>, key: string, value: unknown): void {
  const counts = columns.get(key) ?? (columns.set(key, newCounts()).get(key) as ValueCounts);
  if (!isString(value)) counts.others += Number(value !== null);
  else if (value === '') counts.empty++;
  else if (/\p{Surrogate}/u.test(value)) counts.broken++;
}

/** JSON Lines, an array of objects, or an object that holds a table. The columns are every key that some row has. */
export async function openJson({ path, file, size }: Utf8File, hints: LayoutHints, job: ReadJob): Promise<TextSource> {
  const { notes, step, exact } = job;
  const onBad = badRowCounter(job, LEFT_OUT.notJson);
  const start = readBytes(path, 0, 4096).toString().trimStart()[0];
  const isLines = /\.(?:jsonl|ndjson)(?:\.gz)?$/i.test(file) || hasSeveralRows(path);
  const isDocument = start === '[' || (start === '{' && !isLines);
  if (isDocument) checkDocumentSize(size, file);
  const table = isDocument ? readDocument(path, file, hints.names, exact) : undefined;
  if (table?.doubt) {
    raise(
      notes,
      dataFinding(
        'data.json-layout',
        `${file} is one JSON object, and ${table.doubt}. If that is wrong, save an array of rows, as pandas does with orient="records".`,
        { subject: file },
      ),
    );
  }
  const whole = table?.rows.map((fields, index) => ({ fields, line: index + 1 }));
  const columns = new Map(table?.names?.map((name) => [name, newCounts()]));
  for await (const batch of whole ? [whole] : readLines(path, file, onBad)) {
    for (const { fields } of batch) for (const key in fields) addTo(columns, key, fields[key]);
    checkColumnCount(columns.size, file);
  }
  for (const [column, { empty, broken }] of columns) {
    notes.count({ step, column, ...counting('empty text', 'read as blank'), count: empty });
    notes.count({
      step,
      column,
      ...counting('text', 'with half of a surrogate pair, which is read as U+FFFD'),
      count: broken,
    });
  }
  const header = [...columns.keys()];
  const mixed = new Set(header.filter((key) => columns.get(key)?.others).map(loosely));
  const isQuoted = (): boolean => true;
  return {
    header: header.map(cellText),
    width: header.length,
    holdsOnlyStrings: (column) => !mixed.has(loosely(column)),
    async *records(): AsyncIterable<TextRecord[]> {
      for await (const batch of whole ? [whole] : readLines(path, file, onBad && (() => {}), exact)) {
        yield batch.map(({ fields, line }) => ({
          cells: header.map((key) => (Object.hasOwn(fields, key) ? cellText(fields[key]) : '')),
          line,
          isQuoted,
        }));
      }
    },
    detected: { format: isDocument ? 'json' : 'jsonl' },
  };
}
