// Weka's and OpenML's attribute-relation format, with dense or sparse rows.
import { AssayError, counted, listOf } from '../../core/errors.js';
import { checkColumnCount } from '../limits.js';
import type { TextSource } from '../text/source.js';
import { shown } from '../values/cells.js';
import { defineFormat } from './format.js';
import { BadRow, badRowCounter, type LineFile, NUMBER, readLines, recordOf, rowsOf, unmistakable } from './lines.js';

interface Attribute {
  name: string;
  kind: 'number' | 'nominal' | 'string' | 'date';
  levels?: Set<string>;
  /** The value of this attribute in a sparse row that omits it. */
  omitted: string;
  dateFormat?: string;
}

const QUOTED = String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`;
const ATTRIBUTE = new RegExp(String.raw`^@attribute\s+(${QUOTED}|[^\s{]+)\s*(.+)$`, 'i');
const TOKEN = new RegExp(String.raw`(?:${QUOTED})(?=\s*(?:[,\t}%]|$))|[^]`, 'g');
const IS_QUOTED = new RegExp(`^(?:${QUOTED})$`);
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

const unquoted = (text: string): string =>
  IS_QUOTED.test(text) ? text.slice(1, -1).replace(/\\(.)/g, (_, letter) => ESCAPES[letter] ?? letter) : text;

const looksLikeArff = (head: string): boolean => /^@relation\s/i.test(head.replace(/^\s*%.*/gm, '').trimStart());

/** The fields of a list, still in their quotes, without a comment that follows. */
function fieldsOf(text: string): string[] {
  const fields = [''];
  const tokens = /['"%]/.test(text) ? (text.match(TOKEN) ?? []) : text.split(/([,\t])/);
  const delimiter = tokens.includes(',') ? ',' : '\t';
  for (const [at, token] of tokens.entries()) {
    if (token === '%' && /^\s?$/.test(tokens[at - 1] ?? '')) break;
    if (token === delimiter) fields.push('');
    else fields[fields.length - 1] += token;
  }
  return fields.map((field) => field.trim());
}

function attributeOf(text: string, file: string, line: number): Attribute {
  const [, quotedName = '', type = ''] = ATTRIBUTE.exec(text) ?? [];
  const name = unquoted(quotedName);
  if (/^(?:numeric|real|integer)\b/i.test(type)) return { name, kind: 'number', omitted: '0' };
  if (/^string\b/i.test(type)) return { name, kind: 'string', omitted: '' };
  if (/^date\b/i.test(type))
    return { name, kind: 'date', omitted: '', dateFormat: unquoted(fieldsOf(type.slice(4))[0]) };
  const list = /^\{(.*)\}\s*(?:%.*)?$/.exec(type)?.[1];
  if (list === undefined) {
    const hint =
      'The lines above @data must look like "@attribute age numeric". The types are numeric, string, date and {a,b}.';
    throw new AssayError('INVALID_DATA', `${shown(text)} is not an ARFF attribute that can be read.`, {
      file,
      line,
      hint,
    });
  }
  const levels = fieldsOf(list).map(unquoted);
  return { name, kind: 'nominal', levels: new Set(levels), omitted: levels[0] };
}

async function readHeader(source: LineFile): Promise<{ attributes: Attribute[]; dataLine: number }> {
  const { file } = source;
  const attributes: Attribute[] = [];
  for await (const lines of readLines(source)) {
    for (const { text, line } of lines) {
      if (/^@data\b/i.test(text)) return { attributes, dataLine: line };
      if (!/^(?:%|@relation\b)/i.test(text)) attributes.push(attributeOf(text, file, line));
    }
    checkColumnCount(attributes.length, file);
  }
  throw new AssayError('INVALID_DATA', 'The ARFF file has no @data line.', {
    file,
    hint: 'Check that it is complete.',
  });
}

function cellOf(field: string, { name, kind, levels }: Attribute): string {
  if (field === '?' || field === '') return '';
  const value = unquoted(field);
  if (levels && !levels.has(value))
    throw new BadRow(`Column "${name}" holds ${shown(value)}, which is not among its values: ${listOf([...levels])}.`);
  if (kind !== 'number' || /^[-+]?(?:nan|inf(?:inity)?)$/i.test(value)) return value;
  if (NUMBER.test(value)) return unmistakable(value);
  throw new BadRow(`Column "${name}" holds ${shown(value)}, which is not a number.`);
}

function cellsOf(text: string, attributes: readonly Attribute[]): string[] {
  if (/,\s*\{\s*[\d.]+\s*\}$/.test(text))
    throw new BadRow('This row ends with a weight in braces. Assay reads a weight only if it is a separate attribute.');
  const sparse = /^\{(.*)\}\s*(?:%.*)?$/.exec(text)?.[1];
  if (sparse === undefined) {
    let fields = fieldsOf(text);
    if (fields.length === 1 && attributes.length > 1) fields = text.match(new RegExp(`${QUOTED}|\\S+`, 'g')) ?? [];
    if (fields.length === attributes.length + 1 && fields.at(-1) === '') fields.pop();
    if (fields.length === attributes.length) return fields.map((field, at) => cellOf(field, attributes[at]));
    throw new BadRow(`This row has ${counted(fields.length, 'field')} where the table has ${attributes.length}.`);
  }
  const cells = attributes.map(({ omitted }) => omitted);
  for (const pair of fieldsOf(sparse).filter(Boolean)) {
    const [, index, field] = /^(\d+)\s+(.+)$/.exec(pair) ?? [];
    const attribute = attributes[Number(index)];
    if (!attribute)
      throw new BadRow(`${shown(pair)} should be the number of an attribute, counted from 0, followed by a value.`);
    cells[Number(index)] = cellOf(field, attribute);
  }
  return cells;
}

async function openArff(source: LineFile): Promise<TextSource> {
  const { attributes, dataLine } = await readHeader(source);
  const isBoolean = ({ levels }: Attribute): boolean =>
    [...(levels ?? [''])].every((level) => /^(?:true|false)$/i.test(level));
  const texts = attributes.filter((one) => one.kind === 'string' || (one.kind === 'nominal' && !isBoolean(one)));
  // ISO dates are detected without a format.
  const dated = attributes.filter(({ dateFormat }) => dateFormat && !dateFormat.startsWith('yyyy-MM-dd'));
  return {
    header: attributes.map(({ name }) => name),
    width: attributes.length,
    records: () =>
      rowsOf(source, ({ text, line }) =>
        line <= dataLine || text.startsWith('%') ? undefined : recordOf(cellsOf(text, attributes), line),
      ),
    declared: {
      types: Object.fromEntries(texts.map(({ name }) => [name, 'text'])),
      dateFormat: Object.fromEntries(dated.map(({ name, dateFormat }) => [name, dateFormat as string])),
    },
    detected: { format: 'arff' },
  };
}

export const arff = defineFormat({
  name: 'arff',
  title: 'ARFF',
  kind: 'text',
  extensions: ['arff'],
  options: ['encoding', 'badRows'],
  looksLike: looksLikeArff,
  open: (file, _hints, job) => openArff({ ...file, onBad: badRowCounter(job) }),
});
