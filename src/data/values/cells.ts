/** Where a value is. In a workbook or a list of rows, `line` is the row's number. */
export interface CellPlace {
  file: string;
  line: number;
}

export interface Example extends CellPlace {
  text: string;
}

export { PADDING, unpadded } from '../../core/table/padding.js';

/** Hive's and Excel's marks, which mean a blank even in a text column. */
export const BLANK_MARKS: readonly string[] = ['\\N', '#N/A'];

export const BLANK_WORD =
  /^(?:n\/?a|n\.a\.|<na>|nat|[-+]?nan|null|\(null\)|none|nil|missing|[-+]?inf(?:inity)?|\?|\.|-{1,3}|[–—]|#(?:div\/0!|value!|ref!|num!|null!|name\?)|0000-00-00(?: 00:00:00)?)$/i;

/** Whether the text means a blank in a column of numbers, dates or booleans. */
export const isBlankWord = (text: string): boolean => BLANK_WORD.test(text);

/** Excel's zero in its comma style, with the spaces that line it up under the digits. */
export const ACCOUNTING_ZERO = /^ +- {2,4}$/;
export const isAccountingZero = (raw: string): boolean => ACCOUNTING_ZERO.test(raw);

export const TRUE_WORDS: readonly string[] = ['true', 't', 'yes', 'y', '1', '1.0', '1,0', '1.00', '1,00'];
export const FALSE_WORDS: readonly string[] = ['false', 'f', 'no', 'n', '0', '0.0', '0,0', '0.00', '0,00'];

/** Only `true` and `false` make a column boolean; the other words are read once it is known to be. */
export function isBooleanWord(text: string, declared: boolean): boolean {
  const word = text.toLowerCase();
  return declared ? TRUE_WORDS.includes(word) || FALSE_WORDS.includes(word) : word === 'true' || word === 'false';
}

/** A value as a message shows it: quoted, short, and with no control characters. */
export const shown = (text: string): string => JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
