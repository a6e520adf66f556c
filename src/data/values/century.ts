import { FIRST_YEAR, fullYear, withFirstYear } from './date-formats.js';

/** A date more than this many years ahead may belong to the last century. */
const YEARS_AHEAD = 10;
const BIRTH = /birth|born|(?:^|[^a-z])dob(?:$|[^a-z])|geburt|naissance|nacimiento|出生|生日/i;

export interface Century {
  /** The first of the hundred years that the two-digit years are put in. */
  firstYear: number;
  /** The years that this gives, as in "1954 to 1969". */
  span: string;
  /** The first year under the other possible reading. */
  otherFirstYear: number;
}

/**
 * Chooses a century when the usual one would put some two-digit years far in the future. The years move to the past if
 * they are dates of birth, or if that brings them closer together, as for 54, 68 and 69. `kept` forces the usual
 * century, because a model was trained with it.
 */
export function doubtfulCentury(column: string, shortYears: readonly number[], kept: boolean): Century | undefined {
  const thisYear = new Date().getUTCFullYear();
  const areBirths = BIRTH.test(column);
  const yearsFrom = (first: number): number[] => shortYears.map((year) => fullYear(year, first));
  const width = (years: number[]): number => Math.max(...years) - Math.min(...years);
  const usual = yearsFrom(FIRST_YEAR);
  if (Math.max(...usual) <= thisYear + (areBirths ? 0 : YEARS_AHEAD)) return undefined;
  const past = yearsFrom(thisYear - 99);
  // Leaves room for the later dates of the files that a model will be given.
  const early = Math.min(...past, thisYear + YEARS_AHEAD - 99);
  const moves = !kept && (areBirths || width(past) < width(usual));
  const years = moves ? past : usual;
  return {
    firstYear: moves ? early : FIRST_YEAR,
    otherFirstYear: moves ? FIRST_YEAR : early,
    span: [...new Set([Math.min(...years), Math.max(...years)])].join(' to '),
  };
}

/** `formatKey` is a key of the experiment to name in place of the data's `dateFormat`. */
export function centuryHint(column: string, format: string, century: Century, formatKey?: string): string {
  const [first, other] = [century.firstYear, century.otherFirstYear].map((year) => withFirstYear(format, year));
  const setting = formatKey ? `\`${formatKey}: ${first}\`` : `the data's \`dateFormat: { ${column}: ${first} }\``;
  return `Give the earliest year that they can mean, with ${setting} or \`${other}\`.`;
}
