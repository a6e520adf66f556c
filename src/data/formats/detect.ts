import { AssayError } from '../../core/errors.js';
import { isZip } from '../archive/unpack.js';
import { readBytes, startsWith } from '../bytes.js';
import type { FileSource } from '../options.js';
import { looksLikeArff } from './arff.js';
import { looksLikeLibsvm } from './libsvm.js';

const HEAD_BYTES = 2 ** 16;

const UNREAD_FORMATS = {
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

function unreadFormat(head: Buffer): string | undefined {
  const text = head.toString('latin1', 0, 265);
  if (/^BZh[1-9]1AY&SY/.test(text)) return 'compressed with bzip2';
  if (/^RD[AX][23]\n/.test(text)) return "in R's own format";
  if (text.startsWith('ustar', 257) && text.includes('\0')) return 'a tar archive';
  return Object.entries(UNREAD_FORMATS).find(([hex]) => startsWith(head, hex))?.[1];
}

/** Many systems export a web page, or the XML of Excel 2003, under the name .xls. */
const isMarkupWorkbook = (text: string, file: string): boolean =>
  /^\s*<(?:[?!]|html|head|meta|body|style|table|div|Workbook)/i.test(text) &&
  (/\.xls(?:\.gz)?$/i.test(file) || text.includes('urn:schemas-microsoft-com:office:spreadsheet'));

/** By the content where that tells, else by the name. `xlsx` stands for any workbook. */
export function formatOf(path: string, file: string): NonNullable<FileSource['format']> {
  const head = readBytes(path, 0, HEAD_BYTES);
  if (startsWith(head, '5041523115') || /\.parquet$/i.test(file)) return 'parquet';
  const isOldWorkbook = ['d0cf11e0', '09000400', '09020600', '09040600'].some((hex) => startsWith(head, hex));
  const encoding = startsWith(head, 'fffe') ? 'utf-16le' : startsWith(head, 'feff') ? 'utf-16be' : 'utf-8';
  const text = new TextDecoder(encoding).decode(head);
  if (isZip(path) || isOldWorkbook || isMarkupWorkbook(text, file)) return 'xlsx';
  const unread = unreadFormat(head);
  if (unread) {
    const hint = 'Unpack it, or save it as CSV (plain, gzip or zip), Parquet, JSON Lines or a workbook.';
    throw new AssayError('UNSUPPORTED', `The file is ${unread}, which Assay does not read.`, { file, hint });
  }
  const extension = /\.(\w+)(?:\.gz)?$/.exec(file.toLowerCase())?.[1] ?? '';
  if (/^(?:jsonl?|ndjson)$/.test(extension)) return 'jsonl';
  if (extension === 'arff' || looksLikeArff(text)) return 'arff';
  return /^(?:libsvm|svm|svmlight)$/.test(extension) || looksLikeLibsvm(text) ? 'libsvm' : 'csv';
}
