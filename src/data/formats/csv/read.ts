import { AssayError } from '../../../core/errors.js';
import { inTurns } from '../../../numeric/steps.js';
import { readBytes } from '../../bytes.js';
import { checkColumnCount, MAX_ROW_BYTES } from '../../limits.js';
import type { ReadJob } from '../../part.js';
import { detectShape, ONE_COLUMN, type TextShape } from '../../text/dialect.js';
import { mayEndInSummary, mayHaveFooter } from '../../text/footer.js';
import { isUnderline, type LayoutHints } from '../../text/layout.js';
import { readRecords, type TextRecord } from '../../text/records.js';
import { SMALL_BYTES } from '../../text/scan.js';
import type { TextSource } from '../../text/source.js';
import type { Utf8File } from '../format.js';

const TAIL_BYTES = 4096;
const LF = 10;
const PLAIN_DELIMITERS = [...',;\t| :^~\u0001', ONE_COLUMN];

function plainText(path: string, file: string, head: Buffer, size: number, shape: TextShape): TextSource['plain'] {
  const { dialect, layout, records } = shape;
  const { delimiter } = dialect;
  const isStandard = dialect.quote === '"' && dialect.escape === '"' && !dialect.spacedQuotes;
  const first = records[layout.skipped + (layout.header ? 1 : 0)];
  if (!isStandard || !PLAIN_DELIMITERS.includes(delimiter) || layout.trailing || !first) return undefined;
  if (layout.lastLine || isUnderline(first.cells)) return undefined;
  const tail = readBytes(path, Math.max(0, size - TAIL_BYTES), TAIL_BYTES).toString();
  const mayEndInSums = size < SMALL_BYTES && !layout.typed[0] && mayEndInSummary(tail, delimiter);
  if (mayEndInSums || mayHaveFooter(tail, delimiter, layout)) return undefined;
  let offset = head.toString('utf8', 0, 3) === '\ufeff' ? 3 : 0;
  for (let line = 1; line < first.line; line++) offset = head.indexOf(LF, offset) + 1;
  const above = head.toString('utf8', 0, offset).replace(/^\ufeff/, '');
  if (/\r(?!\n)/.test(above) || above.split('\n').length !== first.line) return undefined;
  // The line ending comes from the line above the first row, because a row may have line breaks inside its quotes.
  const crlf = head[(first.line > 1 ? offset - 1 : head.indexOf(LF, offset)) - 1] === 13;
  const header = layout.header?.cells;
  const forms = [header?.join(delimiter), `"${header?.join(`"${delimiter}"`)}"`];
  const isSimple = header?.length === layout.width && !/["\n]/.test(header.join());
  const headed = isSimple && forms.some((form) => above === form + (crlf ? '\r\n' : '\n'));
  return {
    path,
    file,
    offset,
    line: first.line,
    end: size,
    delimiter,
    crlf,
    width: layout.width,
    header,
    headed,
    typed: layout.typed,
  };
}

export async function openCsv(
  { path, file, size }: Utf8File,
  hints: LayoutHints,
  { source }: ReadJob,
): Promise<TextSource> {
  const head = readBytes(path, 0, 2 * MAX_ROW_BYTES);
  const shape = await inTurns(detectShape(head, head.length === size, source, hints));
  const { dialect, layout } = shape;
  const records = (): AsyncIterable<TextRecord[]> => readRecords(path, file, dialect);
  // No table was found at the start of the file. Reading further raises the error that stopped the parser, if any.
  if (layout.width === 0) {
    for await (const batch of records()) {
      if (batch.some(({ cells, line }) => line > (source.skip ?? 0) && cells.join('').trim() !== '')) {
        throw new AssayError('INVALID_DATA', 'No table starts near the top of the file.', {
          file,
          hint: 'Give the number of lines above it as `skip`.',
        });
      }
    }
  }
  checkColumnCount(layout.width, file);
  const delimiter = dialect.delimiter === ONE_COLUMN ? undefined : dialect.delimiter;
  return {
    header: layout.header?.cells.slice(0, layout.width),
    width: layout.width,
    layout,
    delimiter,
    plain: plainText(path, file, head, size, shape),
    records,
    detected: { format: 'csv', ...(delimiter && { delimiter }), header: layout.header !== undefined },
  };
}
