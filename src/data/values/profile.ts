import { AssayError } from '../../core/errors.js';
import { type ColumnType, isNumeric, isTime } from '../../core/table/columns.js';
import { DOUBLE_DIGITS } from '../losses.js';
import {
  BLANK_MARKS,
  type CellPlace,
  type Example,
  isAccountingZero,
  isBlankWord,
  isBooleanWord,
  shown,
  unpadded,
} from './cells.js';
import { DateEvidence, type DateRule, FORMAT_JOINER, formatToOffer, STARTS_WITH_DAY_OR_MONTH } from './dates.js';
import { blankNumbers, type DecimalMark, markOfFormat, NumberEvidence, numberOf, readNumber } from './numbers.js';
import { ValueSample } from './sample.js';

/** What is known of a column before its values are seen. */
export interface ColumnRule {
  type?: ColumnType;
  /**
   * True if the type comes from a model, not from the user. `integer` may then widen to `number`, and `date` to
   * `timestamp`.
   */
  saved?: boolean;
  savedFormat?: string;
  /** The column's own date format, and the file's. */
  dateFormat?: string;
  usualDateFormat?: string;
  decimal?: DecimalMark;
  blanks?: readonly string[];
  /** An id keeps its spelling. One that prep reads may still be a date, or a whole number written `17850.0`. */
  id?: IdUse;
}

export type IdUse = 'copied' | 'read by prep';

/** Kinds of field, as kernels/csv.ts classifies them. */
const KIND = { integer: 1, decimal: 2, text: 4, longDecimal: 16 };
const ALL_KINDS = KIND.integer | KIND.decimal | KIND.text | KIND.longDecimal;
const PLAIN_INTEGER = /^-?(?:0|[1-9]\d{0,14})$/;
const PLAIN_DECIMAL = /^-?(?:0|[1-9]\d{0,14})\.\d{0,32}$/;
const ISO_DAY = /^\d{4}-\d\d-\d\d$/;
const MAX_REMEMBERED = 20_000;
/** A column is certainly text if more values than this, and more than a tenth of its lines, are text. */
const FEW_TEXTS = 50;

type Verdict = 'number' | 'date' | 'boolean' | 'blank word' | 'other';

const WANTED: Record<ColumnType, string> = {
  integer: 'a whole number',
  number: 'a number',
  text: 'text',
  boolean: 'true or false',
  date: 'a date',
  timestamp: 'a date or time',
};

/** What some of a column's values show about how they are written. */
export type SpellingEvidence = Pick<TextColumnProfile, 'name' | 'rule' | 'numbers' | 'dates'>;

/** Collects evidence from every value that could change a column's type, so that the type fits the whole file. */
export class TextColumnProfile {
  readonly numbers: NumberEvidence;
  readonly dates: DateEvidence;
  /** The first value of each kind. */
  readonly first: Partial<Record<Verdict, Example>> = {};
  /** Texts that are blank in any column, and those that are blank only among numbers, dates or booleans. */
  readonly blanks = new Map<string, number>();
  readonly blankWords = new Map<string, number>();
  /** Other spellings of the numbers among the user's blanks, such as `-999.0`, under either decimal mark. */
  readonly respelledBlanks = new Map<string, number>();
  accountingZeros = 0;
  /** Whether some number may have more digits than a double holds. */
  hasLongNumbers = false;
  /** The caller of `add` must also offer the values to this sample, unless the column `isText`. */
  readonly sample: ValueSample;
  /** Counts values with spaces around them. `bare` spaces are outside quotes, so they are not part of the text. */
  readonly padded = { bare: 0, quoted: 0 };
  /** Counts the values that are not a number, a date or a boolean. */
  others = 0;
  /** For a source of several files, the evidence of each. */
  readonly parts: SpellingEvidence[] = [];
  /** The remembered values that the next file must show again, because they may tell how it is written. */
  private readonly telling: string[] = [];
  private readonly dateRule: DateRule;
  /** The kinds of field that can no longer change the type, as bits. */
  private learned = 0;
  private readonly verdicts = new Map<string, Verdict>();
  private readonly marks: readonly DecimalMark[];
  private readonly blankTexts: readonly string[];
  readonly blankNumbers: readonly number[];

