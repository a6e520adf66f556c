import { DAY_MS } from '../../core/table/time.js';
import { type CellPlace, type Example, shown } from './cells.js';
import { type DateFormat, dateFormat, type ReadTime, readTime, splitFirstYear } from './date-formats.js';
import { BARE_TIME, epochFormatOf, hasRareReading, MAX_WEIGHED, regularOrder, weighReadings } from './readings.js';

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
  ...["yyyy-'W'ww", "yyyy'W'ww", "yyyy-'Q'Q", "yyyy 'Q'Q", "yyyy'Q'Q"],
];
/**
 * Ambiguous formats: `Apr-10` could be April 2010 or the tenth of April. Hints suggest them, but they are never
 * assumed.
 */
const SUGGESTED_ONLY = [
  ...['MMM-yy', 'MMM yy', 'MMM/yy', 'MMMyy', 'yy-MMM', 'MM/yy', 'MM-yy', 'MM.yyyy', 'yyyy.MM', "yyyy'M'MM"],
  ...['ddMMyyyy', 'MMddyyyy', 'yyMMdd', 'ddMMyy', 'yyyyww', 'yyyy-ww', 'yyyyDDD', 'yyMMddHH'],
];

/** A format to suggest for a text that is not read as a date. */
export const formatToOffer = (text: string): string | undefined =>
  SUGGESTED_ONLY.find((name) => readTime(text, dateFormat(name)));

/** A date with dots has its day first, unless the values prove otherwise. */
const USUAL = ['dd.MM.yyyy'];

export const STARTS_WITH_DAY_OR_MONTH = /^(\d\d?)([-/.])(\d\d?)(?=[-/.])/;

/** A fraction of a second that a timestamp cannot hold. */
export const NANOSECONDS = /:\d\d[.,]\d{6}0*[1-9]/;

/** Joins the names of several formats in one saved `format`. */
export const FORMAT_JOINER = ' | ';

/** The order of day, month and year, which the columns of one file are assumed to share. */
export const orderOf = (name: string): string => name.replace(/[^yMd]/g, '').replace(/(.)\1+/g, '$1');

/** Those of a value's formats that have the order of the first hint that has any of their orders. */
const choiceAmong = (formats: readonly string[], hints: readonly (readonly string[])[]): string[] | undefined =>
  [
    ...hints.map((names) => formats.filter((name) => names.some((hint) => orderOf(hint) === orderOf(name)))),
    formats.filter((name) => USUAL.includes(name)),
  ].find((names) => names.length > 0);

export interface DateRule {
  /** The column is known to hold times. */
  requested: boolean;
  /** The only format allowed. */
  only?: string;
  /** Formats to try besides the usual ones. */
  also?: readonly string[];
  /** The column's name, which counts when readings are weighed. */
  column?: string;
  /**
   * At prediction, the formats that training chose. Nothing is weighed then, as one row would decide how another is
   * read. The list is empty if the model has no record of them.
   */
  trained?: readonly string[];
}

export interface Doubt {
  example: Example;
  /** The readings that remain. If there is only one, it fits most values but not the example. */
  formats: string[];
}

export const doubtMessage = (column: string, { example, formats }: Doubt): string =>
  formats.length > 1
    ? `The dates of column "${column}", such as ${shown(example.text)}, could be ${formats.join(' or ')}.`
    : `Column "${column}" holds ${shown(example.text)}, which is not a date of the form ${formats[0]}, as its other values are.`;

/** `key` is the option that gives the format, and `owner` says whose option it is. */
export const doubtHint = ({ formats }: Doubt, key = 'dateFormat', owner = "the data's "): string =>
  formats.length > 1
    ? `Say which with ${owner}\`${key}\`, such as \`${key}: ${formats[0]}\`.`
    : `Correct the value. If they have another form, give it as ${owner}\`${key}\`.`;

/** Values are weighed with those of the same shape. A fraction or a missing zero makes no other shape. */
const shapeOfValue = (text: string): string =>
  text
    .replace(/\.\d+$/, '')
    .replace(/\b\d$/, '00')
    .replace(/\d/g, '0');

/** What the dates of one column show about how they are written. */
export class DateEvidence {
  seen = false;
  clock = false;
  hasNanoseconds = false;
  /** A time such as `2024-01-01T00:00:00+08:00`, which taken alone names a day. */
  localMidnight?: string;
  /** Whether SQL can cast every value without rewriting it. */
  plain = true;
  /** Each of these is the only format that fits some value. */
  private readonly proven: DateFormat[] = [];
  private readonly doubts = new Map<string, Doubt>();

