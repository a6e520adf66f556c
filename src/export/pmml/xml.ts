// PMML's elements as plain data, and their text. A model's own text enters the file only through `escaped`.
import { shown } from '../../data/values/cells.js';
import { cannotWrite } from '../program/program.js';

export const PMML = { format: 'PMML' };

/** Stands for what a step gives: as a child, for its expression or its field, and as an attribute, for its field's name. */
export interface Reference {
  step: string;
}

type Attributes = Record<string, string | number | boolean | Reference | undefined>;

export interface Xml {
  tag: string;
  attributes: Attributes;
  /** Text, or elements. */
  content: string | readonly (Xml | Reference)[];
}

export const xml = (tag: string, attributes: Attributes = {}, content: Xml['content'] = []): Xml => ({
  tag,
  attributes,
  content,
});

/** The characters that XML 1.0 cannot hold, even by their codes: most control characters, and half a surrogate pair. */
export const NOT_IN_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function escaped(text: string): string {
  if (text.search(NOT_IN_XML) >= 0) {
    const hint = 'XML cannot hold it. Remove it from that name or text, and train again.';
    throw cannotWrite(`The control character in ${shown(text)}`, PMML, hint);
  }
  // A parser would turn a plain tab or line break in an attribute into a space.
  return text.replace(/[&<>"\t\n\r]/g, (character) => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`);
}

/** JPMML cuts a whole number in an attribute to 32 bits, unless it is written as a double. */
const spelled = (value: unknown): string =>
  typeof value === 'number' && Math.abs(value) >= 2 ** 31 ? value.toExponential() : String(value);

/** Every reference must have been replaced. */
function textOf({ tag, attributes, content }: Xml, indent: string): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  const start = `${indent}<${tag}${given.map(([name, value]) => ` ${name}="${escaped(spelled(value))}"`).join('')}`;
  if (content.length === 0) return `${start}/>\n`;
  // PMML4S keeps only the last piece of a constant that its parser hands over in pieces. CDATA always comes whole.
  if (tag === 'Constant') return `${start}><![CDATA[${content}]]></${tag}>\n`;
  if (typeof content === 'string') return `${start}>${escaped(content)}</${tag}>\n`;
  return `${start}>\n${content.map((child) => textOf(child as Xml, `${indent}  `)).join('')}${indent}</${tag}>\n`;
}

export const xmlDocument = (root: Xml): string => `<?xml version="1.0" encoding="UTF-8"?>\n${textOf(root, '')}`;
