import { DAY_MS } from '../../core/table/time.js';
import { type CellPlace, type Example, shown } from './cells.js';
import { type DateFormat, dateFormat, type ReadTime, readTime, splitFirstYear } from './date-formats.js';

/** Formats that are enough to detect a column as dates. */
const ALWAYS_DATES = [
  ...['yyyy-MM-dd', 'yyyy/MM/dd', 'yyyy.MM.dd', 'yyyy年MM月dd日', 'dd.MM.yyyy', 'MM.dd.yyyy'],
  ...['dd/MM/yyyy', 'MM/dd/yyyy', 'dd-MM-yyyy', 'MM-dd-yyyy', 'dd/MM/yy', 'MM/dd/yy', 'yy/MM/dd'],
  ...['dd-MMM-yyyy', 'dd-MMM-yy', 'dd MMM yyyy', 'dd/MMM/yyyy', 'ddMMMyyyy', 'MMM dd, yyyy', 'MMM dd yyyy'],
  ...['E, dd MMM yyyy', 'E, MMM dd, yyyy'],
];
/** Formats that could also be numbers, codes or periods. They are tried only when the column is known to hold times. */
const DATES_ON_REQUEST = [
  ...['yyyyMMdd', 'yyyyMMddHHmmss', "yyyyMMdd'T'HHmmss", 'yyyyMM', 'yyyy-MM', 'yyyy/MM', 'yyyy年MM月'],
  ...['MM/yyyy', 'MMM-yyyy', 'MMM yyyy', 'dd.MM.yy', 'dd-MM-yy', 'MM-dd-yy', 'yy-MM-dd'],
  ...['MM-yyyy', 'MMM/yyyy', 'MMMyyyy', 'yyyy-MMM', 'yyyy MMM', 'ddMMMyy', 'dd MMM yy', 'dd/MMM/yy'],
];
/**
 * Ambiguous formats: `Apr-10` could be April 2010 or the tenth of April. Hints suggest them, but they are never
 * assumed.
 */
const SUGGESTED_ONLY = [
  ...['MMM-yy', 'MMM yy', 'MMM/yy', 'MMMyy', 'yy-MMM', 'MM/yy', 'MM-yy', 'MM.yyyy', 'yyyy.MM', "yyyy'M'MM"],
  ...['ddMMyyyy', 'MMddyyyy', 'yyMMdd', 'ddMMyy'],
];

/** A format to suggest for a text that is not read as a date. */
export const formatToOffer = (text: string): string | undefined =>
  SUGGESTED_ONLY.find((name) => readTime(text, dateFormat(name)));

/** A date with dots has its day first, unless the values prove otherwise. */
const USUAL = ['dd.MM.yyyy'];

/** A fraction of a second that a timestamp cannot hold. */
export const NANOSECONDS = /:\d\d[.,]\d{6}0*[1-9]/;

/** Joins the names of several formats in one saved `format`. */
export const FORMAT_JOINER = ' | ';

/** The unit of a count since 1970, if its size puts it between 1973 and 2128. */
export function epochFormatOf(value: number): string | undefined {
  const names = ['epoch-seconds', 'epoch-millis', 'epoch-micros'];
  return names.find((_, step) => value >= 1e8 * 1000 ** step && value < 5e9 * 1000 ** step);
}

/** The order of day, month and year, which the columns of one file are assumed to share. */
const orderOf = (name: string): string => name.replace(/[^yMd]/g, '').replace(/(.)\1+/g, '$1');

export interface DateRule {
  /** The column is known to hold times. */
  requested: boolean;
  /** The only format allowed. */
  only?: string;
  /** Formats to try besides the usual ones. */
  also?: readonly string[];
}

export interface Doubt {
  example: Example;
  formats: string[];
}

export const doubtMessage = (column: string, { example, formats }: Doubt): string =>
  `The dates of column "${column}", such as ${shown(example.text)}, could be ${formats.join(' or ')}.`;

/** What the dates of one column show about how they are written. */
export class DateEvidence {
  seen = false;
  clock = false;
  hasNanoseconds = false;
  /** Whether SQL can cast every value without rewriting it. */
  plain = true;
  /** Each of these is the only format that fits some value. */
  private readonly proven: DateFormat[] = [];
  private readonly doubts = new Map<string, Doubt>();

  private readonly shortYears = new Map<string, Set<number>>();
  private allAtMidnight = true;
  private someOffUtc = false;
  private readonly rule: DateRule;
  /** Where two-digit years start, if a given format says. */
  readonly firstYear?: number;

