import type { z } from 'zod';
import { FILE_FORMATS, formatsWithOption, titlesOf, WRITABLE_FORMATS } from './formats/index.js';
import { outputSchema, sourceSchema } from './option-schemas.js';

export const fileSource = sourceSchema(
  FILE_FORMATS.map(({ name }) => name),
  (option) => `Only for ${titlesOf(formatsWithOption(option), 'and')}.`,
);
export type FileSource = z.output<typeof fileSource>;

export const outputFile = outputSchema(WRITABLE_FORMATS.map(({ name }) => name));
export type OutputFile = z.output<typeof outputFile>;

/** What reading a source found. Kept in the run's record. */
export interface ReadRecord {
  name: string;
  /** Where the rows came from, for people. */
  origin: string;
  /** Absolute paths of the local files read, so that no output overwrites one. */
  files: string[];
  rows: number;
  /** Changes when the content does. */
  fingerprint: string;
  /**
   * A hash of the location of a store's table or query. It is needed because their fingerprint depends on the columns
   * read.
   */
  place?: string;
  generated?: boolean;
  /** Format, encoding, delimiter and the like. */
  detected: Record<string, string | number | boolean>;
}
