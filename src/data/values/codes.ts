import { shown } from './cells.js';
import type { TextColumnProfile } from './profile.js';

const CODE_NAME =
  /(?:^|[^a-z])(?:id|code|sku|version|ver|release|icd\d*|section|chapter|clause)(?:$|[^a-z])|编号|编码|代码|版本/;
const hasCodeName = (name: string): boolean => CODE_NAME.test(name.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase());

/** Two texts such as `1.1` and `1.10`. No program writes one number in both ways, though it may write 1 and 1.0. */
function findTwins(texts: readonly string[]): [string, string] | undefined {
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
 * Whether a column that could be read as numbers holds codes, which would change or merge, and the warning to give.
 * `typed`: the format has numbers of its own, so a value with spare zeros was stored as text.
 */
export function judgeCodes(
  { name, numbers, sample }: TextColumnProfile,
  typed: boolean,
): { areCodes: boolean; warning: string } | undefined {
  const twins = numbers.fraction['.'] && findTwins(sample.texts)?.map(shown).join(' and ');
  const { lettered } = numbers;
  if (!twins && !lettered) return undefined;
  const fact = lettered
    ? `it holds ${shown(lettered.text)}, which looks like a code`
    : `it holds ${twins}, which are one number`;
  if (lettered || typed || hasCodeName(name)) {
    const remedy = `Say which it is with \`types: { ${name}: text }\` or \`types: { ${name}: number }\`.`;
    return { areCodes: true, warning: `Column "${name}" is read as text, because ${fact}. ${remedy}` };
  }
  const remedy = `If they are different codes, set \`types: { ${name}: text }\`.`;
  return { areCodes: false, warning: `Column "${name}" is read as numbers, though ${fact}. ${remedy}` };
}
