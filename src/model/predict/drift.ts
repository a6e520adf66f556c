import { type Notes, raise } from '../../core/context.js';
import type { Count } from '../../core/counts.js';
import { counted, listOf } from '../../core/errors.js';
import { isTime } from '../../core/table/columns.js';
import { type Column, countBlanks, spreadRows, type Table, takeColumn } from '../../core/table/table.js';
import { extentAmong, rangeOf, type ValueRange } from '../../metrics/value-range.js';
import { countBelow, indexes, present, selectRank, sum, tally } from '../../numeric/stats.js';
import { mapInSteps, type Steps, stepwise } from '../../numeric/steps.js';
import { predictFinding } from '../findings.js';

/** The share of training rows in each bin of a column. The last share is that of blanks. */
export type ColumnProfile = {
  name: string;
  rows: number;
  shares: number[];
  /** For numbers and times. Models from before 0.3.0 have none. */
  range?: ValueRange;
  /** For snapshots: the shares at the end of the training data, which the training cut-offs lie well before. */
  latest?: { rows: number; shares: number[] };
  /** The way in which the column moves as the history grows, if it does: 1 for up, and -1 for down. */
  ages?: number;
} & ({ edges: number[] } | { levels: string[] });

type Shares = Pick<ColumnProfile, 'rows' | 'shares'>;

const BINS = 10;
export const MAX_LEVELS = 20;
export const MAX_ROWS = 10_000;
/** The usual reading of PSI: above 0.25 is a major shift. */
export const MAX_STABLE_PSI = 0.25;
/** With fewer new rows, or fewer training rows, PSI is mostly noise. */
export const MIN_ROWS = 200;
export const MIN_PROFILE_ROWS = 100;

const binCount = (profile: ColumnProfile): number =>
  ('edges' in profile ? profile.edges.length : profile.levels.length) + 2;

/**
 * Adds a column's rows to `counts`, which holds the bins or levels, then one count for all other values, then the
 * blanks.
 */
function addCounts(counts: Float64Array, profile: ColumnProfile, column: Column): void {
  const blank = counts.length - 1;
  if ('edges' in profile && column.kind !== 'text') {
    const [{ values }, edges] = [column, Float64Array.from(profile.edges)];
    for (let row = 0; row < values.length; row++) {
      counts[Number.isNaN(values[row]) ? blank : countBelow(edges, values[row])]++;
    }
  } else if ('levels' in profile && column.kind === 'text') {
    const binOf = column.levels.map((level) => profile.levels.indexOf(level));
    for (const code of column.codes) counts[code < 0 ? blank : binOf[code] < 0 ? blank - 1 : binOf[code]]++;
  }
}

export function binCounts(profile: ColumnProfile, column: Column): Float64Array {
  const counts = new Float64Array(binCount(profile));
  addCounts(counts, profile, column);
  return counts;
}

/**
 * A bin ends at each decile. A value that spans several deciles gets its own bin, so that a move to lower values
 * shows.
 */
function edgesOf(deciles: readonly number[]): number[] {
  const justBelow = (value: number): number => value - Math.max(Math.abs(value) * 1e-12, Number.MIN_VALUE);
  const isTied = (value: number, at: number): boolean => value === deciles[at + 1] && Number.isFinite(value);
  return [...new Set(deciles.flatMap((value, at) => (isTied(value, at) ? [justBelow(value), value] : [value])))].sort(
    (a, b) => a - b,
  );
}

/** `rows` is how many training rows there are, and `sample` some of them. */
function profileOf(sample: Column, rows: number, blanks: number): ColumnProfile {
  const { name } = sample;
  let profile: ColumnProfile;
  if (sample.kind === 'text') {
    const counts = tally(sample.codes, sample.levels.length);
    // A rare value may be personal data, and says nothing about drift.
    const common = [...counts.keys()].filter((code) => counts[code] >= 5).sort((a, b) => counts[b] - counts[a]);
    profile = { name, rows, levels: common.slice(0, MAX_LEVELS).map((code) => sample.levels[code]), shares: [] };
  } else {
    const values = present(sample.values);
    // Each selection leaves the greater values to its right, so the next one searches only there.
    let from = 0;
    const decile = (_: unknown, i: number): number => {
      const rank = Math.floor(((i + 1) * values.length) / BINS);
      const value = selectRank(values.subarray(from), rank - from);
      from = rank;
      return value;
    };
    profile = { name, rows, edges: edgesOf(Array.from({ length: values.length && BINS - 1 }, decile)), shares: [] };
  }
  const counts = binCounts(profile, sample);
  const total = sum(counts);
  return { ...profile, shares: Array.from(counts, (count) => count / total).with(-1, blanks / rows) };
}

/** A small summary of the training rows, for telling later whether new rows are like them. */
export const profileColumns = stepwise(function* (
  table: Table,
  rows: Int32Array = indexes(table.rowCount),
): Steps<ColumnProfile[]> {
  const sample = spreadRows(rows.length, MAX_ROWS).map((position) => rows[position]);
  return yield* mapInSteps(table.columns, (column) => {
    const blanks = countBlanks(column, rows);
    const sampled = takeColumn(column, sample);
    const profile = profileOf(sampled, rows.length, blanks);
    if (column.kind === 'text' || sampled.kind === 'text') return profile;
    const range = rangeOf(sampled.values, extentAmong(column.values, rows));
    return range ? { ...profile, range } : profile;
  });
});

