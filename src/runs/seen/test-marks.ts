// Recognises a test by its rows and labels, whatever their order, their file, or the model that read them.
import { fingerprint } from '../../core/codec.js';
import type { Column } from '../../core/table/table.js';
import type { Scored } from '../../metrics/metrics.js';
import { indexes } from '../../numeric/stats.js';
import { hashesOfCells, hashesOfNumbers, hashOfText, keysOfIds, mix } from './row-hashes.js';

/** It is small, because it is kept in the run's record. */
export interface TestMarks {
  labels: string;
  /** Of each id with its label. */
  ids?: string;
  /** Of a few columns, each value with its label, by a hash of the column's name. */
  columns: Record<string, string>;
  /** Of the labels in their order. */
  sequence: string;
}

/** Models read different columns. Those with the lowest hashes are kept, so that two models keep the same ones. */
const MAX_COLUMNS = 8;

/** A sum, so the order of the rows does not count. */
function digestOf(words: Int32Array, beside?: Int32Array): string {
  let total = words.length;
  for (let row = 0; row < words.length; row++) total = (total + mix(mix(1, words[row]), beside?.[row] ?? 0)) | 0;
  return (total >>> 0).toString(36);
}

export function testMarksOf({
  truth,
  classes,
  id,
  features,
}: { truth: Float64Array; classes?: readonly string[] } & Record<'id' | 'features', readonly Column[]>): TestMarks {
  // Two models may order the classes differently.
  const names = classes?.map((name) => hashOfText(name));
  const labels = names ? Int32Array.from(truth, (position) => names[position]) : hashesOfNumbers(truth);
  const kept = features
    .map((column): [string, Column] => [fingerprint(column.name.toLowerCase()).slice(0, 6), column])
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .slice(0, MAX_COLUMNS);
  return {
    labels: digestOf(labels),
    ...(id.length > 0 && { ids: digestOf(new Int32Array(keysOfIds(id, indexes(truth.length))), labels) }),
    columns: Object.fromEntries(kept.map(([name, column]) => [name, digestOf(hashesOfCells(column), labels)])),
    sequence: fingerprint(labels),
  };
}

/** Prep may have changed some columns, so half of those that both models read are enough. */
export function isSameTest(first: TestMarks, second: TestMarks): boolean {
  if (first.labels !== second.labels) return false;
  const shared = Object.keys(first.columns).filter((name) => Object.hasOwn(second.columns, name));
  if (shared.length === 0)
    return first.ids && second.ids ? first.ids === second.ids : first.sequence === second.sequence;
  return 2 * shared.filter((name) => first.columns[name] === second.columns[name]).length >= shared.length;
}

/** Equal for models that answer alike, as a run and its rerun do. */
export const answersMark = ({ predicted, scores }: Scored): string =>
  digestOf(hashesOfNumbers(scores?.at(-1) ?? predicted), hashesOfNumbers(predicted));
