// The model's columns as PMML's `DataField`, and the steps that read them as `predict` does.
import { type ColumnSchema, isTime } from '../../core/table/columns.js';
import { unpadded } from '../../core/table/padding.js';
import { BLANK_MARKS } from '../../data/values/cells.js';
import { blankNumbers } from '../../data/values/numbers.js';
import { booleanPatterns, literally, PAD } from '../program/patterns.js';
import { apply, constant } from './expressions.js';
import { optypeOf } from './fields.js';
import type { Steps } from './steps.js';
import { NOT_IN_XML, type Xml, xml } from './xml.js';

/** How XML Schema and Java spell the doubles that `predict` reads as blanks. */
const NOT_FINITE = ['NaN', 'INF', '-INF', 'Infinity', '-Infinity'];

const text = (value: string): Xml => constant('string', value);

/** `\z` is the very end; `$` also matches before a last line break. */
const matches = (step: string, patterns: readonly string[], around = ''): Xml =>
  apply('matches', step, text(`^${around}(?:${patterns.join('|')})${around}\\z`));

/**
 * `blanks` are the further values that the experiment reads as blank. A time is a number of days since 1970, as in ONNX:
 * engines disagree by a day on PMML's own functions of dates.
 */
export function dataField({ name, type }: ColumnSchema, blanks: readonly string[], steps: Steps): string {
  const dataType = type === 'text' || type === 'boolean' ? 'string' : 'double';
  // An engine parses the marks of a number, so "007" would make a blank of 7.
  const ofNumbers = [...(isTime(type) ? [] : blankNumbers(blanks)), ...NOT_FINITE];
  const marks = new Set(['', ...BLANK_MARKS, ...(dataType === 'double' ? ofNumbers : blanks)]);
  const values = [...marks].map((value) => xml('Value', { value, property: 'missing' }));
  const displayName = isTime(type) ? `${name}, in days since 1970-01-01` : undefined;
  const field = xml('DataField', { name, displayName, optype: optypeOf(dataType), dataType }, values);
  return steps.add(dataType, field, { name, mayBeBlank: true });
}

/** The text `true` or `false`, from any of their spellings, and a step that is true for a text that is neither. */
export function readBoolean(step: string, blanks: readonly string[], steps: Steps): { value: string; isBad: string } {
  const { name } = steps.of(step);
  const isOneOf = (patterns: readonly string[]): string =>
    steps.add('boolean', steps.unlessBlank([step], matches(step, patterns, `${PAD}*`), constant('boolean', false)), {
      mayBeBlank: false,
    });
  const [isTrue, isFalse, isBlank] = booleanPatterns(blanks).map(isOneOf);
  const spelled = apply(
    'if',
    apply('not', isBlank),
    apply('if', isTrue, text('true'), apply('if', isFalse, text('false'))),
  );
  const isKnown = apply('or', apply('isMissing', step), isBlank, isTrue, isFalse);
  return {
    value: steps.add('string', spelled, { name: `${name} as true or false`, mayBeBlank: true }),
    isBad: steps.add('boolean', apply('not', isKnown), { mayBeBlank: false }),
  };
}

const codeOf = (character: string): string => `%${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/**
 * A step that gives a text in the form in which it is compared, and the categories in that form. The text loses its padding,
 * unless it is a category as it stands. A character that XML cannot hold becomes its code, such as `%0001`.
 */
export function categoryKeys(
  step: string,
  categories: readonly string[],
  steps: Steps,
): { key: string; keys: string[] } {
  const padded = categories.filter((category) => category !== unpadded(category));
  const trimmed = apply('replace', step, text(`(?s)^${PAD}*(.*?)${PAD}*\\z`), text('$1'));
  const compared = padded.length > 0 ? apply('if', matches(step, padded.map(literally)), step, trimmed) : trimmed;
  const unwritable = new Set(categories.flatMap((category) => category.match(NOT_IN_XML) ?? []));
  // The sign of a code is replaced first, so that no other text can be taken for one.
  const coded = unwritable.size > 0 ? ['%', ...unwritable] : [];
  const expression = coded.reduce(
    (inner, one) => apply('replace', inner, text(literally(one)), text(codeOf(one))),
    compared,
  );
  const keyOf = (category: string): string =>
    Array.from(category, (one) => (coded.includes(one) ? codeOf(one) : one)).join('');
  const name = `${steps.of(step).name} trimmed`;
  return { key: steps.add('string', steps.unlessBlank([step], expression), { name }), keys: categories.map(keyOf) };
}
