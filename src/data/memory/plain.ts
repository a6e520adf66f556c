// Columns whose values are copied, and need no parsing.

import { storedSchema } from '../../core/table/columns.js';
import { numberColumn, type TextColumn } from '../../core/table/table.js';
import { DAY_MS } from '../../core/table/time.js';
import type { Steps } from '../../numeric/steps.js';
import { BLANK_MARKS, shown } from '../values/cells.js';
import { blankNumbers } from '../values/numbers.js';
import { wallClock } from '../values/wall-clock.js';
import { COPIED_ROWS, inBlocks, PARSED_ROWS } from './blocks.js';
import { type DecimalLike, KINDS, textOf, unreadable } from './cells.js';
import { type BuiltColumn, countChange, type GivenField } from './field.js';

function numberOfOther(value: unknown): number {
  if (typeof value === 'bigint') return Number(value);
  return typeof value === 'object' && value !== null ? (value as DecimalLike).toNumber() : Number.NaN;
}

/** For numbers, bigints and decimals. Undefined if a bigint would be rounded, unless `rounds`. */
export function* plainNumbers(field: GivenField, rounds: boolean): Steps<BuiltColumn | undefined> {
  const { name, values, kinds, blanks, id } = field;
  const numbers = new Float64Array(values.length);
  let [hasFractions, isFilled] = [false, false];
  const fits = yield* inBlocks(values.length, kinds & KINDS.decimal ? PARSED_ROWS : COPIED_ROWS, (start, end) => {
    for (let row = start; row < end; row++) {
      const value = values[row];
      const number = typeof value === 'number' ? value : numberOfOther(value);
      numbers[row] = number;
      if (Number.isNaN(number)) continue;
      isFilled = true;
      if (Number.isSafeInteger(number)) continue;
      if (typeof value === 'bigint' && !rounds) return false;
      if (!Number.isFinite(number)) throw unreadable(number, row, name);
      hasFractions = true;
    }
    return true;
  });
  if (!fits) return undefined;
  for (const blank of blanks && !id ? blankNumbers(blanks) : []) {
    let count = 0;
    for (let at = numbers.indexOf(blank); at >= 0; at = numbers.indexOf(blank, at), count++) numbers[at] = Number.NaN;
    countChange(field, count, 'value', `"${blank}" read as blank`);
  }
  return {
    column: numberColumn(name, numbers),
    schema: { name, type: isFilled && !hasFractions ? 'integer' : 'number' },
  };
}

/** Any value is valid as text. The empty text is a blank, and so are the marks that are blank in any file. */
export function* plainText(field: GivenField): Steps<BuiltColumn & { column: TextColumn }> {
  const { name, values, timezone, blanks = [] } = field;
  const codes = new Int32Array(values.length);
  const levels: string[] = [];
  const codeOf = new Map<string, number>();
  let marks: Map<string, number> | undefined;
  yield* inBlocks(values.length, field.kinds & KINDS.date ? PARSED_ROWS : COPIED_ROWS, (start, end) => {
    for (let row = start; row < end; row++) {
      const value = values[row];
      const text = typeof value === 'string' ? value : textOf(value, row, name, timezone);
      let code = text === '' ? -1 : codeOf.get(text);
      if (code === undefined && (BLANK_MARKS.includes(text) || blanks.includes(text))) {
        marks ??= new Map();
        marks.set(text, (marks.get(text) ?? 0) + 1);
        code = -1;
      } else if (code === undefined) {
        code = levels.push(text) - 1;
        codeOf.set(text, code);
      }
      codes[row] = code;
    }
  });
  for (const [text, count] of marks ?? []) countChange(field, count, 'value', `${shown(text)} read as blank`);
  return { column: { kind: 'text', name, codes, levels }, schema: { name, type: 'text' } };
}

export function* plainBooleans({ name, values }: GivenField): Steps<BuiltColumn> {
  const codes = new Int32Array(values.length);
  // The levels are in the order of first appearance, as in any other text column.
  const seen: boolean[] = [];
  yield* inBlocks(values.length, COPIED_ROWS, (start, end) => {
    for (let row = start; row < end; row++) {
      const value = values[row];
      if (typeof value !== 'boolean') codes[row] = -1;
      else codes[row] = value === seen[0] ? 0 : value === seen[1] ? 1 : seen.push(value) - 1;
    }
  });
  return {
    column: { kind: 'text', name, codes, levels: seen.map(String), holds: 'boolean' },
    schema: { name, type: 'boolean' },
  };
}

/** For Dates. The column holds days if each one is midnight in the time zone, unless `type` says otherwise. */
export function* plainTimes({ name, values, timezone }: GivenField, type?: 'date' | 'timestamp'): Steps<BuiltColumn> {
  const times = new Float64Array(values.length);
  let hasClock = false;
  yield* inBlocks(values.length, timezone === 'UTC' ? COPIED_ROWS : PARSED_ROWS, (start, end) => {
    for (let row = start; row < end; row++) {
      const value = values[row];
      times[row] = Number.NaN;
      if (typeof value !== 'object' || value === null) continue;
      const instant = (value as Date).getTime();
      if (Number.isNaN(instant)) throw unreadable(value, row, name);
      const time = wallClock(instant, timezone);
      const day = Math.floor(time / DAY_MS) * DAY_MS;
      times[row] = type === 'date' ? day : time;
      if (time !== day) hasClock = true;
    }
  });
  const kind = type ?? (hasClock ? 'timestamp' : 'date');
  return { column: { kind, name, values: times }, schema: storedSchema(name, kind, true) };
}