  constructor(
    readonly name: string,
    readonly rule: ColumnRule = {},
    tableWidth = 1,
  ) {
    this.sample = new ValueSample(tableWidth);
    this.blankNumbers = blankNumbers(rule.blanks);
    this.marks = rule.decimal ? [rule.decimal] : ['.', ','];
    this.blankTexts = [...BLANK_MARKS, ...(rule.blanks ?? [])];
    this.numbers = new NumberEvidence(this.marks);
    const saved = this.holdsTimes ? (rule.savedFormat?.split(FORMAT_JOINER) ?? []) : [];
    const also = rule.usualDateFormat ? [rule.usualDateFormat, ...saved] : saved;
    // A format that the user gives for the new file comes before the model's.
    const trained = rule.saved ? (rule.usualDateFormat ? [] : saved.length > 0 ? saved : ['yyyy-MM-dd']) : undefined;
    this.dateRule = { requested: this.holdsTimes, only: rule.dateFormat, also, column: name, trained };
    this.dates = new DateEvidence(this.dateRule);
    if (rule.type === 'text') this.learned = ALL_KINDS;
  }

  /**
   * The kinds of field that need not be passed to `add`. There are none if the user lists `blanks`, as those could be
   * of any kind.
   */
  get knownKinds(): number {
    return this.rule.blanks?.length ? 0 : this.learned;
  }

  get isText(): boolean {
    return (this.learned & KIND.text) !== 0;
  }

  get holdsTimes(): boolean {
    return this.rule.type ? isTime(this.rule.type) : this.rule.dateFormat !== undefined;
  }

  /** The values from here on are those of another file. */
  startPart(): void {
    const { name, rule } = this;
    this.parts.push({ name, rule, numbers: new NumberEvidence(this.marks), dates: new DateEvidence(this.dateRule) });
    for (const text of this.telling.splice(0)) this.verdicts.delete(text);
    if (!this.isText) this.learned &= KIND.integer;
  }

  /** Records a value. Throws if the column's type is given and the value does not have that type. */
  add(raw: string, quoted: boolean, place: CellPlace): void {
    const text = unpadded(raw);
    if (text.length < raw.length) this.padded[quoted ? 'quoted' : 'bare']++;
    if (text === '') return;
    if (this.blankTexts.includes(text)) {
      this.blanks.set(text, (this.blanks.get(text) ?? 0) + 1);
      return;
    }
    if (this.isText) return;
    const verdict = this.verdictOn(text, place);
    if (this.rule.id && !this.rule.type && !this.holdsTimes && !this.keepsId(text, verdict)) {
      this.learned |= ALL_KINDS;
      return;
    }
    if (verdict === 'number' && text.length > DOUBLE_DIGITS) {
      this.hasLongNumbers = true;
      if (this.learned & KIND.decimal) this.learned |= KIND.longDecimal;
    }
    if (verdict === 'number' && this.blankNumbers.length > 0 && this.mayBeBlankNumber(text))
      this.respelledBlanks.set(text, (this.respelledBlanks.get(text) ?? 0) + 1);
    if (text === '-' && isAccountingZero(raw)) this.accountingZeros++;
    if (verdict === 'blank word') this.blankWords.set(text, (this.blankWords.get(text) ?? 0) + 1);
    if (verdict !== 'other') return;
    if (this.rule.type || this.holdsTimes) throw this.wrongTypeError({ ...place, text });
    if (++this.others > FEW_TEXTS && this.others > place.line / 10) this.learned |= ALL_KINDS;
  }

  /** Whether this is a date that `add` has seen, and would learn nothing more from. */
  knowsDate(raw: string): boolean {
    return this.verdicts.get(raw) === 'date';
  }

  /** Whether `add` would accept the value. */
  fits(raw: string, place: CellPlace): boolean {
    const text = unpadded(raw);
    if (this.isText || !(this.rule.type || this.holdsTimes) || text === '') return true;
    return this.blankTexts.includes(text) || this.verdictOn(text, place) !== 'other';
  }

