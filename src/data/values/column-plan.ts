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
  /** In place of the usual type for the schema's, such as a DECIMAL that holds every digit. */
  sqlType?: string;
}

export interface PlanContext {
  notes: Notes;
  /** For counts, such as `read loans`. */
  step: string;
  rows: number;
  /** Between semicolons a point need not be a decimal mark; between commas it is. */
  delimiter?: string;
  /** That of the file that the model was trained on, where it is known. */
  trainingDelimiter?: string;
  /** The format has numbers of its own, which arrive here written with a point. */
  typed?: boolean;
  /** The caller keeps or counts the numbers that a double would round. */
  exact?: boolean;
  /** Whether a column is text even if its values could be numbers or booleans. */
  staysText?(name: string): boolean;
}

export const where = ({ text, line }: Example): string => `${shown(text)}${line ? ` on line ${line}` : ''}`;

/** Another delimiter shows another program or country, whose numbers and dates need not be written as in training. */
export const isOtherDialect = ({
  delimiter,
  trainingDelimiter,
}: Pick<PlanContext, 'delimiter' | 'trainingDelimiter'>): boolean =>
  delimiter !== undefined && trainingDelimiter !== undefined && delimiter !== trainingDelimiter;

/** A column that cannot be read one way is an error when its type is given, and otherwise stays text. */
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
