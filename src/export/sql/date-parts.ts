import type { Dialect } from '../../core/sql.js';
import { DAYS_SINCE_FIRST_MONDAY, type DatePart, HOUR_MS, MINUTE_MS } from '../../core/table/date-parts.js';
import { DAY_MS } from '../../core/table/time.js';
import { double } from './expressions.js';

/** Computes in SQL what `PART_OF` does. `time` is a double, in milliseconds. */
export function datePartSql(part: DatePart, time: string, dialect: Dialect): string {
  const whole = (unit: number): string => `floor(${time} / ${double(unit)})`;
  const remainder = (value: string, size: number): string => `(${value} - ${size} * floor(${value} / ${double(size)}))`;
  const day = `CAST(${whole(DAY_MS)} AS INT)`;
  const date = dialect === 'spark' ? `date_from_unix_date(${day})` : `DATE '1970-01-01' + ${day}`;
  const parts: Record<DatePart, string> = {
    days: `${time} / ${double(DAY_MS)}`,
    year: `year(${date})`,
    month: `month(${date})`,
    day: `dayofmonth(${date})`,
    weekday: `${remainder(`(${day} + ${DAYS_SINCE_FIRST_MONDAY})`, 7)} + 1`,
    dayOfYear: `dayofyear(${date})`,
    hour: remainder(whole(HOUR_MS), 24),
    minute: remainder(whole(MINUTE_MS), 60),
  };
  return `CAST(${parts[part]} AS DOUBLE)`;
}