/** The population stability index (PSI), minus the value expected from sampling noise alone. */
function stabilityIndex(profile: Shares, counts: Float64Array): number {
  const rows = sum(counts);
  const index = sum(
    profile.shares.map((share, bin) => {
      const [expected, actual] = [Math.max(share, 0.5 / profile.rows), Math.max(counts[bin], 0.5) / rows];
      return share || counts[bin] ? (actual - expected) * Math.log(actual / expected) : 0;
    }),
  );
  const usedBins = profile.shares.filter((share) => share > 0).length;
  return index - (usedBins - 1) * (1 / rows + 1 / profile.rows);
}

/** The mean bin of the values that are not blank. */
function meanBin(counts: ArrayLike<number>): number {
  const filled = Array.from(counts).slice(0, -1);
  return sum(filled.map((count, bin) => count * bin)) / sum(filled);
}

/** The usual reading of PSI: above 0.1 is a shift, if only a minor one. */
export const MINOR_PSI = 0.1;

/** Adds a column of the latest snapshots to its profile. If `ages` is not known, the values decide. */
export function withLatest(profile: ColumnProfile, column: Column, ages?: boolean): ColumnProfile {
  const counts = binCounts(profile, column);
  const rows = sum(counts);
  if (rows === 0) return profile;
  const moves = 'edges' in profile && (ages ?? stabilityIndex(profile, counts) > MINOR_PSI);
  // The training data itself reaches these values, so they are not far outside it.
  const range = profile.range && { ...profile.range };
  if (range && column.kind !== 'text')
    for (const value of present(column.values))
      [range.min, range.max] = [Math.min(range.min, value), Math.max(range.max, value)];
  return {
    ...profile,
    ...(range && { range }),
    latest: { rows, shares: Array.from(counts, (count) => count / rows) },
    ...(moves && { ages: meanBin(counts) < meanBin(profile.shares) ? -1 : 1 }),
  };
}

/** Whether a difference from the training rows is only what a longer history brings. */
function isAgeing({ latest, ages, shares }: ColumnProfile, counts: Float64Array): boolean {
  if (!latest) return false;
  if (stabilityIndex(latest, counts) <= MAX_STABLE_PSI) return true;
  return ages !== undefined && ages * (meanBin(counts) - meanBin(shares)) >= 0;
}

export const hasMoved = (profile: ColumnProfile, counts: Float64Array): boolean =>
  stabilityIndex(profile, counts) > MAX_STABLE_PSI && !isAgeing(profile, counts);

export interface Shift {
  column: string;
  /** The population stability index. */
  psi: number;
  hasMoved: boolean;
}

/** Blanks in a column that had none in training. */
export const newBlanks = (column: string, count: number): Count => ({
  step: 'predict',
  what: 'blanks where training had none',
  one: 'blank where training had none',
  column,
  count,
});

/** Watches the batches of one prediction for new blanks, and for columns whose distribution has moved. */
export class DriftMonitor {
  /** The rows in each bin of each column that is watched. */
  readonly counts: Float64Array[] = [];
  private rows = 0;

  /** With fewer rows than `minRows`, the bins are not counted. */
  constructor(
    private readonly profiles: readonly ColumnProfile[],
    private readonly minRows = MIN_ROWS,
  ) {}

  /**
   * `totalRows` counts all batches. With few rows, drift is not measured; with very many, it is measured on a sample.
   */
  watch(table: Table, notes: Notes, totalRows: number): void {
    const { columns } = table;
    const stride = Math.ceil(totalRows / (5 * MAX_ROWS));
    const sample = stride > 1 ? spreadRows(table.rowCount, Math.ceil(table.rowCount / stride)) : undefined;
    this.rows += table.rowCount;
    this.profiles.forEach((profile, index) => {
      const column =
        columns[index]?.name === profile.name ? columns[index] : columns.find(({ name }) => name === profile.name);
      if (!column) return;
      const blanks = profile.shares.at(-1) === 0 ? countBlanks(column) : 0;
      if (blanks) notes.count(newBlanks(column.name, blanks));
      // New rows always have later dates, and that is not drift.
      if (totalRows < this.minRows || isTime(column.kind)) return;
      this.counts[index] ??= new Float64Array(binCount(profile));
      addCounts(this.counts[index], profile, sample ? takeColumn(column, sample) : column);
    });
  }

  /** How far each column has moved, largest first. Undefined if there are too few rows to tell. */
  shifts(): Shift[] | undefined {
    if (this.rows < MIN_ROWS) return undefined;
    return this.profiles
      .flatMap((profile, at) => {
        if (!this.counts[at] || profile.rows < MIN_PROFILE_ROWS) return [];
        const psi = stabilityIndex(profile, this.counts[at]);
        return { column: profile.name, psi, hasMoved: hasMoved(profile, this.counts[at]) };
      })
      .sort((a, b) => b.psi - a.psi);
  }

  report(notes: Notes): void {
    const moved = (this.shifts() ?? []).filter(({ hasMoved }) => hasMoved);
    if (moved.length === 0) return;
    const listed = listOf(moved.map(({ column, psi }) => `${column} (PSI ${psi.toFixed(2)})`));
    const message = `Drift: the distribution of ${counted(moved.length, 'column')} has moved since training: ${listed}. Check the units and the source, or train again.`;
    raise(notes, predictFinding('drift.columns', message, { columns: moved.map(({ column }) => column) }));
  }
}
