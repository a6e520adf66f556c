// JSON Lines, and JSON documents that hold a table. Only JSON Lines is written.
import { defineFormat } from '../format.js';

/** An object's first key, perhaps inside an array. */
const OBJECT_START = /^\s*(?:\[\s*)?\{\s*"(?:[^"\\]|\\.)*"\s*:/;

export const jsonl = defineFormat({
  name: 'jsonl',
  title: 'JSON',
  kind: 'text',
  extensions: ['jsonl', 'ndjson', 'json'],
  options: ['encoding', 'badRows'],
  looksLike: (text) => OBJECT_START.test(text.slice(0, 4096)),
  open: async (...given) => (await import('./read.js')).openJson(...given),
  writer: {
    options: ['dateFormat'],
    write: async (job) => (await import('../../output/text-file.js')).writeLines(job, undefined),
  },
  // Spark reads one object a line, and a `.json` file may be a whole document.
  spark: { name: 'json', extensions: ['jsonl', 'ndjson'] },
});
