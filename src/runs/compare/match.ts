// Finds the held-out rows that two runs share.
import { counted } from '../../core/errors.js';
import { plainSpelling } from '../../core/table/class-spellings.js';
import { type Column, takeValues } from '../../core/table/table.js';
import { poolScored } from '../../metrics/folds.js';
import type { Scored } from '../../metrics/metrics.js';
import { indexes, sum } from '../../numeric/stats.js';
import { chanceOfDiffering } from '../held-out/identity.js';
import { type IdKey, rowKeys } from '../held-out/ids.js';
import { type FoldRows, firstRepeat, type HeldOutRows } from '../held-out/rows.js';
import type { RunRecord } from '../store/record.js';
import { areInSameOrder, haveSameRows } from './same-rows.js';

const MIN_COMMON_ROWS = 20;
/** More differing labels than this share of the rows are not corrections, but another definition. */
const MAX_RELABELLED = 0.02;
/** With a rare class, even unrelated rows mostly agree. So the limit is also this share of what those would give. */
const MAX_SHARE_OF_CHANCE = 0.1;
/** Another format may hold a label or a weight with fewer digits. */
const ROUNDING = 1e-6;

const NEEDS_ID = 'with the same `id` in both experiments, their rows could be paired';

/** A run's held-out rows in one list, each row once. */
export interface PooledRows {
  run: RunRecord;
  folds: readonly FoldRows[];
  classes?: readonly string[];
  scored: Scored;
  /** More than `scored` has, if a cluster sent a sample. */
  rowCount: number;
}

export interface RowMatch {
  /** The places of the shared rows in each run's list. */
  places: [Int32Array, Int32Array];
  /** Rows that are left out because the runs give them different labels. */
  relabelled: number;
  /** Rows of the second run that are left out because their id is blank or repeated. */
  unidentified: number;
  /** True if the runs have two classes, and each has another as its positive one. */
  isFlipped: boolean;
}

export function pooled(run: RunRecord, rows: HeldOutRows): PooledRows {
  const folds = firstRepeat(rows);
  const samples = folds.map(({ sample }) => sample);
  const { sampledFrom: _, draws: __, ...scored } = poolScored(samples);
  // Each fold numbers its own groups.
  const groups = samples.flatMap(({ groups = [] }, fold) => Array.from(groups, (group) => group * folds.length + fold));
  return {
    ...{ run, folds, classes: rows.classes, rowCount: sum(folds.map(({ rowCount }) => rowCount)) },
    scored: { ...scored, groups: groups.length ? Int32Array.from(groups) : undefined },
  };
}

const idNames = ({ folds }: PooledRows): string[] => folds[0].id.map(({ name }) => name.toLowerCase());

/** The id columns to use of each run, in matching order. Columns match by name, and renamed ones by their order. */
function idColumnsOf(first: PooledRows, second: PooledRows): number[][] {
  const names = [idNames(first), idNames(second)];
  const shared = names[0].filter((name) => names[1].includes(name));
  const renamed = (own: string[]): string[] =>
    names[0].length === names[1].length ? own.filter((name) => !shared.includes(name)) : [];
  return names.map((own) => [...shared, ...renamed(own)].map((name) => own.indexOf(name)));
}

const keysOf = ({ folds }: PooledRows, columns: readonly number[]): IdKey[] =>
  folds.flatMap(({ id }) => rowKeys(columns.map((at): Column => id[at])));

/** Each key's place, or -1 if it is repeated. */
function placesOf(keys: readonly IdKey[]): Map<IdKey, number> {
  const places = new Map<IdKey, number>();
  for (let row = 0; row < keys.length; row++) places.set(keys[row], places.has(keys[row]) ? -1 : row);
  return places.set(undefined, -1);
}

/** Where both runs are known to have the same rows, those that share an id, a label and a weight can stand for each other. */
function numbered(keys: readonly IdKey[], { truth, weights }: Scored): IdKey[] {
  const seen = new Map<string, number>();
  return keys.map((key, row) => {
    const kind = JSON.stringify([key, truth[row], weights?.[row]]);
    seen.set(kind, (seen.get(kind) ?? 0) + 1);
    return `${kind}${seen.get(kind)}`;
  });
}

/** Positions stand for the same rows in one table. After another prep they do if no row was dropped or moved. */
function arePositionsAlike(first: RunRecord, second: RunRecord): boolean {
  const [one, other] = [first.evaluation, second.evaluation];
  if (one?.rows?.knownBy !== 'position' || other?.rows?.knownBy !== 'position') return false;
  if (one.rows.table === other.rows.table) return true;
  // The counts of folds are rounded means.
  const isSameCount = Math.abs(one.trainRows + one.testRows - other.trainRows - other.testRows) <= 1;
  const isSameData = first.fingerprints.data === second.fingerprints.data;
  return isSameData && isSameCount && one.rows.hasIrregularLabels && other.rows.hasIrregularLabels;
}

