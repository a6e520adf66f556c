// Opens a workbook with SheetJS. Loaded on demand, as the library is large.
import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import * as sheetJs from '@e965/xlsx';
import * as codePages from '@e965/xlsx/dist/cpexcel.full.mjs';
import { AssayError, messageOf } from '../../../core/errors.js';
import { isZip } from '../../archive/unpack.js';
import { withZip } from '../../archive/zip.js';
import { checkDocumentSize } from '../../limits.js';
import { startsWith } from '../../signatures.js';
import type { Sheet } from './cells.js';
import { asksToBeCalculated, correctedPart } from './xml.js';

sheetJs.set_cptable(codePages);

/** Reads parts that are already unpacked. SheetJS exports it, but does not declare it. */
const { parse_zip: parseParts } = sheetJs as unknown as {
  parse_zip(container: unknown, options: sheetJs.ParsingOptions): sheetJs.WorkBook;
};

const OPTIONS = { dense: true, cellNF: true, cellFormula: false, cellHTML: false, UTC: true };
const HOLDS_NO_CELLS = /(?:^|\/)(?:media|embeddings|pivotCache|printerSettings|Pictures)\/|calcChain|vbaProject/i;

type Opened = { book: sheetJs.WorkBook; format: string };

/** The archive is unpacked here, where its size is bounded and its checksums are checked. */
async function openZipped(path: string, file: string): Promise<Opened> {
  const parts = await withZip(path, file, async (members) => {
    const needed = members.filter(({ name }) => !HOLDS_NO_CELLS.test(name));
    checkDocumentSize(
      needed.reduce((sum, { size }) => sum + size, 0),
      file,
    );
    const read = new Map<string, Buffer>();
    for (const { name, content } of needed) read.set(name.replace(/^\//, ''), await buffer(content()));
    return read;
  });
  const format = parts.has('xl/workbook.bin') ? 'xlsb' : parts.has('content.xml') ? 'ods' : 'xlsx';
  const uncalculated = asksToBeCalculated(String(parts.get('xl/workbook.xml')));
  const container = sheetJs.CFB.utils.cfb_new();
  for (const [name, bytes] of parts) {
    const content = format === 'xlsx' ? correctedPart(name, bytes, uncalculated) : bytes;
    sheetJs.CFB.utils.cfb_add(container, name, content, { unsafe: true });
  }
  return { book: parseParts(container, { ...OPTIONS, cellText: format !== 'xlsx' }), format };
}

function markupText(bytes: Buffer): string {
  if (startsWith(bytes, 'fffe')) return new TextDecoder('utf-16le').decode(bytes);
  const named = /(?:charset|encoding)=["']?([\w-]+)/i.exec(bytes.toString('latin1', 0, 4096))?.[1];
  return new TextDecoder(isUtf8(bytes) ? 'utf-8' : (named ?? 'gb18030'), { fatal: true }).decode(bytes);
}

function openWhole(path: string): Opened {
  const bytes = readFileSync(path);
  if (startsWith(bytes, 'd0cf11e0') || (bytes[0] === 9 && bytes[1] <= 8))
    return { book: sheetJs.read(bytes, OPTIONS), format: 'xls' };
  const text = markupText(bytes).trimStart();
  if (!text.startsWith('<')) throw new Error('it is plain text');
  // The cells of a web page stay text, so that Assay's own rules detect their types.
  const book = sheetJs.read(text, { ...OPTIONS, type: 'string', raw: true });
  return { book, format: /<(?:\w+:)?Workbook\b/.test(text) && !/<html/i.test(text) ? 'xml' : 'html' };
}

/** Every sheet in the order of the tabs. One that holds a chart or macros has no rows. */
export async function readSheets(path: string, file: string): Promise<{ sheets: Sheet[]; format: string }> {
  checkDocumentSize(statSync(path).size, file);
  try {
    const { book, format } = isZip(path) ? await openZipped(path, file) : openWhole(path);
    const sheets = book.SheetNames.map((name, at): Sheet => {
      const sheet = book.Sheets[name];
      return {
        name,
        hidden: Boolean(book.Workbook?.Sheets?.[at]?.Hidden),
        damaged: !sheet,
        rows: (sheet?.['!type'] ?? 'sheet') === 'sheet' ? (sheet?.['!data'] ?? []) : [],
        merges: sheet?.['!merges'] ?? [],
        from1904: Boolean(book.Workbook?.WBProps?.date1904),
      };
    });
    return { sheets, format };
  } catch (cause) {
    if (cause instanceof AssayError) throw cause;
    const reason = /password|encrypt/i.test(messageOf(cause)) ? 'it has a password' : messageOf(cause);
    const hint = 'Save it again as .xlsx with no password, or as CSV.';
    throw new AssayError('INVALID_DATA', `This is not a workbook that can be read: ${reason}.`, { file, hint, cause });
  }
}
