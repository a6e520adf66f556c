// What a search of `tune` leaves behind, for the run loop and the report.
import type { LearnedTable } from '../core/stage/declaration.js';
import type { Cell } from '../core/table/table.js';
import type { Experiment } from './engine.js';
import type { Config } from './overrides.js';
import type { FoldScores, TuningTrial } from './search-journal.js';

export type { FoldScores, TuningTrial };

/** One key that is searched. */
export type TuningDimension =
  | { key: string; values: readonly unknown[] }
  | { key: string; min: number; max: number; log: boolean; isWhole: boolean };

export interface TuningSearch {
  method: 'grid' | 'random' | 'tpe';
  metric: string;
  folds: number;
  dimensions: readonly TuningDimension[];
  /** True if the dimensions are the model's own ranges. */
  isDefaultSpace: boolean;
  trials: readonly TuningTrial[];
  winner: TuningTrial;
  /** The trial with the experiment's own settings, if there is one. */
  untuned?: TuningTrial;
}

export interface Tuned {
  /** With everything that was chosen, the number of rounds included. */
  experiment: Experiment;
  values: Config;
  learned: LearnedTable[];
  search?: TuningSearch;
}

/** The mean over the folds where the metric is defined. */
export function meanScore(scores: FoldScores): number | null {
  const defined = scores.filter((score) => score !== null);
  return defined.length ? defined.reduce((total, score) => total + score, 0) / defined.length : null;
}

type Range = Extract<TuningDimension, { min: number }>;

/** The ends of a range on its own scale. Each whole number gets a cell that reaches half way to the next. */
function endsOf({ min, max, log, isWhole }: Range): number[] {
  const half = isWhole ? 0.5 : 0;
  return [min - half, max + half].map((end) => (log ? Math.log(end) : end));
}

/** Where a number lies in a range, from 0 to 1. */
export function placeInRange(range: Range, value: number): number {
  const [low, high] = endsOf(range);
  return high > low ? ((range.log ? Math.log(value) : value) - low) / (high - low) : 0.5;
}

/** The number at a place, rounded so that it is easy to read. A place outside 0 to 1 gives a number outside the range. */
export function numberAt(range: Range, place: number): number {
  const [low, high] = endsOf(range);
  const scaled = low + place * (high - low);
  const value = range.log ? Math.exp(scaled) : scaled;
  if (range.isWhole) return Math.round(value) + 0;
  // A narrow range needs more digits.
  const more = Math.floor(Math.log10(Math.abs(value) / (range.max - range.min))) || 0;
  return Number(value.toPrecision(3 + Math.min(12, Math.max(0, more))));
}

/** The values in ascending order, if they are more than two numbers. Nearby ones are then taken to be alike. */
export function orderedValues(values: readonly unknown[]): number[] | undefined {
  const distinct = [...new Set(values)];
  const isOrdered = distinct.length > 2 && distinct.every((value) => typeof value === 'number');
  return isOrdered ? (distinct as number[]).sort((a, b) => a - b) : undefined;
}

/** A trial's value, for a table. It is blank where the trial did not set the key. */
export function valueCell(value: unknown): Cell {
  if (value === undefined) return null;
  return typeof value === 'number' || typeof value === 'string' ? value : JSON.stringify(value);
}