  /** The values that wait to be weighed together. Undefined once they have been, or if there is nothing to weigh. */
  private waiting?: Map<string, CellPlace>;
  /** What weighing chose for the values of each shape. */
  private readonly weighed = new Map<string, DateFormat>();
  private unweighable?: Doubt;
  /** The values that fit several formats, as long as no value has shown which is right. */
  private readonly doubtful = new Set<string>();

  private readonly shortYears = new Map<string, Set<number>>();
  private allAtMidnight = true;
  private someOffUtc = false;
  private someInstants = false;
  private someWithoutZone = false;
  private readonly rule: DateRule;
  /** Where two-digit years start, if a given format says. */
  readonly firstYear?: number;

  constructor({ requested, only, also = [], column, trained }: DateRule) {
    const given = (only ? [only] : also).map(splitFirstYear);
    const spellings = given.map(({ spelling }) => spelling);
    this.rule = only ? { requested, only: spellings[0] } : { requested, also: spellings, column, trained };
    if (requested && !only && !trained) this.waiting = new Map();
    this.firstYear = given.find(({ firstYear }) => firstYear)?.firstYear;
  }

  /** Every time is midnight where it was written, as in `2024-01-01T00:00:00+08:00`, and so names a day. */
  get areLocalDays(): boolean {
    return this.allAtMidnight && this.someOffUtc;
  }

  get offsets(): 'all' | 'some' | 'none' {
    return this.someInstants ? (this.someWithoutZone ? 'some' : 'all') : 'none';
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
    const { requested, only, also = [], trained } = this.rule;
    if (!requested || only || !BARE_TIME.test(text)) return this.addUsual(text, place);
    if (trained?.length) return this.addAsTrained(text, trained);
    if (also.some((name) => readTime(text, dateFormat(name)))) return this.addUsual(text, place);
    if (!this.waiting) {
      const format = this.weighed.size > 0 ? this.weighed.get(shapeOfValue(text)) : undefined;
      return format ? this.addAs(text, format) : this.addUsual(text, place);
    }
    if (!hasRareReading(text) && this.fitting(text).length === 0) return false;
    if (!this.waiting.has(text)) this.waiting.set(text, { file: place.file, line: place.line });
    if (this.waiting.size >= MAX_WEIGHED) this.weigh();
    return true;
  }

  /**
   * Decides how to read the values that `add` has put aside, such as 2024040100. Call it before anything else is asked.
   * It returns the doubt that is left, or a value that turns out to be no time.
   */
  weigh(): Doubt | undefined {
    const waiting = this.waiting ?? new Map<string, CellPlace>();
    this.waiting = undefined;
    const byShape = new Map<string, string[]>();
    for (const text of waiting.keys()) {
      const shape = shapeOfValue(text);
      (byShape.get(shape) ?? (byShape.set(shape, []).get(shape) as string[])).push(text);
    }
    const doubt = (text: string, formats: string[]): void => {
      this.unweighable ??= { formats, example: { text, ...(waiting.get(text) as CellPlace) } };
    };
    for (const [shape, texts] of byShape) {
      const { formats, stray } = weighReadings(this.rule.column ?? '', texts);
      if (stray || formats.length > 1) doubt(formats.length > 1 ? texts[0] : (stray as string), formats);
      else if (formats.length > 0) this.weighed.set(shape, dateFormat(formats[0]));
      for (const text of texts) if (!this.add(text, waiting.get(text) as CellPlace)) doubt(text, []);
    }
    return this.unweighable;
  }

  /** The formats that weighing chose, which a reader of the results may not expect. */
  get weighedFormats(): string[] {
    return [...this.weighed.values()].map(({ name }) => name);
  }

  private addAs(text: string, format: DateFormat): boolean {
    const read = readTime(text, format);
    if (read && !this.proven.includes(format)) this.proven.push(format);
    return read !== undefined && this.note(text, read, [format]);
  }

