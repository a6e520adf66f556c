import type { CellPlace, Example } from './cells.js';

export type DecimalMark = '.' | ',';

/** The saved `format` of a column of numbers. A percent sign may follow it. */
export const NUMBER_FORMATS: Record<DecimalMark, string> = { '.': '1,234.5', ',': '1.234,5' };

export const markOfFormat = (format: string | undefined): DecimalMark | undefined =>
  (['.', ','] as const).find((mark) => format?.startsWith(NUMBER_FORMATS[mark]));

const SPACES = ' \u00a0\u202f\u2009';
const groupMarks = (mark: DecimalMark): string => `${mark === '.' ? ',' : '.'}${SPACES}'’`;
const CURRENCY = '[$€£¥￥₹₩]|R\\$|US\\$';

function numberPattern(mark: DecimalMark): RegExp {
  const indian = mark === '.' ? '|[1-9]\\d?(?:,\\d\\d)+,\\d{3}' : '';
  const whole = `\\d*|[1-9]\\d{0,2}(?<group>[${groupMarks(mark)}])\\d{3}(?:\\k<group>\\d{3})*${indian}`;
  return new RegExp(
    `^(?<sign>[-+−–(]?)(?:(?<before>${CURRENCY})[${SPACES}]*(?<inner>[-−–(]?))?(?<whole>${whole})` +
      // A dash after the decimal mark, as in `5,-`, stands for no cents.
      `(?:(?<noCents>[${mark}][-–—]{1,2})|(?<fraction>[${mark}]\\d*))?(?<exponent>[eE][-+]?\\d{1,3})?(?<early>[-)]?)` +
      `(?:[${SPACES}]*(?<after>${CURRENCY}|[元%]))?(?<late>[-)]?)$`,
  );
}

export const PATTERNS = { '.': numberPattern('.'), ',': numberPattern(',') };
export const PLAIN = /^-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?$/;
/** Such as `12E3`, which no program writes for a number. */
export const LETTERED = /^(?:\d{2,}[eE]\d+|\dE\d{2,})$/;
/** Zero as accountants write it: a dash with a currency sign. */
export const DASH = new RegExp(`^(?:(${CURRENCY})[${SPACES}]*[-–—]|[-–—][${SPACES}]*(${CURRENCY}|元))$`);
export const LONGEST = 400;

export interface ReadNumber {
  value: number;
  /** Written with no decimal mark or exponent. */
  digitsOnly: boolean;
  /** A currency or percent sign, or nothing. */
  unit: string;
  /** True if brackets or a final minus make it negative, as in accounting. */
  bookkeeping: boolean;
  /** Reading it as a number would lose something: leading zeros, or the plus of a telephone number. */
  code: boolean;
}

export function readNumber(text: string, mark: DecimalMark): ReadNumber | undefined {
  if (text.length > LONGEST) return undefined;
  const dash = DASH.exec(text);
  if (dash) return { value: 0, digitsOnly: true, unit: dash[1] ?? dash[2], bookkeeping: false, code: false };
  const parts = PATTERNS[mark].exec(text)?.groups;
  if (!parts) return undefined;
  const { whole, fraction = '', exponent = '', before = '', after = '' } = parts;
  const close = parts.early + parts.late;
  const sign = parts.sign + (parts.inner ?? '');
  const signsAgree =
    sign.length <= 1 && close.length <= 1 && (sign === '(') === (close === ')') && !(sign && close === '-');
  if (!signsAgree || (before && after) || (whole === '' && fraction.length < 2)) return undefined;
  const size = Number(`${whole.replace(/\D/g, '')}.${fraction.slice(1)}${exponent}`);
  if (!Number.isFinite(size)) return undefined;
  return {
    value: close || (sign && sign !== '+') ? -size : size,
    digitsOnly: !fraction && !exponent,
    unit: before || after,
    bookkeeping: close !== '',
    code: /^0\d/.test(whole) || (sign === '+' && /^\d{10,}$/.test(whole) && !fraction),
  };
}

