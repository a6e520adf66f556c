// What the strings of a column seem to hold. This decides whether to warn, so it errs towards "text".
import { isBlankWord, isBooleanWord, unpadded } from '../values/cells.js';
import { hasCodeName } from '../values/codes.js';
import { DateEvidence } from '../values/dates.js';
import { LETTERED, readNumber } from '../values/numbers.js';

export interface Looks {
  like: 'amounts' | 'dates' | 'booleans';
  example: string;
}

const SAMPLED_TEXTS = 100;
/** With fewer different whole numbers, a column works as categories too. */
const MIN_DISTINCT_AMOUNTS = 15;
const LABEL_NAME =
  /(?:^| )(?:zip\w*|post(?:al|code)|plz|cep|pin|fips|\w*phone|mobile|tel|fax|ean|upc|isbn|uuid|[a-z]{2,}code)(?: |$)|(?:^| )(?:no|nr|num|number|key|ref|ids)$|邮编|电话/;
const AMOUNT_NAME =
  /(?:^| )(?:amount|price|cost|total|sum|salary|income|revenue|balance|spend|cents|count|quantity|qty|age|year)s?(?: |$)/;

const wordsOf = (name: string): string =>
  name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[\s_.-]+/g, ' ');

/** Whether strings of digits alone are amounts. Codes have one length or are long, and row numbers run on without gaps. */
function areAmounts(digits: readonly string[], levels: readonly string[], name: string, rowCount: number): boolean {
  if (AMOUNT_NAME.test(wordsOf(name))) return true;
  const lengths = digits.map(({ length }) => length);
  const [shortest, longest] = [Math.min(...lengths), Math.max(...lengths)];
  if (levels.length < MIN_DISTINCT_AMOUNTS || shortest >= 8 || (shortest === longest && shortest >= 4)) return false;
  const numbers = digits.map(Number);
  return levels.length < rowCount || Math.max(...numbers) - Math.min(...numbers) >= 2 * rowCount;
}

/** `levels` are the column's different strings. A few strays, such as a mistyped amount, do not change the answer. */
export function looksOf(name: string, levels: readonly string[], rowCount: number): Looks | undefined {
  const stride = Math.ceil(levels.length / SAMPLED_TEXTS);
  const texts: string[] = [];
  for (let at = 0; at < levels.length; at += stride) {
    const text = unpadded(levels[at]);
    if (text !== '' && !isBlankWord(text)) texts.push(text);
  }
  if (texts.length === 0) return undefined;
  if (texts.every((text) => isBooleanWord(text, false))) return { like: 'booleans', example: texts[0] };

  const nearlyAll = (fits: (text: string) => unknown): string[] | undefined => {
    const fitting: string[] = [];
    for (const [at, text] of texts.entries()) {
      if (/\d/.test(text) && fits(text)) fitting.push(text);
      else if (at + 1 - fitting.length > texts.length / 10) return undefined;
    }
    return fitting;
  };
  const numberIn = (text: string): ReturnType<typeof readNumber> => readNumber(text, '.') ?? readNumber(text, ',');
  const numbers = nearlyAll(numberIn);
  if (!numbers) {
    const dates = new DateEvidence({ requested: false });
    const [example] = nearlyAll((text) => dates.add(text, { file: '', line: 0 })) ?? [];
    return example === undefined ? undefined : { like: 'dates', example };
  }
  const isNamedAsCode = hasCodeName(name) || LABEL_NAME.test(wordsOf(name));
  if (isNamedAsCode || numbers.some((text) => numberIn(text)?.code || LETTERED.test(text))) return undefined;
  const formatted = numbers.find((text) => !/^\d+$/.test(text));
  if (formatted === undefined && !areAmounts(numbers, levels, name, rowCount)) return undefined;
  return { like: 'amounts', example: formatted ?? numbers[0] };
}
