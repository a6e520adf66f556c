import { AssayError } from '../../core/errors.js';
import { type CountLabel, LEFT_OUT } from '../count-labels.js';
import { MAX_ROW_BYTES, rowTooLong } from '../limits.js';
import type { ReadJob } from '../part.js';
import type { TextRecord } from '../text/records.js';

export interface Line {
  text: string;
  line: number;
}

/** A UTF-8 file of a format that has one row a line. */
export interface LineFile {
  path: string;
  /** The name that errors give. */
  file: string;
  /** If given, a bad row is left out and reported here. Otherwise it is an error. */
  onBad?(): void;
}

/** With `badRows: skip`, returns a function that counts a row as left out. */
export const badRowCounter = (
  { source, notes, step }: ReadJob,
  label: CountLabel = LEFT_OUT.unreadable,
): (() => void) | undefined =>
  source.badRows === 'skip' ? () => notes.count({ step, ...label, count: 1 }) : undefined;

/** Small, because one short sparse line may expand to thousands of cells. */
const BLOCK_BYTES = 2 ** 14;

/** The lines that are not empty, trimmed, a block at a time. */
export async function* readLines({ path, file }: LineFile): AsyncIterable<Line[]> {
  // The browser's build holds the list of formats too, and has no files.
  const { createReadStream } = await import('node:fs');
  let rest = '';
  let line = 0;
  const numbered = (texts: string[]): Line[] =>
    texts.map((text) => ({ text: text.trim(), line: ++line })).filter(({ text }) => text !== '');
  for await (const block of createReadStream(path, { encoding: 'utf8', highWaterMark: BLOCK_BYTES })) {
    const texts = (rest + block).split(/\r*\n|\r(?=[^\r\n])/);
    rest = texts.pop() ?? '';
    yield numbered(texts);
    if (rest.length > MAX_ROW_BYTES) throw rowTooLong(file, line + 1);
  }
  yield numbered([rest]);
}

/** What is wrong with one row; `rowsOf` adds where it is. */
export class BadRow extends Error {}

/** `parse` gives a line's row, or undefined for a line that holds none. */
export async function* rowsOf<Row>(
  source: LineFile,
  parse: (line: Line) => Row | undefined,
): AsyncIterable<NonNullable<Row>[]> {
  const parsed = (line: Line): NonNullable<Row>[] => {
    try {
      const row = parse(line);
      return row ? [row] : [];
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      const hint = 'Correct it, or leave out such rows with `badRows: skip`.';
      if (!source.onBad)
        throw new AssayError('INVALID_DATA', error.message, { file: source.file, line: line.line, hint });
      source.onBad();
      return [];
    }
  };
  for await (const lines of readLines(source)) yield lines.flatMap(parsed);
}

const isQuoted = (): boolean => true;
export const recordOf = (cells: string[], line: number): TextRecord => ({ cells, line, isQuoted });

export const NUMBER = /^[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i;

/**
 * Rewrites a known number so that type detection cannot read it as a code, or read `1.234` as one thousand and more.
 */
export function unmistakable(number: string): string {
  if (/^-?[1-9]\d*$/.test(number) || !Number.isFinite(Number(number))) return number;
  return String(Number(number)).replace(/^-?[1-9]\d{0,2}\.\d{3}$/, '$&0');
}