/** DuckDB SQL that turns any text that `readNumber` accepts into a plain number's text. */
export function plainNumberSql(text: string, mark: DecimalMark): string {
  const extras = `^[^0-9${mark}]+|[^0-9]+$|[${groupMarks(mark).replace("'", "''")}]`;
  const sign = `CASE WHEN regexp_matches(${text}, '^[^0-9]*[-−–(].*[0-9]|[0-9](?:[^0-9.,][^0-9]*)?-[^0-9]*$') THEN '-0' ELSE '0' END`;
  return `${sign} || replace(regexp_replace(${text}, '${extras}', '', 'g'), ',', '.')`;
}

/** Reads a text that is known to be a number, quickly where it is a plain one. */
export const numberOf = (text: string, mark: DecimalMark): number =>
  mark === '.' && PLAIN.test(text) ? Number(text) : (readNumber(text, mark)?.value ?? Number.NaN);

/** The numbers among the texts that the user gives as blanks, which are blank in any spelling. */
export const blankNumbers = (blanks: readonly string[] = []): number[] =>
  blanks.filter((text) => /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/.test(text)).map(Number);

/** What the numbers of one column show about how they are written. */
export class NumberEvidence {
  /** For each decimal mark, a value that can be read with that mark alone. */
  readonly proof: Partial<Record<DecimalMark, Example>> = {};
  /** A value such as `1,234`, which the two marks read differently. */
  open?: Example;
  /** For each decimal mark: whether any value is written with a fraction, and a value whose fraction is not zero. */
  readonly decimals = { '.': false, ',': false };
  readonly fraction: Partial<Record<DecimalMark, Example>> = {};
  /** One example of each unit, where '' stands for none. */
  readonly units = new Map<string, Example>();
  /** An ambiguous value that is written as programs write fractions, such as `1.234`. */
  openPoint?: Example;
  /** Any other ambiguous value, such as `1,234`. */
  openOther?: Example;
  code?: Example;
  lettered?: Example;
  /** A whole number that a double cannot hold, and one that 64 bits cannot. */
  long?: Example;
  huge?: Example;
  /** A value such as `1.23457E+17`: a long id that a spreadsheet has shortened. */
  shortened?: Example;
  /** Whether SQL can cast every value without cleaning it. */
  plain = true;
  hasPoint = false;
  onlyBookkeeping = true;

  constructor(private readonly marks: readonly DecimalMark[]) {}

  get seen(): boolean {
    return this.units.size > 0;
  }

  /** Records the value, and returns true, if it is a number. */
  add(text: string, place: CellPlace): boolean {
    const [point, comma] = (['.', ','] as const).map((mark) =>
      this.marks.includes(mark) ? readNumber(text, mark) : undefined,
    );
    const read = point ?? comma;
    if (!read) return false;
    const example = { text, file: place.file, line: place.line };
    if (!point || !comma) this.proof[point ? '.' : ','] ??= example;
    else if (point.value !== comma.value) {
      this.open ??= example;
      if (PLAIN.test(text)) this.openPoint ??= example;
      else this.openOther ??= example;
    }
    if (LETTERED.test(text)) this.lettered ??= example;
    this.addFraction('.', point, example);
    this.addFraction(',', comma, example);
    if (!this.units.has(read.unit)) this.units.set(read.unit, example);
    if (read.code) this.code ??= example;
    if (read.digitsOnly && !Number.isSafeInteger(read.value)) this.long ??= example;
    if (Math.abs(read.value) >= 2 ** 63) this.huge ??= example;
    if (/^\d[.,]\d{1,5}E\+1\d$/.test(text)) this.shortened ??= example;
    this.hasPoint ||= text.includes('.');
    this.plain &&= PLAIN.test(text);
    this.onlyBookkeeping &&= read.bookkeeping && read.digitsOnly && !read.unit;
    return true;
  }

  private addFraction(mark: DecimalMark, read: ReadNumber | undefined, example: Example): void {
    if (!read || read.digitsOnly) return;
    this.decimals[mark] = true;
    if (!Number.isInteger(read.value)) this.fraction[mark] ??= example;
  }
}
