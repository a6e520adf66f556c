import { closeSync, openSync, readSync } from 'node:fs';
import { loadKernel, sharedMemory } from '../../numeric/wasm.js';
import { readBytes } from '../bytes.js';
import { MAX_ROW_BYTES } from '../limits.js';

export interface PlainText {
  path: string;
  /** The name that errors give. */
  file: string;
  /** The byte and the line at which the rows start. */
  offset: number;
  line: number;
  /** The byte at which they end, just after a row or at the end of the file. */
  end: number;
  delimiter: string;
  crlf: boolean;
  width: number;
  header?: readonly string[];
  /** Which columns hold numbers or dates in the first rows. */
  typed: readonly boolean[];
}

/** The functions of kernels/csv.ts, which are documented there. */
interface Kernel {
  findFields(start: number, end: number, delimiter: number, crlf: boolean, width: number, ends: number): number;
  nextUnusual(field: number, stride: number, cut: number, row: number, rows: number, knownKinds: number): number;
  readNumbers(field: number, stride: number, cut: number, row: number, rows: number, tens: number, to: number): number;
  textKeys(field: number, stride: number, cut: number, rows: number, keys: number): void;
}

/** Small enough that a block and its field offsets stay in the processor's cache while each column is read. */
const READ_BYTES = 2 ** 16;
const SLACK_BYTES = 512;
const [LF, QUOTE] = [10, 34];
const SIZES = {
  tens: 16 * 8,
  text: MAX_ROW_BYTES + SLACK_BYTES,
  ends: 4 * MAX_ROW_BYTES + SLACK_BYTES,
  results: 16 * READ_BYTES + SLACK_BYTES,
};

/** Memory that the next file can reuse. */
let spare: ReturnType<typeof sharedMemory<keyof typeof SIZES>> | undefined;

/** Where the last row ends, and how many empty lines follow it. */
function endOfRows({ path, offset, end: size, crlf }: PlainText): { end: number; emptyRows: number } {
  const lineEnd = crlf ? '\r\n' : '\n';
  const start = Math.max(offset, size - 4096);
  const tail = readBytes(path, start, size - start).toString('latin1');
  let breaks = 0;
  while (tail.endsWith(lineEnd, tail.length - breaks * lineEnd.length)) breaks++;
  return { end: size - breaks * lineEnd.length, emptyRows: Math.max(breaks - 1, 0) };
}

/** A file of plain CSV, a block of whole rows at a time. It can be walked once. */
export class Blocks {
  /** In the current block. */
  rows = 0;
  /** The byte of the file after the current block. */
  end = 0;
  emptyRows = 0;
  /** Set when the blocks stopped early, at text that is not plain CSV. */
  isIrregular = false;
  private readonly workspace = spare ?? sharedMemory(SIZES);
  private readonly kernel: Kernel;
  private readonly at: Record<keyof typeof SIZES, number>;
  private readonly bytes: Buffer;
  private readonly ends: Uint32Array;
  /** The first line of the current block. After the last block, it is the line after that block. */
  line: number;
  /** The block as one string, made on demand, with a character for each byte. */
  private characters?: string;
  private lines?: number[];

  constructor(private readonly text: PlainText) {
    spare = undefined;
    const { memory, at } = this.workspace;
    this.kernel = loadKernel('csv', memory);
    this.at = at;
    this.bytes = Buffer.from(memory.buffer);
    this.ends = new Uint32Array(memory.buffer, at.ends);
    this.line = text.line;
    new Float64Array(memory.buffer, at.tens, 16).set(Array.from({ length: 16 }, (_, power) => Number(`1e${power}`)));
  }

