// The sparse format of LIBSVM and SVMlight: a label, then `index:value` pairs. A missing index means 0.
import { checkColumnCount } from '../limits.js';
import type { TextSource } from '../text/source.js';
import { shown } from '../values/cells.js';
import { defineFormat } from './format.js';
import { BadRow, badRowCounter, type Line, type LineFile, NUMBER, recordOf, rowsOf, unmistakable } from './lines.js';

interface SparseRow {
  line: number;
  label: string;
  query?: string;
  values: Map<number, string>;
}

function parseRow({ text, line }: Line): SparseRow | undefined {
  const [label, ...pairs] = text.replace(/#.*/, '').trim().split(/\s+/);
  if (label === '') return undefined;
  // A row to be scored may have no label.
  if (label.includes(':')) pairs.unshift(label);
  const known = label.includes(':') ? '' : NUMBER.test(label) ? unmistakable(label) : label;
  if (pairs.length === 0 && !label.split(',').every((one) => NUMBER.test(one)))
    throw new BadRow(`${shown(label)} is not a row of the libsvm format.`);
  const row: SparseRow = { line, label: known, values: new Map() };
  for (const pair of pairs) {
    const [, index, value = ''] = /^(\d+|qid):(.+)$/.exec(pair) ?? [];
    if (!NUMBER.test(value) && !/^[-+]?(?:nan|inf)$/i.test(value))
      throw new BadRow(`${shown(pair)} is not a pair such as 3:0.5, which the libsvm format needs.`);
    if (row.values.has(Number(index))) throw new BadRow(`This row has index ${index} twice.`);
    if (index === 'qid') row.query = value;
    else row.values.set(Number(index), unmistakable(value));
  }
  return row;
}

function looksLikeLibsvm(head: string): boolean {
  const lines = head.split(/[\r\n]+/, 20);
  if (lines.length > 1) lines.pop();
  const rows = lines.map((line) => line.replace(/#.*/, '').trim()).filter(Boolean);
  const pairs = rows.flatMap((row) => row.split(/\s+/).slice(1));
  return (
    rows.every((row) => /^[-+\d.,eE]+(?:\s+(?:\d+|qid):[-+\w.]+)*$/.test(row)) &&
    // A number followed by times of day, such as `5 12:30`, would look the same.
    pairs.some((pair) => !/^[0-2]?\d:[0-5]\d$/.test(pair))
  );
}

/**
 * The columns are `label`, `qid` if there is one, and `f1`, `f2`… by index. Features that only `expected` names are 0.
 */
async function openLibsvm(source: LineFile, expected: readonly string[]): Promise<TextSource> {
  let [first, last] = [1, 0];
  let [hasLabel, hasQuery] = [false, false];
  const see = (index: number): void => {
    [first, last] = [Math.min(first, index), Math.max(last, index)];
  };
  for (const name of expected) if (/^f\d+$/.test(name)) see(Number(name.slice(1)));
  for await (const rows of rowsOf({ ...source, onBad: source.onBad && (() => {}) }, parseRow)) {
    for (const { label, query, values } of rows) {
      hasLabel ||= label !== '';
      hasQuery ||= query !== undefined;
      for (const index of values.keys()) see(index);
    }
    checkColumnCount(last - first + 2, source.file);
  }
  const indexes = Array.from({ length: last - first + 1 }, (_, at) => first + at);
  const leading = (label: string, query = ''): string[] => [...(hasLabel ? [label] : []), ...(hasQuery ? [query] : [])];
  const header = [...leading('label', 'qid'), ...indexes.map((index) => `f${index}`)];
  return {
    header,
    width: header.length,
    records: () =>
      rowsOf(source, (line) => {
        const row = parseRow(line);
        if (!row) return undefined;
        const values = indexes.map((index) => row.values.get(index) ?? '0');
        return recordOf([...leading(row.label, row.query), ...values], row.line);
      }),
    detected: { format: 'libsvm' },
  };
}

export const libsvm = defineFormat({
  name: 'libsvm',
  title: 'libsvm',
  kind: 'text',
  extensions: ['libsvm', 'svm', 'svmlight'],
  options: ['encoding', 'badRows'],
  looksLike: looksLikeLibsvm,
  open: (file, hints, job) => openLibsvm({ ...file, onBad: badRowCounter(job) }, hints.names),
});