type Joined = Pick<RowMatch, 'places' | 'unidentified'>;

function joined(first: PooledRows, second: PooledRows, byId: boolean): Joined | string {
  const { length } = first.scored.truth;
  if (areInSameOrder(first.run, second.run) && length === second.scored.truth.length && length === first.rowCount)
    return { places: [indexes(length), indexes(length)], unidentified: 0 };
  if (!byId && !arePositionsAlike(first.run, second.run)) return `its rows are not known to be the same; ${NEEDS_ID}`;
  const columns = idColumnsOf(first, second);
  if (columns[0].length === 0) return `it has other id columns; ${NEEDS_ID}`;
  const isWhole = haveSameRows(first.run, second.run);
  const [own, other] = [first, second].map((rows, at) => {
    const keys = keysOf(rows, columns[at]);
    return isWhole ? numbered(keys, rows.scored) : keys;
  });
  const [ownPlaces, otherPlaces] = [placesOf(own), placesOf(other)];
  const pairs: number[][] = [[], []];
  for (const [key, place] of ownPlaces) {
    const otherPlace = otherPlaces.get(key) ?? -1;
    if (place < 0 || otherPlace < 0) continue;
    pairs[0].push(place);
    pairs[1].push(otherPlace);
  }
  const isUnclear = (key: IdKey): boolean =>
    ownPlaces.has(key) && (ownPlaces.get(key) === -1 || otherPlaces.get(key) === -1);
  return {
    places: [Int32Array.from(pairs[0]), Int32Array.from(pairs[1])],
    unidentified: other.filter(isUnclear).length,
  };
}

const areClose = (a: number, b: number): boolean => Math.abs(a - b) <= ROUNDING * Math.max(Math.abs(a), Math.abs(b));

/** The ways to read the second run's classes as the first's: in their order, and by their names. */
function classReadings({ classes = [] }: PooledRows, second: PooledRows): ((label: number) => number)[] {
  const names = classes.map(plainSpelling);
  const byName = (second.classes ?? []).map((name) => names.indexOf(plainSpelling(name)));
  const inOrder = (label: number): number => label;
  if (classes.length === 2) return [inOrder, (label) => 1 - label];
  return classes.length && !byName.includes(-1) ? [inOrder, (label) => byName[label]] : [inOrder];
}

function tooFew(rows: number, unidentified: number): string {
  if (unidentified > rows)
    return 'its id is blank or repeated, so its rows cannot be paired; list more columns under `id`';
  return rows === 0
    ? 'no held-out rows in common'
    : `only ${counted(rows, 'held-out row')} in common, and ${MIN_COMMON_ROWS} are needed`;
}

/** The rows that both runs held out and gave the same label, or else why the second cannot be paired with the first. */
export function matchRows(first: PooledRows, second: PooledRows): RowMatch | string {
  if (first.classes?.length !== second.classes?.length) return 'a different number of classes';
  const byId = [first, second].every(({ run }) => run.evaluation?.rows?.knownBy === 'id');
  const found = joined(first, second, byId);
  if (typeof found === 'string') return found;
  const { places, unidentified } = found;
  const { length } = places[0];
  const isAll = length === first.rowCount && length === second.rowCount;
  if (length < MIN_COMMON_ROWS && !isAll) return tooFew(length, unidentified);

  const [own, other] = [first.scored, second.scored];
  const [labels, otherLabels] = [takeValues(own.truth, places[0]), takeValues(other.truth, places[1])];
  const agreeing = classReadings(first, second).map((read) =>
    indexes(length).filter((row) => areClose(labels[row], read(otherLabels[row]))),
  );
  const kept = agreeing.reduce((most, rows) => (rows.length > most.length ? rows : most));
  const relabelled = length - kept.length;
  const allowed = byId ? length * Math.min(MAX_RELABELLED, MAX_SHARE_OF_CHANCE * chanceOfDiffering(labels)) : 0;
  if (relabelled > allowed) {
    const rows = `${counted(length, 'row')} with the same ${byId ? 'id' : 'position'}`;
    return `a different label in ${relabelled.toLocaleString('en-US')} of the ${rows}`;
  }
  const weightAt = (row: number, side: 0 | 1): number => [own, other][side].weights?.[places[side][row]] ?? 1;
  if (kept.some((row) => !areClose(weightAt(row, 0), weightAt(row, 1)))) return 'rows weighted differently';
  const weighing = kept.filter((row) => weightAt(row, 0) > 0);
  return {
    places: [weighing.map((row) => places[0][row]), weighing.map((row) => places[1][row])],
    relabelled,
    unidentified,
    isFlipped: first.classes?.length === 2 && kept !== agreeing[0],
  };
}
