// Finds a file's format. Binary formats are recognised by their bytes, and text formats once the text is decoded.
import { AssayError } from '../../core/errors.js';
import { readBytes } from '../bytes.js';
import { startsWith } from '../signatures.js';
import type { FileFormat, TextFormat, Utf8File } from './format.js';
import { DEFAULT_FORMAT, FILE_FORMATS, hasExtension, readableFormatsHint } from './index.js';

const HEAD_BYTES = 2 ** 16;

/** By their first bytes, in hex. */
const UNSUPPORTED_FORMATS = {
  '28b52ffd': 'compressed with zstd',
  fd377a58: 'compressed with xz',
  '377abcaf271c': 'a 7-Zip archive',
  '526172211a07': 'a RAR archive',
  '4f524308': 'in the ORC format',
  '4f524311': 'in the ORC format',
  '4f626a01': 'in the Avro format',
  '4152524f5731': 'in the Arrow or Feather format',
  '53514c69746520666f726d6174': 'an SQLite database',
  '255044462d': 'a PDF document',
  '894844460d0a': 'in the HDF5 format',
  '934e554d5059': 'a NumPy array',
  '580a000000': "in R's own format",
  '24464c3240': "in SPSS's own format",
  '3c73746174615f6474613e': "in Stata's own format",
  '000000000000000000000000c2ea8160': "in SAS's own format",
};

function unsupportedFormat(head: Buffer): string | undefined {
  const text = head.toString('latin1', 0, 265);
  if (/^BZh[1-9]1AY&SY/.test(text)) return 'compressed with bzip2';
  if (/^RD[AX][23]\n/.test(text)) return "in R's own format";
  if (text.startsWith('ustar', 257) && text.includes('\0')) return 'a tar archive';
  return Object.entries(UNSUPPORTED_FORMATS).find(([hex]) => startsWith(head, hex))?.[1];
}

/** Undefined for a file that may be text. Throws for a known format that Assay does not read. */
export function detectBinaryFormat(path: string, file: string): FileFormat | undefined {
  const bytes = readBytes(path, 0, HEAD_BYTES);
  const encoding = startsWith(bytes, 'fffe') ? 'utf-16le' : startsWith(bytes, 'feff') ? 'utf-16be' : 'utf-8';
  const head = { file, bytes, text: new TextDecoder(encoding).decode(bytes) };
  const found = FILE_FORMATS.find((format) => format.kind !== 'text' && format.matches(head));
  const unsupported = found ? undefined : unsupportedFormat(bytes);
  if (!unsupported) return found;
  const hint = `Unpack it, or save it in another format. ${readableFormatsHint()}`;
  throw new AssayError('UNSUPPORTED', `The file is ${unsupported}, which Assay does not read.`, { file, hint });
}

/** The default comes last, so that a file named `.csv` can turn out to be in another format. */
export function detectTextFormat({ path, file }: Utf8File): TextFormat {
  const text = new TextDecoder().decode(readBytes(path, 0, HEAD_BYTES));
  for (const format of FILE_FORMATS) {
    if (format.kind !== 'text' || format === DEFAULT_FORMAT) continue;
    if (hasExtension(file, format) || format.looksLike?.(text)) return format;
  }
  return DEFAULT_FORMAT;
}
