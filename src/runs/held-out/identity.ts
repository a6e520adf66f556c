// What a record says of its held-out rows, so that runs on the same rows are found without reading any file.
import { fingerprint } from '../../core/codec.js';
import { type Column, spreadRows, type Table } from '../../core/table/table.js';
import type { Steps } from '../../numeric/steps.js';
import type { RowsIdentity, RunRecord } from '../store/record.js';
import { type IdKey, inNameOrder, keyAt } from './ids.js';
import type { FoldRows, HeldOutRows } from './rows.js';

const STEP_ROWS = 100_000;
/** An id that repeats, and has fewer values than this, does not say which rows were held out. */
const MIN_DISTINCT_IDS = 20;
const MAX_EXAMINED_LABELS = 5000;
/** Labels in a random order must be expected to change this often, or two sequences could match by chance. */
const MIN_LABEL_CHANGES = 10;
const MAX_PERIOD = 50;
const MAX_WITNESSES = 6;
const MAX_EXAMINED_COLUMNS = 30;
const WITNESS_ROWS = 200;

const number = new Float64Array(1);
const words = new Int32Array(number.buffer);

/** Two 32-bit hashes of a row. A cryptographic one would cost more for each row than scoring it does. */
class RowHash {
  low = 0;
  high = 0;

  private mix(word: number): void {
    const low = Math.imul(this.low ^ word, 0x9e3779b1);
    this.low = low ^ (low >>> 15);
    const high = Math.imul(this.high + word + this.low, 0x85ebca77);
    this.high = high ^ (high >>> 13);
  }

  start(seed: number): void {
    this.low = seed + 1;
    this.high = 0;
  }

  add(key: IdKey): void {
    if (typeof key === 'number') {
      // Adding 0 turns -0 into 0.
      number[0] = key + 0;
      this.mix(words[1]);
      this.mix(words[0]);
      return;
    }
    const text = key ?? '';
    for (let at = 0; at < text.length; at++) this.mix(text.charCodeAt(at));
    this.mix(-1);
  }
}

/** `digest` sums the rows' hashes, and so ignores their order. `order` does not. */
function* digestsOf({ folds, classes }: HeldOutRows): Steps<Pick<RowsIdentity, 'digest' | 'order'>> {
  const hash = new RowHash();
  const [sums, chain] = [new Int32Array(2), new Int32Array(2)];
  for (const [fold, { id, sample }] of folds.entries()) {
    const columns = inNameOrder(id);
    const { truth, weights, groups } = sample;
    for (let row = 0; row < truth.length; row++) {
      if (row % STEP_ROWS === 0) yield;
      hash.start(fold);
      for (let at = 0; at < columns.length; at++) hash.add(keyAt(columns[at], row));
      hash.add(truth[row]);
      hash.add(weights ? weights[row] : 1);
      sums[0] += hash.low;
      sums[1] += hash.high;
      chain[0] = Math.imul(chain[0], 31) + hash.low;
      chain[1] = Math.imul(chain[1], 33) + hash.high + (groups ? groups[row] + 1 : 0);
    }
  }
  const shape = JSON.stringify([classes?.length, folds.map(({ rowCount }) => rowCount)]);
  return { digest: fingerprint(shape, sums), order: fingerprint(chain) };
}

function tellsRowsApart({ id, sample: { truth } }: FoldRows): boolean {
  const wanted = Math.min(MIN_DISTINCT_IDS, truth.length / 2);
  const seen = new Set<string>();
  for (let row = 0; row < truth.length && seen.size < wanted; row++)
    seen.add(JSON.stringify(id.map((column) => keyAt(column, row))));
  return seen.size >= wanted;
}

/** The chance that two rows drawn at random have different labels. */
export function chanceOfDiffering(labels: Float64Array): number {
  const counts = new Map<number, number>();
  for (const label of labels) counts.set(label, (counts.get(label) ?? 0) + 1);
  return [...counts.values()].reduce((chance, count) => chance - (count / labels.length) ** 2, 1);
}

function repeatsEvery(period: number, labels: Float64Array, positions: Float64Array): boolean {
  const seen: number[] = [];
  return labels.every((label, row) => {
    seen[positions[row] % period] ??= label;
    return seen[positions[row] % period] === label;
  });
}

/** False for labels that are sorted, follow a pattern or hardly vary. Other rows, or another order, could have the same. */
function areIrregular({ id: [first], sample: { truth } }: FoldRows, hasId: boolean): boolean {
  const labels = truth.subarray(0, MAX_EXAMINED_LABELS);
  const expected = labels.length * chanceOfDiffering(labels);
  const changes = labels.filter((label, row) => row > 0 && label !== labels[row - 1]).length;
  if (expected < MIN_LABEL_CHANGES || changes < expected / 2) return false;
  if (hasId || first.kind !== 'number') return true;
  for (let period = 2; period <= Math.min(MAX_PERIOD, labels.length / 4); period++)
    if (repeatsEvery(period, labels, first.values)) return false;
  return true;
}

/** Undefined for a column that hardly varies or that only counts the rows, as unrelated files share those. */
function witnessOf(column: Column, rows: Int32Array): string | undefined {
  // Another format may hold a number with fewer digits.
  const cells = Array.from(rows, (row) => keyAt(column, row) ?? '').map((cell) =>
    typeof cell === 'number' ? Math.fround(cell) : cell,
  );
  const rises = cells.filter((cell, at) => at > 0 && cell > cells[at - 1]).length;
  const falls = cells.filter((cell, at) => at > 0 && cell < cells[at - 1]).length;
  return Math.min(rises, falls) >= Math.max(3, cells.length / 8)
    ? fingerprint(JSON.stringify(cells)).slice(0, 8)
    : undefined;
}

/** Hashes of a few features in some of the rows, by a hash of the feature's name. */
export function witnessesOf({ columns, rowCount }: Table): Record<string, string> {
  const rows = spreadRows(rowCount, WITNESS_ROWS);
  const witnesses: [string, string][] = [];
  for (const column of inNameOrder(columns).slice(0, MAX_EXAMINED_COLUMNS)) {
    const witness = witnesses.length < MAX_WITNESSES && witnessOf(column, rows);
    if (witness) witnesses.push([fingerprint(column.name.toLowerCase()).slice(0, 6), witness]);
  }
  return Object.fromEntries(witnesses);
}

export const tableFingerprint = ({ fingerprints, config, sources }: RunRecord): string =>
  fingerprint(JSON.stringify([fingerprints.data, config.prep ?? [], sources.map(({ rows }) => rows)]));

export function* identityOf(run: RunRecord, rows: HeldOutRows): Steps<RowsIdentity> {
  const [first] = rows.folds;
  return {
    knownBy: rows.hasId ? (tellsRowsApart(first) ? 'id' : 'nothing') : 'position',
    ...(yield* digestsOf(rows)),
    table: tableFingerprint(run),
    hasIrregularLabels: areIrregular(first, rows.hasId),
  };
}
