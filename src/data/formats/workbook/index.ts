// Workbooks of Excel and LibreOffice, old and new.
import { startsAsZip, startsWith } from '../../signatures.js';
import { defineFormat } from '../format.js';

/** The first bytes of .xls files, from Excel 2 to Excel 2003. */
const XLS_STARTS = ['d0cf11e0', '09000400', '09020600', '09040600'];

/** Many systems export a web page, or the XML of Excel 2003, under the name .xls. */
const isMarkupWorkbook = (text: string, file: string): boolean =>
  /^\s*<(?:[?!]|html|head|meta|body|style|table|div|Workbook)/i.test(text) &&
  (/\.xls(?:\.gz)?$/i.test(file) || text.includes('urn:schemas-microsoft-com:office:spreadsheet'));

export const workbook = defineFormat({
  name: 'xlsx',
  title: 'workbooks',
  kind: 'binary',
  extensions: ['xlsx', 'xls', 'xlsm', 'xlsb', 'ods'],
  options: ['header', 'skip', 'lastLine', 'sheet', 'badRows'],
  // Any other zip archive has been unpacked by now.
  matches: ({ bytes, text, file }) =>
    startsAsZip(bytes) || XLS_STARTS.some((hex) => startsWith(bytes, hex)) || isMarkupWorkbook(text, file),
  open: async (...given) => (await import('./read.js')).openWorkbook(...given),
  refusedOutputs: {
    extensions: ['xlsx', 'xls'],
    message: 'Workbooks cannot be written.',
    hint: 'Write a .csv file with `bom: true`, which Excel opens.',
  },
});
