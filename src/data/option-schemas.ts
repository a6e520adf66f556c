// The options of files to read and write. The formats use their types, so the list of formats comes in as an argument.
import { z } from 'zod';
import { COLUMN_TYPES } from '../core/table/columns.js';

/** The reading options that only some formats follow. */
export type FormatReadOption =
  'encoding' | 'delimiter' | 'quote' | 'header' | 'skip' | 'lastLine' | 'sheet' | 'badRows';

/** `onlyFor` gives a sentence that names the formats which follow an option. */
export const sourceSchema = <Name extends string>(
  formats: readonly Name[],
  onlyFor: (option: FormatReadOption) => string,
) =>
  z.strictObject({
    path: z.string().min(1).describe('A file, a glob or a folder of part files, relative to the experiment file.'),
    encoding: z
      .string()
      .optional()
      .describe(`The text encoding, such as \`gb18030\`. Detected when left out. ${onlyFor('encoding')}`),
    delimiter: z
      .string()
      .min(1)
      .optional()
      .describe(`The text between fields. Detected when left out. ${onlyFor('delimiter')}`),
    quote: z
      .string()
      .max(1)
      .optional()
      .describe(
        `The character around a field. Default: a double quote. Give an empty text for none. ${onlyFor('quote')}`,
      ),
    header: z
      .boolean()
      .optional()
      .describe(`Whether the first row holds column names. Detected when left out. ${onlyFor('header')}`),
    columns: z.array(z.string().min(1)).optional().describe('Column names, for a file with no header.'),
    types: z
      .record(z.string(), z.enum(COLUMN_TYPES))
      .optional()
      .describe('Types by column name. They override the detected types.'),
    format: z.enum(formats).optional().describe('Detected when left out. `xlsx` stands for any workbook.'),
    member: z.string().min(1).optional().describe('The file to read from a zip archive, or a pattern such as `*.csv`.'),
    skip: z
      .int()
      .min(0)
      .optional()
      .describe(
        `The number of lines above the header, or above the first row. Detected when left out. ${onlyFor('skip')}`,
      ),
    lastLine: z
      .int()
      .positive()
      .optional()
      .describe(`The number of the table's last line. The lines under it are left out. ${onlyFor('lastLine')}`),
    sheet: z
      .union([z.string(), z.int().positive()])
      .optional()
      .describe(`The sheet to read: its name, or its number from 1. ${onlyFor('sheet')}`),
    decimal: z.enum(['.', ',']).optional().describe('The decimal mark. Detected when left out.'),
    dateFormat: z
      .union([z.string().min(1), z.record(z.string(), z.string().min(1))])
      .optional()
      .describe(
        'The format of dates, such as `dd/MM/yyyy`. Give one for all the columns that need it, or one per column.',
      ),
    blanks: z
      .array(z.string())
      .optional()
      .describe('More texts to read as a blank (a missing value) in any column, such as `-999`.'),
    badRows: z
      .enum(['error', 'skip'])
      .optional()
      .describe(
        `\`skip\` leaves out, and counts, rows with the wrong number of fields or a value of the wrong type. ${onlyFor('badRows')}`,
      ),
  });
export type SourceOptions = z.output<ReturnType<typeof sourceSchema<string>>>;

const decimals = z.int().min(0).max(15);

export const outputSchema = <Name extends string>(formats: readonly Name[]) =>
  z.strictObject({
    path: z.string().min(1).describe('The file to write, relative to the experiment file.'),
    format: z.enum(formats).optional().describe("Default: the format that the path's extension names, or else CSV."),
    header: z
      .boolean()
      .optional()
      .describe('Whether to write the column names. Default: yes, unless there is a template.'),
    delimiter: z.string().min(1).optional().describe('Default: a comma, or a tab for `.tsv`.'),
    dateFormat: z.string().min(1).optional().describe('The format of dates, such as `yyyyMMdd`. Default: ISO 8601.'),
    decimals: z
      .union([decimals, z.record(z.string(), decimals)])
      .optional()
      .describe(
        'Digits after the decimal point. Give one number for all the columns that can hold fractions, or one per column.',
      ),
    columns: z.array(z.string().min(1)).min(1).optional().describe('The columns to write, in order. Default: all.'),
    template: z.string().min(1).optional().describe('The form of each line, such as `(({low},{high}),{count})`.'),
    bom: z.boolean().optional().describe('Starts the file with a byte-order mark, so that Excel reads it as UTF-8.'),
    escapeFormulas: z
      .boolean()
      .optional()
      .describe('Puts an apostrophe before text that a spreadsheet would run as a formula. Default: yes.'),
  });
export type OutputOptions = z.output<ReturnType<typeof outputSchema<string>>>;
