import type { Example, Place } from './cells.js';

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
    `^(?<sign>[-+−(]?)(?:(?<before>${CURRENCY})[${SPACES}]?(?<inner>[-−(]?))?(?<whole>${whole})` +
      `(?<fraction>[${mark}]\\d*)?(?<exponent>[eE][-+]?\\d{1,3})?` +
      `(?:[${SPACES}]?(?<after>${CURRENCY}|[元%]))?(?<close>[-)]?)$`,
  );
}

const PATTERNS = { '.': numberPattern('.'), ',': numberPattern(',') };
const PLAIN = /^-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?$/;
const LONGEST = 400;

export interface ReadNumber {
  value: number;
  /** Written with no decimal mark or exponent. */
  digitsOnly: boolean;
  /** A currency or percent sign, or nothing. */
  unit: string;
  /** Negative by brackets or a closing minus, as in accounts. */
  bookkeeping: boolean;
  /** Reading it as a number would lose something: leading zeros, or the plus of a telephone number. */
  code: boolean;
}

export function readNumber(text: string, mark: DecimalMark): ReadNumber | undefined {
  const parts = text.length > LONGEST ? undefined : PATTERNS[mark].exec(text)?.groups;
  if (!parts) return undefined;
  const { whole, fraction = '', exponent = '', before = '', after = '', close } = parts;
  const sign = parts.sign + (parts.inner ?? '');
  const signsAgree = sign.length <= 1 && (sign === '(') === (close === ')') && !(sign && close === '-');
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
  const sign = `CASE WHEN regexp_matches(${text}, '^[^0-9]*[-−(]|-$') THEN '-' ELSE '' END`;
  return `${sign} || replace(regexp_replace(${text}, '${extras}', '', 'g'), ',', '.')`;
}

/** What the numbers of one column show about how they are written. */
export class NumberEvidence {
  /** For each decimal mark, a value that can be read with that mark alone. */
  readonly proof: Partial<Record<DecimalMark, Example>> = {};
  /** A value such as `1,234`, which the two marks read differently. */
  open?: Example;
  /** Under each mark: whether some value is written with a fraction, and one whose fraction is not zero. */
  readonly decimals = { '.': false, ',': false };
  readonly fraction: Partial<Record<DecimalMark, Example>> = {};
  /** One example of each unit, where '' stands for none. */
  readonly units = new Map<string, Example>();
  code?: Example;
  /** A whole number that a double cannot hold, and one that 64 bits cannot. */
  long?: Example;
  huge?: Example;
  /** A value such as `1.23457E+17`: what a spreadsheet leaves of a long id. */
  shortened?: Example;
  /** Whether every value is one that SQL casts as it stands. */
  plain = true;
  hasPoint = false;
  onlyBookkeeping = true;

  constructor(private readonly marks: readonly DecimalMark[]) {}

  get seen(): boolean {
    return this.units.size > 0;
  }

  /** Takes note of the value, if it is a number. */
  add(text: string, place: Place): boolean {
    const [point, comma] = (['.', ','] as const).map((mark) =>
      this.marks.includes(mark) ? readNumber(text, mark) : undefined,
    );
    const read = point ?? comma;
    if (!read) return false;
    const example = { text, file: place.file, line: place.line };
    if (!point || !comma) this.proof[point ? '.' : ','] ??= example;
    else if (point.value !== comma.value) this.open ??= example;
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
