// JSON Lines, and JSON documents that hold a table. Only JSON Lines is written.
import { LEFT_OUT } from '../../count-labels.js';
import { writeLines } from '../../output/text-file.js';
import { defineFormat } from '../format.js';
import { badRowCounter } from '../lines.js';
import { openJson } from './read.js';

/** An object's first key, perhaps inside an array. */
const OBJECT_START = /^\s*(?:\[\s*)?\{\s*"(?:[^"\\]|\\.)*"\s*:/;

export const jsonl = defineFormat({
  name: 'jsonl',
  title: 'JSON',
  kind: 'text',
  extensions: ['jsonl', 'ndjson', 'json'],
  options: ['encoding', 'badRows'],
  looksLike: (text) => OBJECT_START.test(text.slice(0, 4096)),
  open: (file, hints, job) =>
    openJson(file, { ...job, known: hints.names, onBad: badRowCounter(job, LEFT_OUT.notJson) }),
  writer: { options: ['dateFormat'], write: (job) => writeLines(job, undefined) },
  // Spark reads one object a line, and a `.json` file may be a whole document.
  spark: { name: 'json', extensions: ['jsonl', 'ndjson'] },
});
