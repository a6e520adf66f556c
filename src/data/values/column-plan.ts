import { type Notes, raise } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import { dataFinding } from '../findings.js';
import { type Example, shown } from './cells.js';
import type { DecimalMark } from './numbers.js';
import type { TextColumnProfile } from './profile.js';

/** How to turn a column's texts into values. */
export interface ColumnPlan {
  profile: TextColumnProfile;
  schema: ColumnSchema;
  mark?: DecimalMark;
  dateFormats?: string[];
  /** The times are read as the days that they are written with, whatever their offsets. */
  localDays?: boolean;
  /** A lone dash is a zero. */
  dashIsZero?: boolean;
  /** Overrides the usual SQL type, for example with a DECIMAL that holds every digit. */
  sqlType?: string;
}

export interface PlanContext {
  notes: Notes;
  /** For counts, such as `read loans`. */
  step: string;
  rows: number;
  /** In a file with commas as delimiters, a point is a decimal mark. With semicolons, it may not be. */
  delimiter?: string;
  /** The delimiter of the file that the model was trained on, if known. */
  trainingDelimiter?: string;
  /** True if the file format has a number type. Such numbers arrive here written with a point. */
  typed?: boolean;
  /** The caller keeps or counts the numbers that a double would round. */
  exact?: boolean;
  /** True for a request's rows, which have no writer in common. One then never shows how another is written. */
  areUnrelated?: boolean;
  /** For a source of several files, the spellings that their values have been brought to, by column. */
  agreed?: ReadonlyMap<string, { mark?: DecimalMark; dateFormat?: string }>;
  /** An ambiguous value in a column that nothing uses is no error. */
  isUsed?(name: string): boolean;
  /** Whether a column is text even if its values could be numbers or booleans. */
  staysText?(name: string): boolean;
  use?: { keepsInstants?(name: string): boolean };
}

export const where = ({ text, line }: Example): string => `${shown(text)}${line ? ` on line ${line}` : ''}`;

/**
 * A different delimiter suggests another program or country, so numbers and dates may be written differently than in
 * training.
 */
export const isOtherDialect = ({
  delimiter,
  trainingDelimiter,
}: Pick<PlanContext, 'delimiter' | 'trainingDelimiter'>): boolean =>
  delimiter !== undefined && trainingDelimiter !== undefined && delimiter !== trainingDelimiter;

/** For a column with no single reading. Throws if its type is given. Otherwise reports that it stays text. */
export function leaveAsText(
  { name, rule, holdsTimes }: TextColumnProfile,
  code: 'data.read-as-text' | 'time.read-as-text',
  error: AssayError,
  notes: Notes,
): undefined {
  if (rule.type || holdsTimes) throw error;
  raise(notes, dataFinding(code, `${error.message} It is read as text. ${error.hint}`, { columns: [name] }));
  return undefined;
}

export const ambiguous = (message: string, { file, line }: Example, hint: string): AssayError =>
  new AssayError('AMBIGUOUS_DATA', message, { file, line, hint });
