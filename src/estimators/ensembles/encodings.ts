// The feature stages that let a member use every column. They depend on the columns' values, and never on the label.

import type { StepConfig } from '../../core/stage/declaration.js';
import { isTime } from '../../core/table/columns.js';
import { asText } from '../../core/table/table.js';
import { isFreeText, wordsPerText } from '../../core/table/terms.js';
import { tally } from '../../numeric/stats.js';
import type { MemberRows } from './combiner.js';

/** Trees handle up to this many categories well. With more, the rare ones need smoothing. */
const MAX_PLAIN_CATEGORIES = 100;
/** With fewer, a cross-fitted mean tells a tree less than the category does. */
const MIN_ENCODED_CATEGORIES = 10;
const MAX_CATEGORIES = { local: 50_000, spark: 2000 };
/**
 * Only the columns with the most categories are paired. Trees find the combinations of the other columns by themselves.
 */
const MAX_PAIRED_COLUMNS = 4;
/** Each class has a column of means, so with more classes than this the trees take the categories as they are. */
const MAX_ENCODED_CLASSES = 12;
const [TERMS_OF_SENTENCES, TERMS_OF_TITLES, MIN_TERMS] = [300, 30, 20];
const MAX_TERM_CELLS = 2e7;

export interface Encodings {
  /** Categories stay categories, unless they are very many. */
  plain: StepConfig[];
  /** Categories and their pairs become mean labels and counts. Equal to `plain` where there are none to encode. */
  means: StepConfig[];
  /** About how many features `plain` leaves. */
  width: number;
}

interface Survey {
  name: string;
  categories: number;
  /** Whether most rows share their value with others. */
  repeats: boolean;
  terms: number;
}

function surveyOf({ columns, sample }: MemberRows): Survey[] {
  return columns.flatMap(({ name, kind, categorical }) => {
    const column = sample.features.columns.find((other) => other.name === name);
    if (!column || !(kind === 'text' || categorical)) return [];
    const { codes, levels } = asText(column);
    const texts = tally(codes, levels.length).flatMap((count, code) => (count ? levels[code] : []));
    const isWordy = kind === 'text' && texts.length > MAX_PLAIN_CATEGORIES;
    const ofTitles = isWordy && wordsPerText(texts) >= 1.5 ? TERMS_OF_TITLES : 0;
    const repeats = texts.length < 0.8 * codes.length;
    const isSentences = kind === 'text' && isFreeText(texts);
    return { name, categories: texts.length, repeats, terms: isSentences ? TERMS_OF_SENTENCES : ofTitles };
  });
}

const namesOf = (columns: readonly Survey[]): string[] => columns.map(({ name }) => name);

export function encodingsFor(rows: MemberRows): Encodings {
  const all = surveyOf(rows);
  const dates = rows.columns.filter(({ kind }) => isTime(kind)).length;
  const wordy = all.filter(({ terms }) => terms > 0);
  const termsOf = ({ terms }: Survey): number =>
    Math.min(terms, Math.max(MIN_TERMS, Math.floor(MAX_TERM_CELLS / rows.rowCount / wordy.length)));
  const maxCategories = rows.isOnSpark ? MAX_CATEGORIES.spark : MAX_CATEGORIES.local;
  const encoder = (type: string, columns: readonly Survey[], more: object = {}): StepConfig[] =>
    columns.length ? [{ type, columns: namesOf(columns), maxCategories, ...more }] : [];

  const stages = (minCategories: number, pairs: string[][]): StepConfig[] => {
    const many = all.filter((column) => !column.terms && column.categories >= minCategories);
    const titles = wordy.filter(({ repeats }) => repeats);
    const means = [
      ...encoder('target-encoder', titles, { keep: true }),
      ...encoder('target-encoder', many, pairs.length ? { pairs } : {}),
    ];
    return [
      ...(dates ? [{ type: 'date-parts' }] : []),
      ...encoder('count-encoder', [...many, ...titles], { keep: true }),
      ...(rows.classCount > MAX_ENCODED_CLASSES ? [] : means),
      ...wordy.map((column) => ({ type: 'text', columns: [column.name], maxTerms: termsOf(column) })),
    ];
  };
  const paired = namesOf(
    all
      .filter(({ terms, repeats, categories }) => !terms && repeats && categories > 2 && rows.classCount <= 2)
      .sort((a, b) => b.categories - a.categories)
      .slice(0, MAX_PAIRED_COLUMNS),
  );
  const pairs = paired.flatMap((second, at) => paired.slice(0, at).map((first) => [first, second]));
  return {
    plain: stages(MAX_PLAIN_CATEGORIES + 1, []),
    means: stages(MIN_ENCODED_CATEGORIES, pairs),
    width: wordy.reduce((width, column) => width + termsOf(column), rows.columns.length + 4 * dates),
  };
}
