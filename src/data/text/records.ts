import { createReadStream } from 'node:fs';
import { CsvError, type Options, Parser } from 'csv-parse';
import { parse } from 'csv-parse/sync';
import { AssayError } from '../../core/errors.js';
import { MAX_ROW_BYTES, rowTooLong } from '../limits.js';
import { unpadded } from '../values/cells.js';

/** One row of a text file or a sheet. */
export interface TextRecord {
  cells: string[];
  line: number;
  /** Whether the spaces around a cell are part of its text. */
  isQuoted(cell: string): boolean;
}

/** The delimiter that stands for any run of spaces and tabs. */
export const WHITESPACE = 'whitespace';

export interface CsvDialect {
  delimiter: string;
  /** Empty when quotes are ordinary characters. */
  quote: string;
  /** What goes before a quote inside quotes: another quote, or a backslash as Spark writes it. */
  escape: string;
  /** Spaces may stand between a delimiter and an opening quote. */
  spacedQuotes: boolean;
}

export const filledCells = (cells: readonly string[]): string[] => cells.map(unpadded).filter((cell) => cell !== '');

const NEVER = (): boolean => false;

/** Collects csv-parse's records, and counts their lines. */
class Collector {
  records: TextRecord[] = [];
  line = 1;
  readonly options: Options;

  constructor(private readonly dialect: CsvDialect) {
    const { delimiter, quote, spacedQuotes } = dialect;
    this.options = {
      delimiter: delimiter === WHITESPACE ? [' ', '\t'] : delimiter,
      record_delimiter: ['\r\r\n', '\r\n', '\n', '\r'],
      quote: quote || false,
      escape: dialect.escape,
      bom: true,
      trim: spacedQuotes,
      raw: true,
      relax_quotes: true,
      relax_column_count: true,
      max_record_size: MAX_ROW_BYTES,
      on_record: (parsed: unknown) => this.add(parsed as { record: string[]; raw: string }),
    };
  }

  private add({ record, raw }: { record: string[]; raw: string }): undefined {
    const { delimiter, quote, escape: before } = this.dialect;
    const hasQuotes = quote !== '' && raw.includes(quote);
    const cells = delimiter === WHITESPACE ? record.filter((field) => field !== '') : record;
    const isQuoted = (cell: string): boolean => raw.includes(quote + cell.replaceAll(quote, before + quote) + quote);
    this.records.push({ cells, line: this.line++, isQuoted: hasQuotes ? isQuoted : NEVER });
    if (hasQuotes) for (const cell of cells) this.line += cell.match(/\n/g)?.length ?? 0;
  }
}

function parseFault(cause: Error, file: string, line: number): AssayError {
  const code = cause instanceof CsvError ? cause.code : '';
  if (code === 'CSV_MAX_RECORD_SIZE') return rowTooLong(file, line);
  const message = code === 'CSV_QUOTE_NOT_CLOSED' ? 'A quote opens here and never closes.' : 'A quote is out of place.';
  const hint = 'Correct the line. If quotes are ordinary characters in this file, set `quote: ""`.';
  return new AssayError('INVALID_DATA', message, { file, line, hint, cause });
}

/** Parses the first records of a text. It stops silently at an error, which reading the whole file will report. @internal */
export function parseHead(bytes: Buffer, whole: boolean, dialect: CsvDialect, maxRecords: number): TextRecord[] {
  const { records, options } = new Collector(dialect);
  try {
    parse(bytes, { ...options, to: maxRecords });
  } catch {
    return records;
  }
  return whole ? records : records.slice(0, -1);
}

/** Every record of a UTF-8 file, in batches. `file` is the name that errors give. */
export async function* readRecords(path: string, file: string, dialect: CsvDialect): AsyncIterable<TextRecord[]> {
  const collector = new Collector(dialect);
  const parser = new Parser(collector.options).on('error', () => {});
  async function* batch(feed: (done: (error?: Error | null) => void) => void): AsyncIterable<TextRecord[]> {
    const error = await new Promise<Error | null | undefined>(feed);
    yield collector.records.splice(0);
    if (error) throw parseFault(error, file, collector.line);
  }
  for await (const bytes of createReadStream(path)) yield* batch((done) => parser.write(bytes, done));
  yield* batch((done) => parser.end(done));
}