  /** A value of another form than in training is read only if, taken alone, it has one reading. */
  private addAsTrained(text: string, trained: readonly string[]): boolean {
    const formats = trained.map((name) => dateFormat(splitFirstYear(name).spelling));
    const unit = epochFormatOf(Number(text));
    const own = formats.filter(({ name, regex }) => regex.test(text) && (name === unit || !name.startsWith('epoch')));
    if (own.length > 0) return own.some((format) => this.addAs(text, format));
    const given = this.rule.also?.map(dateFormat).find((format) => readTime(text, format));
    if (given) return this.addAs(text, given);
    const [usual] = this.fitting(text, []);
    if (!usual) return formats.some((format) => this.addAs(text, format));
    return weighReadings(this.rule.column ?? '', [text]).formats.length === 0 && this.addAs(text, usual);
  }

  private addUsual(text: string, place: CellPlace): boolean {
    // At prediction it matters whether a value fits other formats too, even after one is proven.
    const mayBeSwayed = this.rule.trained && STARTS_WITH_DAY_OR_MONTH.test(text);
    for (const format of mayBeSwayed ? [] : this.proven) {
      const read = readTime(text, format);
      if (read && !this.isOtherUnit(text, format)) return this.note(text, read, [format]);
    }
    const fitting = this.fitting(text);
    if (fitting.length === 0) return false;
    const formats = fitting.map(({ name }) => name);
    if (fitting.length === 1) return this.addAs(text, fitting[0]);
    if (!this.doubts.has(formats.join())) {
      this.doubts.set(formats.join(), { formats, example: { text, file: place.file, line: place.line } });
    }
    if (this.doubtful.size < MAX_WEIGHED) this.doubtful.add(text);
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
      const chosen = choiceAmong(doubt.formats, [formats, ...hints]) ?? this.regularAmong(doubt.formats);
      if (!chosen || new Set(chosen.map(orderOf)).size > 1) return { doubt };
      if (!formats.includes(chosen[0])) formats.push(chosen[0]);
    }
    return { formats };
  }

  /**
   * A value that other values of the column would have read otherwise than `hints` alone do. With `mustSay`, so is a value
   * on which the hints are silent.
   */
  swayedByOthers(
    chosen: readonly string[],
    hints: readonly (readonly string[])[],
    mustSay: boolean,
  ): Doubt | undefined {
    return [...this.doubts.values()].find(({ formats }) => {
      const alone = choiceAmong(formats, hints);
      const read = formats.find((name) => chosen.includes(name)) ?? '';
      return alone ? !alone.some((name) => orderOf(name) === orderOf(read)) : mustSay;
    });
  }

  /** A proven format and a later one that read some texts differently, such as dd/MM/yyyy and MM/dd/yyyy. */
  get clash(): string[] | undefined {
    const shapeOf = ({ name }: DateFormat): string => name.replace(/\b(dd|MM|yy)\b/g, '00');
    const alike = this.proven.filter((a) => this.proven.some((b) => a !== b && shapeOf(a) === shapeOf(b)));
    return alike.length > 0 ? alike.map(({ name }) => name) : undefined;
  }

  /** Seconds since 1970 also match the pattern of milliseconds. */
  private isOtherUnit(text: string, { name, count }: DateFormat): boolean {
    if (!count?.instant || this.rule.only || this.rule.also?.includes(name)) return false;
    return (epochFormatOf(Number(text)) ?? name) !== name;
  }

  private regularAmong(formats: readonly string[]): string[] | undefined {
    if (this.rule.trained || this.doubts.size > 1) return undefined;
    const format = regularOrder(this.rule.column ?? '', [...this.doubtful], formats);
    return format ? [format] : undefined;
  }

  private fitting(text: string, also = this.rule.also): DateFormat[] {
    return this.candidates(text, also).filter((format) => readTime(text, format));
  }

  private candidates(text: string, also: readonly string[] = []): DateFormat[] {
    const { requested, only } = this.rule;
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
    const isMidnight = (read.time + (read.offset ?? 0)) % DAY_MS === 0;
    this.allAtMidnight &&= isMidnight;
    if (isMidnight && read.offset) this.localMidnight ??= text;
    this.someOffUtc ||= Boolean(read.offset);
    this.someInstants ||= read.instant;
    this.someWithoutZone ||= !read.instant && read.clock;
    this.clock ||= read.clock;
    this.hasNanoseconds ||= read.clock && NANOSECONDS.test(text);
    this.plain &&= /^\d{4}([-/])\d\d?\1\d\d?(?:[ T]\d\d:\d\d:\d\d(?:\.\d{1,6})?)?$/.test(text);
    return true;
  }
}
