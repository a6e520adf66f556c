// Chooses the terms that the `text` stage looks for.
import type { RowGroup } from '../core/stage/summaries.js';
import { type Folding, folder, UNSPACED } from '../core/table/terms.js';
import { sum } from '../numeric/stats.js';
import { mapInSteps, type Steps } from '../numeric/steps.js';

type Text = RowGroup & { value: string };

const span = (first: number, last: number): number[] => Array.from({ length: last - first + 1 }, (_, at) => first + at);
const shifted = (first: number, last: number, by: number): number[][] =>
  span(first, last).map((code) => [code, code + by]);
const spaced = (first: number, last: number): number[][] => span(first, last).map((code) => [code, 0x20]);

const FOLDS = [
  // Capitals: Latin, Greek and Cyrillic. Then full-width digits and letters.
  [shifted(0x41, 0x5a, 0x20), shifted(0xc0, 0xd6, 0x20), shifted(0xd8, 0xde, 0x20), shifted(0x391, 0x3a1, 0x20)],
  [shifted(0x3a3, 0x3a9, 0x20), shifted(0x400, 0x40f, 0x50), shifted(0x410, 0x42f, 0x20)],
  [shifted(0xff10, 0xff19, -0xfee0), shifted(0xff21, 0xff3a, -0xfec0), shifted(0xff41, 0xff5a, -0xfee0)],
  // Line breaks and punctuation: ASCII, typographic, and Chinese.
  [spaced(0x09, 0x0a), spaced(0x0d, 0x0d), spaced(0x21, 0x2f), spaced(0x3a, 0x40), spaced(0x5b, 0x60)],
  [spaced(0x7b, 0x7e), spaced(0xa0, 0xa1), spaced(0xab, 0xab), spaced(0xbb, 0xbb), spaced(0xbf, 0xbf)],
  [spaced(0x2010, 0x2026), spaced(0x3000, 0x3002), spaced(0x3008, 0x3011), spaced(0xff01, 0xff0f)],
  [spaced(0xff1a, 0xff20), spaced(0xff5e, 0xff5e)],
].flat(2);

/**
 * Turns capitals into small letters, and punctuation into spaces. A model saves this mapping, so that it always reads
 * text the same way.
 */
export const FOLDING: Folding = {
  from: String.fromCodePoint(...FOLDS.map(([from]) => from)),
  to: String.fromCodePoint(...FOLDS.map(([, to]) => to)),
};
const fold = folder(FOLDING);

const LONGEST_READ = 2000;
const LONGEST_WORD = 30;
const MIN_TEXTS = 3;
/** A term that overlaps a chosen one adds nothing, unless their counts differ by more than this factor. */
const NEARLY_AS_COMMON = 1.25;

function runsOf(text: string, length: number): string[] {
  const characters = [...text];
  return characters.slice(length - 1).map((_, at) => characters.slice(at, at + length).join(''));
}

/** A whole word has a space at each end. */
function termsOfWord(word: string, ngram: number): string[] {
  const pieces = ` ${word} `.split(UNSPACED);
  const inside = pieces.flatMap((piece, at) => {
    if (at % 2) return [...runsOf(piece, 1), ...runsOf(piece, 2)];
    return ngram ? runsOf(piece, ngram) : [];
  });
  return pieces.length === 1 && word.length <= LONGEST_WORD ? [` ${word} `, ...inside] : inside;
}

interface Candidate extends Required<RowGroup> {
  term: string;
  /** How many distinct texts contain the term, and the last one that did. */
  texts: number;
  last: number;
}

function* countTerms(texts: readonly Text[], ngram: number): Steps<Candidate[]> {
  const all = new Map<string, Candidate>();
  const candidate = (term: string): Candidate => {
    const found = all.get(term) ?? { term, count: 0, labelTotals: [], texts: 0, last: -1 };
    all.set(term, found);
    return found;
  };
  const ofWords = new Map<string, Candidate[]>();
  yield* mapInSteps(texts, ({ value, count, labelTotals = [] }, at) => {
    const add = (found: Candidate): void => {
      if (found.last === at) return;
      found.last = at;
      found.texts++;
      found.count += count;
      for (let k = 0; k < labelTotals.length; k++) found.labelTotals[k] = (found.labelTotals[k] ?? 0) + labelTotals[k];
    };
    const words = fold(value.slice(0, LONGEST_READ)).split(' ');
    for (const [place, word] of words.entries()) {
      if (!word) continue;
      const terms = ofWords.get(word) ?? termsOfWord(word, ngram).map(candidate);
      ofWords.set(word, terms);
      terms.forEach(add);
      const next = words[place + 1];
      if (next && !UNSPACED.test(word + next)) add(candidate(` ${word} ${next} `));
    }
  });
  return [...all.values()].filter((found) => found.texts >= MIN_TEXTS && found.texts < texts.length);
}

/** Gives a term's squared z-score against the label: the greatest, where there are several classes. */
function* evidenceOf(texts: readonly Text[]): Steps<(term: Candidate) => number> {
  const total = sum(texts.map(({ count }) => count));
  const labels = yield* mapInSteps(texts[0]?.labelTotals ?? [], (_, k) => {
    const totalOf = ({ labelTotals = [] }: Text): number => labelTotals[k];
    const mean = sum(texts.map(totalOf)) / total;
    // The variance of the texts' own totals measures chance, whatever the units of the label and the weights.
    return { mean, variance: sum(texts.map((text) => (totalOf(text) - text.count * mean) ** 2)) / total };
  });
  return ({ count, labelTotals }) => {
    const spread = count * (1 - count / total);
    const scores = labels.map(({ mean, variance }, k) => (labelTotals[k] - count * mean) ** 2 / (spread * variance));
    return Math.max(0, ...scores.filter(Number.isFinite));
  };
}

const isWord = ({ term }: Candidate): boolean => /^ [^ ]+ $/.test(term) || UNSPACED.test(term);

/**
 * Chooses first the terms that go with the label more strongly than the best of so many would by chance, so that it
 * cannot pick noise. The commonest words fill the remaining places.
 */
export function* chooseTerms(texts: readonly Text[], most: number, ngram: number): Steps<string[]> {
  const candidates = yield* countTerms(texts, ngram);
  const evidence = yield* evidenceOf(texts);
  const chance = 2 * Math.log(candidates.length + 1);
  const judged = yield* mapInSteps(candidates, (found) => {
    // Rounded, so that the order of an engine's additions cannot change the order of terms.
    const strength = Math.fround(evidence(found));
    return { ...found, evidence: strength > chance ? strength : 0, count: Math.fround(found.count) };
  });
  const ranked = judged
    .filter((found) => found.evidence > 0 || isWord(found))
    .sort(
      (a, b) => b.evidence - a.evidence || b.count - a.count || +isWord(b) - +isWord(a) || (a.term < b.term ? -1 : 1),
    );
  const chosen: Candidate[] = [];
  for (const found of ranked) {
    const repeats = ({ term, count }: Candidate): boolean =>
      Math.max(count / found.count, found.count / count) <= NEARLY_AS_COMMON &&
      (term.includes(found.term) || found.term.includes(term));
    if (!chosen.some(repeats) && chosen.push(found) === most) break;
  }
  return chosen.map(({ term }) => term);
}
