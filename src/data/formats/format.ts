// The contract of a file format. To add one, declare it in a file of its own and list it in index.ts.
import type { Notes } from '../../core/context.js';
import type { SqlSession } from '../../core/sql.js';
import type { Table } from '../../core/table/table.js';
import type { FormatReadOption, OutputOptions } from '../option-schemas.js';
import type { FilePart, ReadJob, Scanned } from '../part.js';
import type { LayoutHints } from '../text/layout.js';
import type { TextSource } from '../text/source.js';

/** The start of a file, after any gzip or zip is unpacked. */
export interface FileHead {
  /** The file's name, as messages give it. */
  file: string;
  /** @internal */
  bytes: Buffer;
  /** The bytes as UTF-8, or as UTF-16 if they start with its byte-order mark. */
  text: string;
}

/** A file that has been converted to UTF-8. `file` is the name that messages give. */
export interface Utf8File {
  path: string;
  file: string;
  size: number;
}

export type RowsToWrite = Table | { sql: string } | AsyncIterable<Table>;

export interface WriteJob {
  rows: RowsToWrite;
  output: OutputOptions;
  notes: Notes;
  /** Needed when the rows are a query. */
  session?: SqlSession;
}

export interface FormatWriter {
  /** The options that it follows, among those that only some formats have. Giving another is an error. */
  options: readonly (keyof OutputOptions)[];
  /** Returns the number of rows written. */
  write(job: WriteJob): Promise<number>;
}

interface FormatDeclaration {
  /** The value of the `format` option. */
  name: string;
  /** What messages call files in this format, such as `CSV` or `workbooks`. */
  title: string;
  /** In lower case, without the dot. */
  extensions: readonly string[];
  /** The reading options that it follows, among those that only some formats have. */
  options: readonly FormatReadOption[];
  writer?: FormatWriter;
  /** For a format with no writer: output extensions that are an error. Any other output is written as CSV. */
  refusedOutputs?: { extensions: readonly string[]; message: string; hint: string };
  /** Set if Spark can read it: Spark's name for it, the extensions that it is trusted with, and the options to give it. */
  spark?: { name: string; extensions: readonly string[]; options?: Record<string, boolean> };
}

/** A text format. Assay converts the file to UTF-8 first, and afterwards detects the types of its cells. */
export interface TextFormat extends FormatDeclaration {
  kind: 'text';
  /** Recognises the format by the start of the text. A file with one of its `extensions` needs no such test. */
  looksLike?(text: string): boolean;
  open(file: Utf8File, hints: LayoutHints, job: ReadJob): Promise<TextSource>;
}

/** A format that decodes its own bytes into cells of text. Assay then detects their types. */
export interface BinaryFormat extends FormatDeclaration {
  kind: 'binary';
  /** Extensions alone do not decide, because many programs export CSV under a name such as `.xls`. */
  matches(head: FileHead): boolean;
  open(part: FilePart, hints: LayoutHints, job: ReadJob): Promise<TextSource>;
}

/** A format that stores its columns' types. It reads all the files of a source at once, so they cannot mix formats. */
export interface TypedFormat extends FormatDeclaration {
  kind: 'typed';
  matches(head: FileHead): boolean;
  read(parts: readonly FilePart[], job: ReadJob): Promise<Scanned>;
}

export type FileFormat = TextFormat | BinaryFormat | TypedFormat;

/** Keeps the name, and whether there is a writer, in the type. The types of the `format` options follow from them. */
export const defineFormat = <const Format extends FileFormat>(format: Format): Format => format;
