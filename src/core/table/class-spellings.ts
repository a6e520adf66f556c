// Labels that were typed by people, or pasted together from several exports, spell one class in several ways.

export interface ClassCount {
  value: string;
  count: number;
}

/** Ways to say yes and no. The last two are single letters, which may as well be initials of other classes. */
const ANSWERS = [
  ['1', '0'],
  ['true', 'false'],
  ['yes', 'no'],
  ['是', '否'],
  ['1', '-1'],
  ['t', 'f'],
  ['y', 'n'],
] as const;
const MISSING = /^(|n\/a|#n\/a|n\.a\.?|<na>|\(?null\)?|nan|\?|\\n|\(blank\))$/;
/** These count as missing only in a label whose other values are yes and no. Elsewhere they are often real classes. */
const MISSING_BESIDE_ANSWERS = /^(none|nil|-+|\.)$/;
/** Codes of countries and regions. Among these, `NA` is North America or Namibia, and not a missing value. */
const CODE = /^([A-Z]{2}|APAC|APJ|ANZ|EMEA|MEA|LATAM)$/;
/** Shorter classes may differ by case alone, as the letters `a` and `A` or the genotypes `Aa` and `AA` do. */
const MIN_CASELESS_CHARACTERS = 3;

const tidied = (text: string): string =>
  text
    .trim()
    .replace(/\s+/g, ' ')
    .replace(/^\+?(-?\d+)(\.0+)?$/, '$1');

/** A spelling without its case, its padding, its width or a `.0`. */
export const plainSpelling = (text: string): string => tidied(text.normalize('NFKC')).toLowerCase();

/** Removes invisible characters, enclosing quotes, a closing full stop, and differences in how words are joined. */
const unpunctuated = (text: string): string =>
  text
    .replace(/[\u00ad\u200b\u2060\ufeff]/g, '')
    .trim()
    .replace(/^(['"])(.+)\1$/, '$2')
    .replace(/(?<=\p{L})\.$/u, '')
    .replace(/(?<=\p{L}{2})[-_](?=\p{L}{2})/gu, ' ');

function identityOf(text: string): string {
  const bare = unpunctuated(text);
  const plain = plainSpelling(bare);
  return plain.length < MIN_CASELESS_CHARACTERS ? tidied(bare) : plain;
}

/** 0 for a yes, 1 for a no, and otherwise -1. */
const sideOf = (text: string): number =>
  [0, 1].findIndex((side) => ANSWERS.some((pair) => pair[side] === plainSpelling(text)));

export const isYes = (text: string): boolean => sideOf(text) === 0;

/** Whether the values say yes and no, and nothing else. `-1, 0, 1` and `T, F, N` are three classes. */
export function areYesAndNo(values: readonly string[]): boolean {
  const sides = new Set(values.map(sideOf));
  if (sides.size !== 2 || sides.has(-1)) return false;
  if (values.length === 2) return true;
  const plain = new Set(values.map(plainSpelling));
  const has = (...spellings: string[]): boolean => spellings.some((spelling) => plain.has(spelling));
  const isLoneLetter = ['tf', 'ft', 'yn', 'ny'].some(
    ([letter, opposite]) => has(letter) && !has(opposite, ...(/[tf]/.test(letter) ? ['true', 'false'] : ['yes', 'no'])),
  );
  return !isLoneLetter && !(has('0') && has('-1'));
}

/** Whether a value stands for "no label", given the label's other values. */
export function spellsMissing(text: string, values: readonly string[]): boolean {
  const plain = plainSpelling(text);
  if (MISSING.test(plain)) return true;
  if (plain !== 'na' && !MISSING_BESIDE_ANSWERS.test(plain)) return false;
  const others = values.filter((value) =>
    [MISSING, MISSING_BESIDE_ANSWERS, /^na$/].every((pattern) => !pattern.test(plainSpelling(value))),
  );
  return areYesAndNo(others) || (text.trim() === 'NA' && !others.some((value) => CODE.test(value.trim())));
}

const rowsOf = (found: readonly ClassCount[]): number => found.reduce((rows, { count }) => rows + count, 0);

function commonest(found: readonly ClassCount[]): string {
  const [{ value }] = found.toSorted((a, b) => b.count - a.count || (a.value < b.value ? -1 : 1));
  return found.length === 1 ? value : tidied(value);
}

/** Names the two classes from one pair of spellings, so that they are never, say, `1` and `FALSE`. */
function answersOf(found: readonly ClassCount[]): Map<string, ClassCount[]> {
  const spelled = (plain: string): ClassCount[] => found.filter(({ value }) => plainSpelling(value) === plain);
  const pairs = ANSWERS.map((pair) => pair.map(spelled)).filter((pair) => pair.every(({ length }) => length));
  const [usual] = pairs.sort((a, b) => rowsOf(b.flat()) - rowsOf(a.flat()));
  return new Map(
    [0, 1].map((side) => {
      const spellings = found.filter(({ value }) => sideOf(value) === side);
      const name = commonest(usual?.[side] ?? spellings);
      return [spellings.length === 1 ? name : tidied(name), spellings];
    }),
  );
}

/** Groups the spellings of each class under its commonest one, and lists the values that stand for no label. */
export function groupSpellings(found: readonly ClassCount[]): {
  classes: Map<string, ClassCount[]>;
  missing: ClassCount[];
} {
  const values = found.map(({ value }) => value);
  const grouped = (kept: readonly ClassCount[]): Map<string, ClassCount[]> => {
    if (areYesAndNo(kept.map(({ value }) => value))) return answersOf(kept);
    const identities = kept.map(({ value }) => identityOf(value));
    const groups = [...new Set(identities)].map((identity) => kept.filter((_, at) => identities[at] === identity));
    return new Map(groups.map((spellings) => [commonest(spellings), spellings]));
  };
  const missing = found.filter(({ value }) => spellsMissing(value, values));
  const classes = grouped(found.filter((one) => !missing.includes(one)));
  // If the label holds only "fraud" and "null", then "null" must be the other class.
  return classes.size < 2 ? { classes: grouped(found), missing: [] } : { classes, missing };
}

/** The position of the class that a value spells, or -1. */
export function classSpelled(text: string, classes: readonly string[]): number {
  if (classes.includes(text)) return classes.indexOf(text);
  const identities = classes.map(identityOf);
  if (identities.includes(identityOf(text))) return identities.indexOf(identityOf(text));
  const isAnswer = classes.length === 2 && areYesAndNo(classes) && areYesAndNo([...classes, text]);
  return isAnswer ? classes.map(sideOf).indexOf(sideOf(text)) : -1;
}
