import type { RaisedFinding } from '../../core/findings.js';
import { dataFinding } from '../findings.js';
import { shown } from './cells.js';
import type { TextColumnProfile } from './profile.js';

const CODE_NAME =
  /(?:^|[^a-z])(?:id|code|sku|version|ver|release|icd\d*|section|chapter|clause)(?:$|[^a-z])|编号|编码|代码|版本/;
export const hasCodeName = (name: string): boolean =>
  CODE_NAME.test(name.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase());

/** Two texts such as `1.1` and `1.10`. No program writes one number in both ways, though it may write 1 and 1.0. */
function findEqualNumbers(texts: readonly string[]): [string, string] | undefined {
  const padded = texts.filter((text) => text.endsWith('0') && /^\d+\.\d*[1-9]0+$/.test(text));
  if (padded.length === 0) return undefined;
  const all = new Set(texts);
  for (const text of padded) {
    for (let shorter = text; shorter.endsWith('0'); ) {
      shorter = shorter.slice(0, -1);
      if (all.has(shorter)) return [shorter, text];
    }
  }
  return undefined;
}

/**
 * Decides whether a column that looks like numbers holds codes, which would change or merge if read as numbers. `typed`
 * is true if the file format has a number type, so a value with extra zeros must have been stored as text.
 */
export function judgeCodes(
  { name, numbers, sample }: TextColumnProfile,
  typed: boolean,
): { areCodes: boolean; finding: RaisedFinding } | undefined {
  const pair = numbers.fraction['.'] && findEqualNumbers(sample.texts)?.map(shown).join(' and ');
  const { lettered } = numbers;
  if (!pair && !lettered) return undefined;
  const fact = lettered
    ? `it holds ${shown(lettered.text)}, which looks like a code`
    : `it holds ${pair}, which are the same number`;
  const finding = (message: string): RaisedFinding =>
    dataFinding('data.codes-or-numbers', message, { columns: [name] });
  if (lettered || typed || hasCodeName(name)) {
    const remedy = `Say which it is with \`types: { ${name}: text }\` or \`types: { ${name}: number }\`.`;
    return { areCodes: true, finding: finding(`Column "${name}" is read as text, because ${fact}. ${remedy}`) };
  }
  const remedy = `If they are different codes, set \`types: { ${name}: text }\`.`;
  return { areCodes: false, finding: finding(`Column "${name}" is read as numbers, though ${fact}. ${remedy}`) };
}
