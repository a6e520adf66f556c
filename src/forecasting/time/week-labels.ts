// A week at the turn of the year is often labelled with its ISO number but the calendar year, as `%Y-W%V` does.
import { AssayError } from '../../core/errors.js';
import { DAY_MS } from '../../core/table/time.js';
import { mondayOf } from '../../data/values/date-formats.js';

const WEEK_MS = 7 * DAY_MS;
const LABEL = /^(\d{4})([-/._ ]?w?)(\d\d?)$/i;

/** The ISO year of the other days that this label would be given to, if there are any. */
function otherYear(year: number, week: number): number | undefined {
  if (week === 1) return (mondayOf(year + 1, 1) as number) < Date.UTC(year + 1, 0) ? year + 1 : undefined;
  const monday = week > 51 ? mondayOf(year - 1, week) : undefined;
  return monday !== undefined && monday + WEEK_MS > Date.UTC(year, 0) ? year - 1 : undefined;
}

/**
 * Refuses a label whose week is missing from the neighbouring year, next to the data's other weeks. The label must be
 * wrong where it stands too: it names no week, it is far from the others, or it is among the `repeated`.
 */
export function refuseMislabelledWeek(
  column: string,
  labels: readonly string[],
  repeated: readonly number[] = [],
): void {
  const weeks = labels.flatMap((label) => {
    const [, year, mark, week] = LABEL.exec(label) ?? [];
    return year ? { label, mark, year: +year, week: +week, digits: week, monday: mondayOf(+year, +week) } : [];
  });
  // Without a W, the last digits may be a month.
  if (!weeks.some(({ mark, week }) => /w/i.test(mark) || week > 31)) return;
  const mondays = new Set(weeks.map(({ monday }) => monday));
  const hasNeighbour = (monday: number): boolean => mondays.has(monday - WEEK_MS) || mondays.has(monday + WEEK_MS);
  for (const { label, mark, year, week, digits, monday } of weeks) {
    const other = otherYear(year, week);
    if (other === undefined) continue;
    const meant = mondayOf(other, week) as number;
    const isRepeated = repeated.includes(monday as number);
    const isApart =
      monday === undefined || [-4, -3, -2, -1, 1, 2, 3, 4].every((step) => !mondays.has(monday + step * WEEK_MS));
    if (mondays.has(meant) || !hasNeighbour(meant) || !(isRepeated || isApart)) continue;
    const right = `${other}${mark}${digits}`;
    const which = isRepeated ? ` twice. The ${other > year ? 'later' : 'earlier'} row` : ', which';
    throw new AssayError(
      'INVALID_DATA',
      `"${column}" holds ${label}${which} is probably ${right}: that week has days of ${year}, but its ISO year is ${other}.`,
      { hint: `Change that label to ${right}. In the export, use the ISO year (%G) with the ISO week (%V).` },
    );
  }
}
