// Days as whole numbers since 1970, which both engines compute with quickly and identically.
import { z } from 'zod';
import { AssayError } from '../../core/errors.js';
import type { Dialect } from '../../core/sql.js';
import { isoDate } from '../../core/table/table.js';
import { DAY_MS } from '../../core/table/time.js';
import { asDate, daysBetween } from '../dialect.js';
import { parseMoment } from '../moment.js';

export const DAY_MICROS = DAY_MS * 1000;

function isDay(written: string | number): boolean {
  const moment = parseMoment(written);
  return moment !== undefined && (moment.clock ?? '00:00:00') === '00:00:00';
}

export const dayOption = z
  .union([z.string(), z.int()])
  .refine(isDay, 'Give a day that exists, such as 2011-12-10, with no time.');

export const dayNumber = (written: string | number): number => Date.parse(parseMoment(written)?.day ?? '') / DAY_MS;
export const dayText = (day: number): string => isoDate(day * DAY_MS);
export const daySql = (day: number): string => `DATE '${dayText(day)}'`;

/** The day of `--as-of`. */
export function dayAsked(asOf: string): number {
  if (isDay(asOf)) return dayNumber(asOf);
  throw new AssayError('INVALID_ARGUMENT', `"${asOf}" is not a day.`, {
    hint: 'Write it as 2011-12-10, with no time.',
  });
}

export const dayNumberSql = (time: string, dialect: Dialect): string =>
  dialect === 'spark' ? daysBetween(daySql(0), asDate(time), dialect) : `(${asDate(time)} - ${daySql(0)})`;

export const microsSql = (time: string, dialect: Dialect): string =>
  dialect === 'spark'
    ? `timestampdiff(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', CAST(${time} AS TIMESTAMP))`
    : `epoch_us(CAST(${time} AS TIMESTAMP))`;
