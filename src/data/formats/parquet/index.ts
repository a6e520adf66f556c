import { startsWith } from '../../bytes.js';
import { defineFormat } from '../format.js';
import { readParquet } from './read.js';

const extensions = ['parquet'];

export const parquet = defineFormat({
  name: 'parquet',
  title: 'Parquet',
  kind: 'typed',
  extensions,
  options: [],
  // The name counts too, so that a damaged file is reported as damaged Parquet.
  matches: ({ bytes, file }) => startsWith(bytes, '5041523115') || /\.parquet$/i.test(file),
  read: readParquet,
  writer: { options: [], write: async (job) => (await import('./write.js')).writeParquet(job) },
  spark: { name: 'parquet', extensions, options: { mergeSchema: true } },
});
