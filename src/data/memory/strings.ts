// Decides the type of a column that holds only strings.
import { Journal, raise } from '../../core/context.js';
import { isTime } from '../../core/table/columns.js';
import { countBlanks } from '../../core/table/table.js';
import type { Steps } from '../../numeric/steps.js';
import { dataFinding } from '../findings.js';
import { shown } from '../values/cells.js';
import { COPIED_ROWS, inBlocks } from './blocks.js';
import { type BuiltColumn, countChange, type GivenField } from './field.js';
import { type Looks, looksOf } from './looks.js';
import { plainText } from './plain.js';
import { spelledColumn } from './spelled.js';

/**
 * Which strings are converted, if they can be: `none`; `dates` that start with the year; those that `look` like
 * amounts, dates or booleans; or `all`, as in a file.
 */
export type Conversion = 'none' | 'dates' | 'look' | 'all';

const YEAR_FIRST = /^\d{4}([-/])\d\d?\1\d\d?(?:[T ]\d|$)/;
const AS_WHAT = { integer: 'numbers', number: 'numbers', boolean: 'booleans', date: 'dates', timestamp: 'times' };

/** The name as a key of `types`, in JavaScript or in YAML. */
export const typesKey = (name: string): string => (/^[\p{L}_][\p{L}\d_]*$/u.test(name) ? name : JSON.stringify(name));

function warnOfLooks({ name, notes }: GivenField, { like, example }: Looks): void {
  if (like === 'booleans') return;
  const fact = `Column "${name}" holds strings such as ${shown(example)}, which look like ${like} but are read as text.`;
  const remedy = (type: string): string =>
    `set \`types: { ${typesKey(name)}: '${type}' }\`. If they are categories, set it to 'text'.`;
  const columns = [name];
  raise(
    notes,
    like === 'amounts'
      ? dataFinding('data.numbers-in-strings', `${fact} Give numbers, or ${remedy('number')}`, { columns })
      : dataFinding('time.dates-in-strings', `${fact} Give Dates, or ${remedy('date')}`, { columns }),
  );
}

export function* columnOfStrings(field: GivenField, conversion: Conversion): Steps<BuiltColumn> {
  const { name, values, notes, id } = field;
  const textNotes = new Journal();
  const text = yield* plainText({ ...field, notes: textNotes });
  const { levels } = text.column;
  const areDates =
    conversion === 'dates' &&
    levels.length > 0 &&
    (yield* inBlocks(levels.length, COPIED_ROWS, (start, end) =>
      levels.slice(start, end).every((level) => YEAR_FIRST.test(level)),
    ));
  const look = (): Looks | undefined =>
    conversion === 'none' || id ? undefined : looksOf(name, levels, values.length);
  if (areDates || conversion === 'all' || (conversion === 'look' && look())) {
    const parsedNotes = new Journal();
    const parsed = yield* spelledColumn({ ...field, notes: parsedNotes }, { id });
    const { type } = parsed.schema;
    if (!areDates || isTime(type)) {
      parsedNotes.replayInto(notes);
      const count = values.length - countBlanks(parsed.column);
      if (type !== 'text' && !field.isReadAsTime) countChange(field, count, 'string', `read as ${AS_WHAT[type]}`);
      return parsed;
    }
  }
  textNotes.replayInto(notes);
  const looks = look() ?? (areDates && !id ? ({ like: 'dates', example: levels[0] } as const) : undefined);
  if (looks && !field.isReadAsTime) warnOfLooks(field, looks);
  return text;
}
