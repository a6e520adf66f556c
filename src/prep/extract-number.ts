import { z } from 'zod';
import { counted } from '../core/errors.js';
import { definePrep } from '../core/stage/prep.js';
import { isNumeric } from '../core/table/columns.js';
import { asDouble, matches, removeAll } from './dialect.js';
import { countWhere, StageInput } from './stage-input.js';

// Letters as Unicode ranges, because \p{L} is slow to compile, and a served model may compile it for each request.
const CASELESS = String.raw`\x{5D0}-\x{6D3}\x{904}-\x{E3A}\x{E40}-\x{17DA}\x{3041}-\x{30FA}\x{30FC}\x{3400}-\x{D7A3}`;
const LETTERS = String.raw`A-Za-z\xAA\xB5\xBA\xC0-\xD6\xD8-\xF6\xF8-\x{588}\x{1E00}-\x{1FFC}\x{FF21}-\x{FF3A}\x{FF41}-\x{FF5A}${CASELESS}`;
const NUMBER = String.raw`(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d+)?(?:[eE][-+]?\d+)?|\.\d+`;
const CURRENCY_CODE = String.raw`USD|EUR|GBP|JPY|CNY|RMB|INR|CHF|CAD|AUD|HKD|SGD|BRL|MXN|SEK|NOK|DKK|PLN|ZAR|Rs\.?|kr\.?`;
const CURRENCY = String.raw`(?:[A-Z]{0,2}\p{Sc}|${CURRENCY_CODE})`;
const NEGATIVE = [
  // A dash is not a minus sign after a letter, as in `A-3`, or between spaces, as in `Term - 36`.
  String.raw`^(?:\D*[^${LETTERS}\d])?-(?:${CURRENCY}\s*)?\.?\d`,
  String.raw`^(?:${CURRENCY}\s*)?-\s*(?:${CURRENCY}\s*)?\.?\d`,
  String.raw`^(?:\D*[^${LETTERS}\d])?(?i:minus|negative)\s+(?:${CURRENCY}\s*)?\.?\d`,
  String.raw`^\D*(?:负|負|零下|[${CASELESS}]-)\.?\d`,
].join('|');
const AMOUNT = String.raw`(?:${CURRENCY}\s*)?[\d.,]*\d`;
const UNIT = String.raw`\s*(?:${CURRENCY}|[%元])?`;
/** A negative number in accounting style: an amount alone in brackets, or with a closing minus. */
const BOOKKEEPING = String.raw`^(?:(?:${CURRENCY}\s*)?\(\s*${AMOUNT}${UNIT}\s*\)|${AMOUNT}${UNIT}-)${UNIT}$`;
const DEBIT_OR_CREDIT = String.raw`\d\s*(?i:cr|dr)\.?$`;
/** The full stop of `No.5` is not a decimal point. */
const ABBREVIATION = String.raw`[${LETTERS}]\.`;
/** Full-width characters from Chinese and Japanese keyboards and typographic dashes, then their ASCII forms. */
const FULL_WIDTH = ['０１２３４５６７８９．－＜＞＝（）−–—‐‑‒﹣', '0123456789.-<>=()-------'];
const MULTIPLIER = String.raw`\d\s*(?:[十百千万萬亿億]|(?:[kKM]|bn|(?i:thousand|million|billion))(?:[^A-Za-z]|$))`;
const strictBound = (sign: string): string => String.raw`^\s*${sign}\s*-?[\d,]+(?:[^\d.,]|$)`;

export const extractNumber = definePrep({
  type: 'extract-number',
  summary: 'Takes the first number out of text: `10+ years` gives 10, `$1,200.50` gives 1200.5, `< 1 year` gives 0.',
  options: z.strictObject({
    column: z.string().min(1).describe('The column of text.'),
    into: z.string().min(1).optional().describe('The name of the new column. Default: it replaces the text.'),
    values: z.record(z.string(), z.number()).default({}).describe('Numbers for particular texts: `{ none: 0 }`.'),
  }),
  effects: ({ column, into = column }) => ({ reads: [column], writes: [into], others: 'passed', rowWise: true }),

  async compile({ column: name, into, values }, context) {
    const work = new StageInput('extract-number', context);
    const { dialect } = work;
    const column = work.column(name, ['column']);
    const selecting = (value: string): { sql: string } => ({
      sql: `SELECT ${work.listWith(into ?? column.name, value)} FROM ${work.table}`,
    });
    if (isNumeric(column.type)) return selecting(column.sql);

    const written = `trim(CAST(${column.sql} AS STRING))`;
    const text = `translate(${written}, ${FULL_WIDTH.map((marks) => work.literal(marks)).join(', ')})`;
    const bare = removeAll(text, ABBREVIATION, dialect);
    const digits = `regexp_extract(${bare}, ${work.literal(NUMBER)}, 0)`;
    const sign = `CASE WHEN ${matches(text, `${NEGATIVE}|${BOOKKEEPING}`, dialect)} THEN -1 ELSE 1 END`;
    // `< 1 year` and `1 year` are different answers, so a strict bound gives the nearest whole number that meets it.
    const step = `CASE WHEN ${matches(text, strictBound('<'), dialect)} THEN -1
      WHEN ${matches(text, strictBound('>'), dialect)} THEN 1 ELSE 0 END`;
    const found = `try_cast(replace(${digits}, ',', '') AS DOUBLE) * ${sign} + ${step}`;
    const cases = Object.entries(values).map(
      ([key, value]) => `WHEN ${work.literal(key.trim())} THEN ${asDouble(work.literal(value))}`,
    );
    const listed = cases.length > 0 ? `CASE ${written} ${cases.join(' ')} END` : asDouble('NULL');

    await work.whereReadable(async () => {
      const unlisted = (test: string): string => countWhere(`${listed} IS NULL AND ${test}`);
      const { none, several, scaled, bracketed, debitOrCredit } = await work.tally({
        none: unlisted(`NOT ${matches(text, String.raw`\d`, dialect)}`),
        scaled: unlisted(matches(text, MULTIPLIER, dialect)),
        bracketed: unlisted(matches(text, BOOKKEEPING, dialect)),
        debitOrCredit: unlisted(matches(text, DEBIT_OR_CREDIT, dialect)),
        several: unlisted(
          `length(${removeAll(text, String.raw`\D`, dialect)}) > length(${removeAll(digits, String.raw`\D`, dialect)})`,
        ),
      });
      work.count({
        what: 'values with no number made blank',
        one: 'value with no number made blank',
        count: none,
        column: column.name,
      });
      work.count({
        what: 'values in brackets or with a closing minus read as negative',
        one: 'value in brackets or with a closing minus read as negative',
        count: bracketed,
        column: column.name,
      });
      const reportDoubt = (count: number, subject: string, explanation: string): void => {
        if (count === 0) return;
        work.report(
          'prep.ambiguous-number',
          `"${column.name}" has ${counted(count, 'value')} with ${subject}${explanation}. To choose the numbers yourself, list these texts under \`values\`.`,
          { columns: [column.name], subject },
        );
      };
      reportDoubt(several, 'more than one number', ', as in "3-5" or "1,5". The first number is used');
      reportDoubt(debitOrCredit, 'CR or DR', ' after the number. These letters do not change the sign');
      reportDoubt(scaled, 'a multiplier', ', as in "5k" or "3万". The multiplier is not applied');
    });
    return selecting(`coalesce(${listed}, ${found})`);
  },
});
