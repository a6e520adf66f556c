import { startsWith } from '../../signatures.js';
import { defineFormat } from '../format.js';

const extensions = ['parquet'];

export const parquet = defineFormat({
  name: 'parquet',
  title: 'Parquet',
  kind: 'typed',
  extensions,
  options: [],
  // The name counts too, so that a damaged file is reported as damaged Parquet.
  matches: ({ bytes, file }) => startsWith(bytes, '5041523115') || /\.parquet$/i.test(file),
  read: async (...given) => (await import('./read.js')).readParquet(...given),
  writer: { options: [], write: async (job) => (await import('./write.js')).writeParquet(job) },
  spark: { name: 'parquet', extensions, options: { mergeSchema: true } },
});