  constructor({ requested, only, also = [] }: DateRule) {
    const given = (only ? [only] : also).map(splitFirstYear);
    const spellings = given.map(({ spelling }) => spelling);
    this.rule = only ? { requested, only: spellings[0] } : { requested, also: spellings };
    this.firstYear = given.find(({ firstYear }) => firstYear)?.firstYear;
  }

  /** Every time is midnight where it was written, as in `2024-01-01T00:00:00+08:00`, and so names a day. */
  get areLocalDays(): boolean {
    return this.allAtMidnight && this.someOffUtc;
  }

  /** The two-digit years that these formats read. */
  shortYearsOf(formats: readonly string[]): number[] {
    return formats.flatMap((name) => [...(this.shortYears.get(name) ?? [])]);
  }

  /** Whether some value fits this format and another. */
  mayBe(name: string): boolean {
    return [...this.doubts.values()].some(({ formats }) => formats.includes(name));
  }

  /** Records the value, and returns true, if it is a time. */
  add(text: string, place: CellPlace): boolean {
    for (const format of this.proven) {
      const read = readTime(text, format);
      if (read) return this.note(text, read, [format]);
    }
    const fitting = this.candidates(text).filter((format) => readTime(text, format));
    if (fitting.length === 0) return false;
    const formats = fitting.map(({ name }) => name);
    if (fitting.length === 1) this.proven.push(fitting[0]);
    else if (!this.doubts.has(formats.join())) {
      this.doubts.set(formats.join(), { formats, example: { text, file: place.file, line: place.line } });
    }
    return this.note(text, readTime(text, fitting[0]) as ReadTime, fitting);
  }

  /** The proven formats that say whether this file puts the day or the month first. */
  get orderedFormats(): string[] {
    return this.proven.map(({ name }) => name).filter((name) => /^(dd.MM|MM.dd)[^M]/.test(name));
  }

  /**
   * Chooses formats that read every value. `hints` decide ambiguous values, best hint first. Returns the doubt if none
   * does.
   */
  settle(hints: readonly (readonly string[])[]): { formats: string[] } | { doubt: Doubt } {
    const formats = this.proven.map(({ name }) => name);
    for (const doubt of this.doubts.values()) {
      const choices = [formats, ...hints, USUAL].map((names, rank, all) =>
        doubt.formats.filter((name) =>
          rank === all.length - 1 ? names.includes(name) : names.some((hint) => orderOf(hint) === orderOf(name)),
        ),
      );
      const chosen = choices.find((names) => names.length > 0);
      if (!chosen || new Set(chosen.map(orderOf)).size > 1) return { doubt };
      if (!formats.includes(chosen[0])) formats.push(chosen[0]);
    }
    return { formats };
  }

  /** A proven format and a later one that read some texts differently, such as dd/MM/yyyy and MM/dd/yyyy. */
  get clash(): string[] | undefined {
    const shapeOf = ({ name }: DateFormat): string => name.replace(/\b(dd|MM|yy)\b/g, '00');
    const alike = this.proven.filter((a) => this.proven.some((b) => a !== b && shapeOf(a) === shapeOf(b)));
    return alike.length > 0 ? alike.map(({ name }) => name) : undefined;
  }

  private candidates(text: string): DateFormat[] {
    const { requested, only, also = [] } = this.rule;
    if (only) return [dateFormat(only)];
    if (!/\d/.test(text)) return [];
    const given = also.map(dateFormat).filter((format) => readTime(text, format));
    // If the user's format is not one of the usual ones, no other format is tried.
    if (given.some(({ name }) => !ALWAYS_DATES.includes(name) && !DATES_ON_REQUEST.includes(name)))
      return given.slice(0, 1);
    const epoch = requested ? epochFormatOf(Number(text)) : undefined;
    const names = new Set([...given.map(({ name }) => name), ...ALWAYS_DATES, ...(requested ? DATES_ON_REQUEST : [])]);
    return [...names, ...(epoch ? [epoch] : [])].map(dateFormat);
  }

  private note(text: string, read: ReadTime, fitting: readonly DateFormat[]): true {
    this.seen = true;
    for (const { name, shortYear, regex, groups } of fitting) {
      if (!shortYear) continue;
      const years = this.shortYears.get(name) ?? new Set();
      this.shortYears.set(name, years.add(Number(regex.exec(text)?.[groups.year as number])));
    }
    this.allAtMidnight &&= (read.time + (read.offset ?? 0)) % DAY_MS === 0;
    this.someOffUtc ||= Boolean(read.offset);
    this.clock ||= read.clock;
    this.hasNanoseconds ||= read.clock && NANOSECONDS.test(text);
    this.plain &&= /^\d{4}([-/])\d\d?\1\d\d?(?:[ T]\d\d:\d\d:\d\d(?:\.\d{1,6})?)?$/.test(text);
    return true;
  }
}
