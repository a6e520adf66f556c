import { createReadStream, readFileSync } from 'node:fs';
import { AssayError, messageOf } from '../../core/errors.js';
import { readBytes } from '../bytes.js';
import { checkColumnCount, checkDocumentSize, MOST_ROW_BYTES, rowTooLong } from '../limits.js';
import type { TextRecord } from './records.js';
import type { TextSource } from './sources.js';

type Entry = { fields: Record<string, unknown>; line: number };

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

function parseJson(text: string, file: string, line?: number): unknown {
  // A double cannot hold a long id, so it is handed to the parser as text.
  const exact = /\d{16}/.test(text)
    ? text.replace(STRING_OR_NUMBER, (token) => (/^-?\d{16,}$/.test(token) ? `"${token}"` : token))
    : text;
  // Python writes these for blanks, though JSON has no such words.
  const standard = /NaN|Infinity/.test(exact)
    ? exact.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|NaN|-?Infinity/g, (token) => (token[0] === '"' ? token : `"${token}"`))
    : exact;
  try {
    return JSON.parse(standard.trim());
  } catch (cause) {
    const hint = 'The file should hold one object a line, or one array of objects.';
    throw new AssayError('INVALID_DATA', `This is not valid JSON: ${messageOf(cause)}.`, { file, line, hint, cause });
  }
}

function entryOf(value: unknown, file: string, line: number): Entry {
  if (typeof value === 'object' && value !== null && !Array.isArray(value))
    return { fields: value as Entry['fields'], line };
  throw new AssayError('INVALID_DATA', 'A row must be a JSON object, such as {"amount": 12}.', { file, line });
}

async function* readLines(path: string, file: string, onBad?: () => void): AsyncIterable<Entry[]> {
  let rest = '';
  let line = 0;
  const parsed = (text: string): Entry[] => {
    line++;
    try {
      return text.trim() === '' ? [] : [entryOf(parseJson(text, file, line), file, line)];
    } catch (error) {
      if (!onBad) throw error;
      onBad();
      return [];
    }
  };
  for await (const block of createReadStream(path, 'utf8')) {
    const lines = (rest + block).split(/\r*\n|\r(?=\{)/);
    rest = lines.pop() ?? '';
    yield lines.flatMap(parsed);
    if (rest.length > MOST_ROW_BYTES) throw rowTooLong(file, line + 1);
  }
  yield parsed(rest);
}

/** Nested values are kept as their JSON text. */
const cellText = (value: unknown): string =>
  value === null || value === undefined ? '' : typeof value === 'object' ? JSON.stringify(value) : String(value);

/** JSON Lines, or one array of objects. The columns are every key that some row has. */
export async function jsonSource(path: string, file: string, size: number, onBad?: () => void): Promise<TextSource> {
  const isArray = readBytes(path, 0, 4096).toString().trimStart().startsWith('[');
  let whole: Entry[] | undefined;
  if (isArray) {
    checkDocumentSize(size, file);
    const values = parseJson(readFileSync(path, 'utf8'), file) as unknown[];
    whole = values.map((value, index) => entryOf(value, file, index + 1));
  }
  const keys = new Set<string>();
  for await (const batch of whole ? [whole] : readLines(path, file, onBad)) {
    for (const { fields } of batch) for (const key in fields) keys.add(key);
    checkColumnCount(keys.size, file);
  }
  const header = [...keys];
  const isQuoted = (): boolean => true;
  return {
    header,
    width: header.length,
    async *records(): AsyncIterable<TextRecord[]> {
      for await (const batch of whole ? [whole] : readLines(path, file, onBad && (() => {}))) {
        yield batch.map(({ fields, line }) => ({
          cells: header.map((key) => (Object.hasOwn(fields, key) ? cellText(fields[key]) : '')),
          line,
          isQuoted,
        }));
      }
    },
    detected: { format: isArray ? 'json' : 'jsonl' },
  };
}
