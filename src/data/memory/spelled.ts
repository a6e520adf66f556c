// Columns whose values are parsed by the same rules as the texts of a file.
import { AssayError } from '../../core/errors.js';
import { type Column, numberColumn } from '../../core/table/table.js';
import { DAY_MS } from '../../core/table/time.js';
import type { Steps } from '../../numeric/steps.js';
import { TRUE_WORDS, unpadded } from '../values/cells.js';
import type { ColumnPlan } from '../values/column-plan.js';
import { dateFormat, readTime } from '../values/date-formats.js';
import { numberOf } from '../values/numbers.js';
import { blanksOf, planColumns } from '../values/plan.js';
import { type ColumnRule, TextColumnProfile } from '../values/profile.js';
import { epochFormatOf } from '../values/readings.js';
import { wallClock } from '../values/wall-clock.js';
import { inBlocks, PARSED_ROWS } from './blocks.js';
import { KINDS, textOf } from './cells.js';
import { type BuiltColumn, type GivenField, READ_STEP } from './field.js';
import { plainBooleans, plainText } from './plain.js';

/** A profile samples fewer values from a column of a wider table. This width gives 2,048, which are quick to check. */
const SAMPLED_WIDTH = 32;

function timeOf(text: string, { dateFormats = [], schema, localDays }: ColumnPlan, timezone: string): number {
  for (const name of dateFormats) {
    const isOtherUnit = dateFormats.length > 1 && name.startsWith('epoch') && epochFormatOf(Number(text)) !== name;
    const read = isOtherUnit ? undefined : readTime(text, dateFormat(name));
    if (!read) continue;
    if (localDays) return read.time + (read.offset ?? 0);
    const time = read.instant ? wallClock(read.time, timezone) : read.time;
    return schema.type === 'date' ? Math.floor(time / DAY_MS) * DAY_MS : time;
  }
  return Number.NaN;
}

function* columnOf(texts: readonly string[], plan: ColumnPlan, field: GivenField): Steps<Column> {
  const { name, type } = plan.schema;
  const blanks = blanksOf(plan);
  // A whole number that a double cannot hold is kept as text, as it is when it comes from SQL.
  const isText = type === 'text' || (type === 'integer' && plan.profile.numbers.long);
  const read = (raw: string): string | number | boolean | null => {
    const text = unpadded(raw);
    if (blanks.has(text)) return null;
    if (isText) return raw;
    if (text === '') return null;
    if (type === 'boolean') return TRUE_WORDS.includes(text.toLowerCase());
    if (!plan.mark) return timeOf(text, plan, field.timezone);
    return text === '-' ? 0 : numberOf(text, plan.mark);
  };
  if (isText || type === 'boolean') {
    const values: unknown[] = [];
    yield* inBlocks(texts.length, PARSED_ROWS, (start, end) => values.push(...texts.slice(start, end).map(read)));
    return (yield* (isText ? plainText : plainBooleans)({ ...field, values })).column;
  }
  const values = new Float64Array(texts.length);
  const known = new Map<string, number>();
  yield* inBlocks(texts.length, PARSED_ROWS, (start, end) => {
    for (let row = start; row < end; row++) {
      values[row] = known.get(texts[row]) ?? (read(texts[row]) as number | null) ?? Number.NaN;
      if (known.size < 4096) known.set(texts[row], values[row]);
    }
  });
  return type === 'date' || type === 'timestamp' ? { kind: type, name, values } : numberColumn(name, values);
}

/** The hints for a file name options that a program's data does not have. */
function hintFor({ code, hint }: AssayError, { saved }: ColumnRule): string | undefined {
  if (saved && code === 'AMBIGUOUS_DATA' && hint?.includes('`d'))
    return 'Give numbers as numbers, and dates as Dates or as 2025-01-31.';
  if (saved) return hint;
  if (code === 'AMBIGUOUS_DATA') return 'Convert the strings to numbers or Dates in your program.';
  return 'Correct the value, give null for a blank, or change the type under `types`.';
}

/** `rule` gives the column's type, if it is declared or saved. Otherwise the type is detected. */
export function* spelledColumn(field: GivenField, rule: ColumnRule): Steps<BuiltColumn> {
  const { name, values, timezone, blanks, notes } = field;
  const profile = new TextColumnProfile(name, { ...rule, blanks }, SAMPLED_WIDTH);
  const texts: string[] = [];
  try {
    yield* inBlocks(values.length, PARSED_ROWS, (start, end) => {
      for (let row = start; row < end; row++) {
        texts.push(textOf(values[row], row, name, timezone));
        profile.add(texts[row], true, { file: '', line: row + 1 });
      }
    });
    if (!rule.saved) profile.sample.offer(texts.length, (row) => texts[row]);
    const typed = !rule.saved || (field.kinds & (KINDS.number | KINDS.decimal)) !== 0;
    const [plan] = planColumns([profile], {
      notes,
      step: READ_STEP,
      rows: values.length,
      typed,
      areUnrelated: rule.saved,
    });
    // Dates were written as wall-clock text, so the plan cannot tell that they are instants.
    if (field.kinds & KINDS.date) delete plan.schema.offsets;
    return { column: yield* columnOf(texts, plan, field), schema: plan.schema };
  } catch (error) {
    if (!(error instanceof AssayError) || !error.line) throw error;
    const message = `In row ${error.line}, ${error.message[0].toLowerCase()}${error.message.slice(1)}`;
    throw new AssayError(error.code, message, { path: [error.line - 1, name], hint: hintFor(error, rule) });
  }
}