  /** Moves to each block in turn, and gives its number of rows. */
  *[Symbol.iterator](): Iterator<number> {
    const { text, bytes, at } = this;
    const file = openSync(text.path, 'r');
    try {
      const { end: size, emptyRows } = endOfRows(text);
      this.emptyRows = emptyRows;
      for (let position = text.offset, kept = 0; position < size; ) {
        const room = Math.min(READ_BYTES, MAX_ROW_BYTES - kept, size - position);
        const length = readSync(file, bytes, at.text + kept, room, position);
        position += length;
        let end = at.text + kept + length;
        if (position === size) end += bytes.write(text.crlf ? '\r\n' : '\n', end);
        this.rows = this.kernel.findFields(at.text, end, text.delimiter.charCodeAt(0), text.crlf, text.width, at.ends);
        const stop = this.ends[this.rows * text.width] + 1;
        this.isIrregular = length === 0 || this.rows < 0 || (position === size && stop < end);
        if (this.isIrregular) return;
        this.end = position === size ? text.end : position - (end - stop);
        this.characters = this.lines = undefined;
        yield this.rows;
        this.line = this.lineOf(this.rows);
        kept = bytes.copy(bytes, at.text, stop, end);
      }
    } finally {
      closeSync(file);
      spare = this.workspace;
    }
  }

  lineOf(row: number): number {
    this.lines ??= this.countLines();
    return this.line + (this.lines[row] ?? row);
  }

  isQuoted(row: number, column: number): boolean {
    return this.bytes[this.ends[row * this.text.width + column] + 1] === QUOTE;
  }

  valueAt(row: number, column: number): string {
    const [field, quoted] = [row * this.text.width + column, Number(this.isQuoted(row, column))];
    const start = this.ends[field] + 1 + quoted;
    const end = this.ends[field + 1] - this.cut(column) - quoted;
    let isAscii = !quoted;
    for (let at = start; isAscii && at < end; at++) isAscii = this.bytes[at] < 0x80;
    // Slicing one string is several times quicker than decoding, but a long slice would keep the whole string in
    // memory.
    if (!isAscii || end - start > 12) return this.decode(row, column);
    this.characters ??= this.bytes.toString('latin1', this.at.text, this.ends[this.rows * this.text.width]);
    return this.characters.slice(start - this.at.text, end - this.at.text);
  }

  cellsAt(row: number): string[] {
    return Array.from({ length: this.text.width }, (_, column) => this.decode(row, column));
  }

  /** As `valueAt`, and quicker for a few values of a block. */
  decode(row: number, column: number): string {
    const [field, quoted] = [row * this.text.width + column, Number(this.isQuoted(row, column))];
    const text = this.bytes.toString(
      'utf8',
      this.ends[field] + 1 + quoted,
      this.ends[field + 1] - this.cut(column) - quoted,
    );
    return quoted ? text.replaceAll('""', '"') : text;
  }

  /** The first row from `row` on whose value is not of one of the `knownKinds`. Returns `rows` if there is none. */
  nextUnusual(column: number, row: number, knownKinds: number): number {
    return this.kernel.nextUnusual(
      this.first(column),
      4 * this.text.width,
      this.cut(column),
      row,
      this.rows,
      knownKinds,
    );
  }

  /** The values of a column that holds only numbers and empty fields. The array is reused. */
  numbers(column: number): Float64Array {
    const { kernel, at, rows, text } = this;
    const values = new Float64Array(this.bytes.buffer, at.results, rows);
    for (let row = 0; row < rows; row++) {
      row = kernel.readNumbers(this.first(column), 4 * text.width, this.cut(column), row, rows, at.tens, at.results);
      if (row < rows) values[row] = Number(this.valueAt(row, column));
    }
    return values;
  }

  /**
   * A key of four words for each row. Equal texts have equal keys, and an empty text's first word is 0. The array is
   * reused.
   */
  textKeys(column: number): Int32Array {
    this.kernel.textKeys(this.first(column), 4 * this.text.width, this.cut(column), this.rows, this.at.results);
    return new Int32Array(this.bytes.buffer, this.at.results, 4 * this.rows);
  }

  private first(column: number): number {
    return this.at.ends + 4 * column;
  }

  private cut(column: number): number {
    return Number(this.text.crlf && column === this.text.width - 1);
  }

  /** The lines above each row. Empty for a block with no quotes, where each row is one line. */
  private countLines(): number[] {
    const { width } = this.text;
    const block = this.bytes.subarray(0, this.ends[this.rows * width] + 1);
    if (!block.includes(QUOTE, this.at.text)) return [];
    const lines = [0];
    for (let at = block.indexOf(LF, this.at.text), count = 1; at >= 0; at = block.indexOf(LF, at + 1), count++) {
      if (at === this.ends[lines.length * width]) lines.push(count);
    }
    return lines;
  }
}
