// Delimited text: CSV, TSV and the like.
import { AssayError } from '../../../core/errors.js';
import { delimiterNamed } from '../../delimiters.js';
import { defineFormat, type WriteJob } from '../format.js';

async function writeCsv(job: WriteJob): Promise<number> {
  const { path, delimiter = /\.tsv(?:\.gz)?$/i.test(path) ? '\t' : ',' } = job.output;
  if (/["\r\n]/.test(delimiter)) {
    const details = { path: ['delimiter'], hint: 'Use a comma or a tab.' };
    throw new AssayError('INVALID_EXPERIMENT', 'A delimiter cannot hold a quote or a line break.', details);
  }
  return (await import('../../output/text-file.js')).writeLines(job, delimiterNamed(delimiter));
}

const extensions = ['csv', 'tsv', 'txt'];

export const csv = defineFormat({
  name: 'csv',
  title: 'CSV',
  kind: 'text',
  extensions,
  options: ['encoding', 'delimiter', 'quote', 'header', 'skip', 'lastLine', 'badRows'],
  open: async (...given) => (await import('./read.js')).openCsv(...given),
  writer: { options: ['delimiter', 'template', 'bom', 'dateFormat'], write: writeCsv },
  spark: { name: 'csv', extensions },
});
