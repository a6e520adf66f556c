// Finding terms in text. Nothing here depends on a locale or on a version of Unicode.
import { mean, sum } from '../../numeric/stats.js';

/** Each character of `from` stands for the one at the same place in `to`. */
export interface Folding {
  from: string;
  to: string;
}

/** Returns a function that prepares a text for searching: it maps the characters and adds a space at each end. */
export function folder({ from, to }: Folding): (text: string) => string {
  const targets = [...to];
  const folded = new Map([...from].map((character, at) => [character, targets[at]]));
  return (text) => {
    let result = ' ';
    for (const character of text) result += folded.get(character) ?? character;
    return `${result} `;
  };
}

interface Branch {
  next: Map<number, Branch>;
  /** The position of the term that ends here. */
  term?: number;
}

/** Returns a function that lists the terms in a text by their positions, once for each time that they occur. */
export function termFinder(terms: readonly string[]): (text: string) => number[] {
  const root: Branch = { next: new Map() };
  for (const [position, term] of terms.entries()) {
    let branch = root;
    for (let at = 0; at < term.length; at++) {
      const code = term.charCodeAt(at);
      const child = branch.next.get(code) ?? { next: new Map() };
      branch.next.set(code, child);
      branch = child;
    }
    branch.term = position;
  }
  return (text) => {
    const found: number[] = [];
    for (let start = 0; start < text.length; start++) {
      let branch: Branch | undefined = root;
      for (let at = start; branch && at < text.length; at++) {
        branch = branch.next.get(text.charCodeAt(at));
        if (branch?.term !== undefined) found.push(branch.term);
      }
    }
    return found;
  };
}

/** Scripts that put no space between words: Thai, kana and Chinese characters. */
export const UNSPACED = /([\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff\u{20000}-\u{2ffff}]+)/u;
const MAX_TEXTS_READ = 500;

/** The mean number of words in these distinct texts. Two Chinese characters count as about one word. */
export function wordsPerText(texts: readonly string[]): number {
  const wordsIn = (text: string): number =>
    sum(text.split(UNSPACED).map((piece, at) => (at % 2 ? piece.length / 2 : (piece.match(/\S+/g)?.length ?? 0))));
  return mean(texts.filter((_, at) => at % Math.ceil(texts.length / MAX_TEXTS_READ) === 0).map(wordsIn));
}

/** Whether these different texts are sentences, rather than categories or ids. */
export const isFreeText = (texts: readonly string[]): boolean => texts.length >= 30 && wordsPerText(texts) >= 3;