  wrongTypeError({ text, file, line }: Example): AssayError {
    const { type = 'date', saved, dateFormat } = this.rule;
    const wanted = WANTED[saved && type === 'integer' ? 'number' : type];
    const form = dateFormat ? ` of the form ${dateFormat}` : '';
    const offered = this.holdsTimes && formatToOffer(text);
    const giveFormat = `give its \`dateFormat\`${offered ? `, such as ${offered}` : ''}`;
    const remedy = this.holdsTimes ? giveFormat : 'list it under `blanks`';
    const hint = saved
      ? 'The model was trained with that type. Correct the value, or leave it blank.'
      : `Correct the value, ${remedy}, or leave out such rows with \`badRows: skip\`.`;
    const message = `Column "${this.name}" holds ${shown(text)}, which is not ${wanted}${form}.`;
    return new AssayError('INVALID_DATA', message, { file, line, hint });
  }

  private keepsId(text: string, verdict: Verdict): boolean {
    if (this.rule.id === 'copied' && verdict === 'date')
      return ISO_DAY.test(text) || this.rule.usualDateFormat !== undefined;
    if (this.rule.id === 'copied') return PLAIN_INTEGER.test(text) && text !== '-0';
    return verdict === 'number' ? PLAIN_INTEGER.test(text.replace(/\.0$/, '')) : verdict !== 'other';
  }

  private mayBeBlankNumber(text: string): boolean {
    if (PLAIN_INTEGER.test(text)) return this.blankNumbers.includes(Number(text));
    const marks = text.at(-4) === '.' || !PLAIN_DECIMAL.test(text) ? this.marks : this.marks.slice(0, 1);
    return marks.some((mark) => this.blankNumbers.includes(numberOf(text, mark)));
  }

  private verdictOn(text: string, place: CellPlace): Verdict {
    if (this.learned & KIND.integer && PLAIN_INTEGER.test(text)) return 'number';
    if (this.learned & KIND.decimal && PLAIN_DECIMAL.test(text)) return 'number';
    let verdict = this.verdicts.get(text);
    if (verdict) return verdict;
    verdict = this.judge(text, place);
    if (this.parts.length > 0) this.addToPart(text, verdict, place);
    this.first[verdict] ??= { text, file: place.file, line: place.line };
    if (this.verdicts.size < MAX_REMEMBERED) this.verdicts.set(text, verdict);
    return verdict;
  }

  private addToPart(text: string, verdict: Verdict, place: CellPlace): void {
    const { numbers, dates } = this.parts[this.parts.length - 1];
    if (verdict === 'number' && /[.,]/.test(text)) numbers.add(text, place);
    else if (verdict === 'date' && STARTS_WITH_DAY_OR_MONTH.test(text)) dates.add(text, place);
    else return;
    if (this.verdicts.size < MAX_REMEMBERED) this.telling.push(text);
  }

  private judge(text: string, place: CellPlace): Verdict {
    const { type, usualDateFormat } = this.rule;
    if (isBlankWord(text)) return 'blank word';
    if (this.holdsTimes) return this.dates.add(text, place) ? 'date' : 'other';
    if (type === 'boolean') return isBooleanWord(text, true) ? 'boolean' : 'other';
    if (this.suitsType(text) && this.numbers.add(text, place)) {
      // With a format such as yyyyMMdd, numbers are dates for as long as they all fit it.
      if (!type && usualDateFormat && !this.first.number && this.dates.add(text, place)) return 'date';
      if (PLAIN_INTEGER.test(text)) this.learned |= KIND.integer;
      const { proof, fraction, openPoint } = (this.parts.at(-1) ?? this).numbers;
      // After training on decimal commas, a later 1.250 must still be seen, because alone it would be 1250.
      const mustSeeOpen = !openPoint && markOfFormat(this.rule.savedFormat) === ',';
      const isSettled = proof['.']?.text.includes('.') && fraction['.'] && !mustSeeOpen;
      if (isSettled && !this.rule.id && PLAIN_DECIMAL.test(text)) this.learned |= KIND.decimal;
      return 'number';
    }
    if (type && isNumeric(type)) return 'other';
    if (isBooleanWord(text, false)) return 'boolean';
    return this.dates.add(text, place) ? 'date' : 'other';
  }

  private suitsType(text: string): boolean {
    if (this.rule.type !== 'integer' || this.rule.saved) return true;
    return this.marks.some((mark) => Number.isInteger(readNumber(text, mark)?.value));
  }
}
