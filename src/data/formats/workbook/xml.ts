// SheetJS reads a formula with no saved result as 0, rounds long ids, and drops the newer error values.
// Such cells are rewritten as text before it sees them. The XML is held as Latin-1, one character per byte.

/** Markers for such cells. They start with a private-use character, which nobody types. */
export const NO_RESULT = '\ue000no result';
export const ERROR = '\ue000error';

const CELL = /<((?:\w+:)?)c(\s[^<>]*[^/<>]|)>(.*?)<\/\1c>/gs;
const FORMULA = /<(?:\w+:)?f[\s/>]/;
const VALUE = /<(?:\w+:)?v(?:\s[^<>]*[^/<>])?>([^<]*)</;
const TYPE = /\st=["'](\w+)["']/;
const LONG_NUMBER = /^-?\d{16,}$/;
const NEEDS_A_LOOK = /<(?:\w+:)?f[\s/>]|\st=["'][de]["']|v>-?\d{16,}</;

const asBytes = (text: string): string => Buffer.from(text).toString('latin1');
const savedValue = (content: string): string => VALUE.exec(content)?.[1] ?? '';

/** A program that cannot calculate, such as XlsxWriter, saves 0 for every formula and asks Excel to recalculate. */
function hasOnlyPlaceholders(xml: string): boolean {
  for (const [, , , content] of xml.matchAll(CELL)) {
    if (FORMULA.test(content) && !['', '0'].includes(savedValue(content))) return false;
  }
  return true;
}

export const asksToBeCalculated = (workbookXml: string): boolean => /fullCalcOnLoad=["'](?:1|true)/.test(workbookXml);

function withPlainCells(xml: string, uncalculated: boolean): string {
  if (!NEEDS_A_LOOK.test(xml)) return xml;
  const placeholders = uncalculated && hasOnlyPlaceholders(xml);
  const textOf = (type: string, content: string): string | undefined => {
    const value = savedValue(content);
    // A formula whose result is the empty text has an empty value too, but says that it is text.
    const isUnsaved = value === '' && type !== 'inlineStr' && (type !== 'str' || !/<(?:\w+:)?v[\s/>]/.test(content));
    if ((placeholders || isUnsaved) && FORMULA.test(content)) return asBytes(NO_RESULT);
    if (type === 'e') return asBytes(ERROR);
    if (type === 'd') return value.replace(/(?:\.0+)?Z?$/, '').replace(/T00:00(?::00)?$/, '');
    return type === 'n' && LONG_NUMBER.test(value) ? value : undefined;
  };
  return xml.replace(CELL, (cell, prefix, attributes, content) => {
    const text = textOf(TYPE.exec(attributes)?.[1] ?? 'n', content);
    if (text === undefined) return cell;
    return `<${prefix}c${attributes.replace(TYPE, '')} t="str"><${prefix}v>${text}</${prefix}v></${prefix}c>`;
  });
}

/** East Asian and Thai editions of Excel have built-in formats that workbooks do not define (ECMA-376, 18.8.30). */
function commonFormat(id: number): number {
  const within = (min: number, max: number): boolean => id >= min && id <= max;
  if (within(32, 35) || within(55, 56) || within(75, 80)) return 21;
  if (within(27, 36) || within(50, 58) || within(71, 81)) return 14;
  return within(67, 68) ? 10 : id;
}

function withCommonFormats(stylesXml: string): string {
  const spelled = new Set([...stylesXml.matchAll(/numFmt\s[^<>]*numFmtId="(\d+)"/g)].map(([, id]) => id));
  return stylesXml.replace(/(?<=numFmtId=")\d+/g, (id) => (spelled.has(id) ? id : String(commonFormat(Number(id)))));
}

/**
 * When a text has a plain start followed by formatted runs, SheetJS keeps only the start. This makes the start a run
 * too.
 */
const withWholeTexts = (xml: string): string =>
  xml.replace(/(<((?:\w+:)?)(?:si|is)>)\s*(<\2t[\s>][^<]*<\/\2t>)(?=\s*<\2r[\s>])/g, '$1<$2r>$3</$2r>');

/** A part of an xlsx archive as SheetJS should see it. */
export function correctedPart(name: string, bytes: Buffer, uncalculated: boolean): Buffer {
  if (!/\.xml$/i.test(name)) return bytes;
  const xml = bytes.toString('latin1');
  const cellsStart = /<((?:\w+:)?)sheetData>/.exec(xml);
  if (cellsStart && !xml.includes(`</${cellsStart[1]}sheetData>`)) throw new Error(`${name} is cut short`);
  const corrected = /styles\.xml$/i.test(name)
    ? withCommonFormats(xml)
    : withWholeTexts(cellsStart ? withPlainCells(xml, uncalculated) : xml);
  return corrected === xml ? bytes : Buffer.from(corrected, 'latin1');
}
