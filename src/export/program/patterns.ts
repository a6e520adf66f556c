// Regular expressions, in the syntax that ONNX's RE2 and PMML's PCRE share.
import { PADDING } from '../../core/table/padding.js';
import { BLANK_MARKS, BLANK_WORD, FALSE_WORDS, TRUE_WORDS } from '../../data/values/cells.js';

/** Escapes text for a pattern: every character but a letter or a digit is written as its code. */
export const literally = (text: string): string =>
  text.replace(/[^A-Za-z0-9]/gu, (character) => `\\x{${character.codePointAt(0)?.toString(16)}}`);

export const PAD = `[${literally(PADDING)}]`;

const anyCase = (pattern: string): string => `(?i:${pattern})`;

/** The spellings of true, of false, and of a blank in a boolean column. `blanks` are the experiment's further ones. */
export const booleanPatterns = (
  blanks: readonly string[],
): [isTrue: string[], isFalse: string[], isBlank: string[]] => [
  TRUE_WORDS.map(literally).map(anyCase),
  FALSE_WORDS.map(literally).map(anyCase),
  ['', ...[...new Set([...BLANK_MARKS, ...blanks])].map(literally), anyCase(BLANK_WORD.source.slice(1, -1))],
];

export const notBoolean = (name: string): string => `Column "${name}" holds a value that is not true or false.`;
