// Number formats that make a code of a whole number, such as 00000-0000 for ZIP+4 and 000-00-0000 for social security
// numbers.
import { readNumber } from '../../values/numbers.js';

/** `digits` holds a 0 or # for each digit of a format. `texts` holds the texts around them, so it has one more item. */
interface Mask {
  texts: string[];
  digits: string;
}

type Section = { applies(value: number): boolean; mask?: Mask };

const SECTION = /(?:"[^"]*"|\\.|[^;])+/g;
const TOKEN = /"[^"]*"|[\\_*].|\[[^\]]*\]|./g;
const CONDITION = /\[(<=|>=|<>|<|>|=)(-?[\d.]+)\]/;

function filled({ texts, digits }: Mask, value: string): string {
  // Digits that do not fit the mask go in its first place.
  const spare = value.length - digits.length;
  const digitAt = (place: number): string =>
    (place === 0 && spare > 0 ? value.slice(0, spare + 1) : value[spare + place]) ?? (digits[place] === '0' ? '0' : '');
  return texts.map((text, place) => text + digitAt(place)).join('');
}

function maskOf(section: string): Mask | undefined {
  const mask: Mask = { texts: [''], digits: '' };
  for (const [token] of section.matchAll(TOKEN)) {
    // A decimal point, a thousands separator or a currency marks a quantity.
    if (/^[.,%?@]$|^\[\$[^-]/.test(token)) return undefined;
    if (token === '0' || token === '#') {
      mask.digits += token;
      mask.texts.push('');
    } else if (!/^[[_*]/.test(token)) mask.texts[mask.digits.length] += token.replace(/^\\|^"|"$/g, '');
  }
  const { texts, digits } = mask;
  const [prefix, inner, suffix] = [texts[0], texts.slice(1, -1).join(''), texts[digits.length]];
  if (!digits.startsWith('0') || suffix.trim() || !/^[-–\s./,:()]*$/.test(inner)) return undefined;
  if (inner ? digits.length < 4 : !/^0{3,}$/.test(digits)) return undefined;
  texts[digits.length] = '';
  const example = filled(mask, '1'.repeat(digits.length));
  if (!readNumber(example, '.') && !readNumber(example, ',')) return mask;
  // A code such as 000.000 would be read as a different number, so only its digits are kept. $000 and 0.0000 are
  // quantities.
  return prefix.trim() || texts[1] ? undefined : { texts: texts.map(() => ''), digits };
}

function sectionOf(section: string): Section {
  const [, sign, limit] = CONDITION.exec(section) ?? [];
  const relation = (value: number): string => (value < Number(limit) ? '<' : value > Number(limit) ? '>' : '=');
  return { applies: (value) => !sign || sign.includes(relation(value)), mask: maskOf(section) };
}

/**
 * If the format shows codes, returns a function that formats a number as its code. That function returns undefined for
 * a number that the format does not show as a code.
 */
export function codeSpeller(format: string): ((value: number) => string | undefined) | undefined {
  const sections = (format.match(SECTION) ?? []).map(sectionOf);
  if (!sections.some(({ mask }) => mask)) return undefined;
  return (value) => {
    const mask = Number.isSafeInteger(value) && value >= 0 && sections.find(({ applies }) => applies(value))?.mask;
    return mask ? filled(mask, String(value)) : undefined;
  };
}
