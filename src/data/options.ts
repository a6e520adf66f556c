import { z } from 'zod';
import { COLUMN_TYPES } from '../core/table/columns.js';

export const fileSource = z.strictObject({
  path: z.string().min(1).describe('A file, a glob or a folder of part files, relative to the experiment file.'),
  encoding: z.string().optional().describe('Detected when left out.'),
  delimiter: z.string().min(1).optional().describe('Detected when left out.'),
  quote: z
    .string()
    .max(1)
    .optional()
    .describe('The character around a field. Default: a double quote; empty for none.'),
  header: z.boolean().optional().describe('Whether the first row holds column names. Detected when left out.'),
  columns: z.array(z.string().min(1)).optional().describe('Column names, for a file with no header.'),
  types: z.record(z.string(), z.enum(COLUMN_TYPES)).optional().describe('Overrules the detected type of a column.'),
  format: z
    .enum(['csv', 'parquet', 'jsonl', 'xlsx', 'arff', 'libsvm'])
    .optional()
    .describe('Detected when left out. `xlsx` stands for any workbook.'),
  member: z.string().min(1).optional().describe('Of a zip archive: the file to read, or a pattern such as `*.csv`.'),
  skip: z.int().min(0).optional().describe('Lines above the header, or above the first row. Detected when left out.'),
  sheet: z
    .union([z.string(), z.int().positive()])
    .optional()
    .describe('Of a workbook: its name, or its number from 1.'),
  decimal: z.enum(['.', ',']).optional().describe('The decimal mark. Detected when left out.'),
  dateFormat: z
    .union([z.string().min(1), z.record(z.string(), z.string().min(1))])
    .optional()
    .describe('Such as `dd/MM/yyyy`: one for the dates that need it, or one per column.'),
  blanks: z.array(z.string()).optional().describe('More texts that mean a blank, in any column, such as `-999`.'),
  badRows: z
    .enum(['error', 'skip'])
    .optional()
    .describe('`skip` leaves out, and counts, rows with the wrong number of fields or a value of the wrong type.'),
});
export type FileSource = z.output<typeof fileSource>;

const decimals = z.int().min(0).max(15);

export const outputFile = z.strictObject({
  path: z.string().min(1).describe('The file to write, relative to the experiment file.'),
  format: z.enum(['csv', 'parquet', 'jsonl']).optional().describe("Default: by the path's extension, else CSV."),
  header: z
    .boolean()
    .optional()
    .describe('Whether to write the column names. Default: yes, unless there is a template.'),
  delimiter: z.string().min(1).optional().describe('Default: a comma, or a tab for `.tsv`.'),
  dateFormat: z.string().min(1).optional().describe('Such as `yyyyMMdd`. Default: ISO.'),
  decimals: z
    .union([decimals, z.record(z.string(), decimals)])
    .optional()
    .describe('Digits after the point: for every column that can hold fractions, or by column.'),
  columns: z.array(z.string().min(1)).min(1).optional().describe('The columns to write, in order. Default: all.'),
  template: z.string().min(1).optional().describe('The form of each line, such as `(({low},{high}),{count})`.'),
  bom: z.boolean().optional().describe('Starts the file with a byte-order mark, so that Excel takes it for UTF-8.'),
  escapeFormulas: z
    .boolean()
    .optional()
    .describe('Puts an apostrophe before text that a spreadsheet would run as a formula. Default: yes.'),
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
  /** For a store's table or query, whose fingerprint depends on the columns read: a hash of where it is. */
  place?: string;
  generated?: boolean;
  /** Format, encoding, delimiter and the like. */
  detected: Record<string, string | number | boolean>;
}
