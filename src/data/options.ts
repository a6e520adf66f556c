import { z } from 'zod';
import { COLUMN_TYPES } from '../core/columns.js';

export const fileSource = z.strictObject({
  path: z.string().min(1).describe('A file, a glob or a folder of part files, relative to the experiment file.'),
  encoding: z.string().optional().describe('Detected when left out.'),
  delimiter: z.string().min(1).optional().describe('Detected when left out.'),
  header: z.boolean().optional().describe('Whether the first row holds column names. Detected when left out.'),
  columns: z.array(z.string().min(1)).optional().describe('Column names, for a file with no header.'),
  types: z.record(z.string(), z.enum(COLUMN_TYPES)).optional().describe('Overrules the detected type of a column.'),
});
export type FileSource = z.output<typeof fileSource>;

export const outputFile = z.strictObject({
  path: z.string().min(1).describe('The file to write, relative to the experiment file.'),
});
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
  generated?: boolean;
  /** Format, encoding, delimiter and the like. */
  detected: Record<string, string | number | boolean>;
}
