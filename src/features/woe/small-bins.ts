// Finds a small group of rows that `minBinShare` merged away, though it holds most of what its column says.
import { type Notes, raise } from '../../core/context.js';
import { featureFinding } from '../findings.js';
import { restOf, standsOut } from './chance.js';
import {
  type BinnedColumn,
  badRate,
  type Counts,
  evidenceOf,
  rowsOf,
  together,
  type WoePopulation,
} from './evidence.js';
import { DEFAULT_MIN_IV } from './options.js';

/** Every column of every fold is searched, so the level of each search is strict. */
const LEVEL = 1e-5;

export interface SmallBin extends Counts {
  /** Its values, as the label of a bin. */
  label: string;
  /** The information value that the column would gain. */
  gain: number;
}

/** A column's bins, and what the search for them found besides. */
export interface BinSearch {
  column: BinnedColumn;
  /** The degrees of freedom of the search among the ordinary bins. */
  freedom: number;
  smallBin?: SmallBin;
}

/** `bins` holds the fine bins of each merged one. `canKeep` says if a lower `minBinShare` would give a run its own bin. */
export function smallBinIn<Fine extends Counts>(
  bins: readonly Fine[][],
  all: WoePopulation,
  minBinShare: number,
  labelOf: (run: Fine[]) => string,
  canKeep: (run: Fine[]) => boolean,
): SmallBin | undefined {
  const ivOf = (counts: Counts): number => evidenceOf(counts, all).iv;
  const tests = bins.flat().length;
  let gain = Math.max(
    DEFAULT_MIN_IV,
    bins.reduce((total, bin) => total + ivOf(together(bin)), 0),
  );
  let best: Fine[] | undefined;
  for (const bin of bins) {
    const whole = together(bin);
    for (let from = 0; from < bin.length; from++) {
      for (let to = from + 1; to <= bin.length && to - from < bin.length; to++) {
        const run = bin.slice(from, to);
        const part = together(run);
        if (rowsOf(part) >= minBinShare * rowsOf(all)) break;
        const added = ivOf(part) + ivOf(restOf(whole, part)) - ivOf(whole);
        if (added > gain && standsOut(part, whole, all.observation, tests, LEVEL)) [gain, best] = [added, run];
      }
    }
  }
  return best && canKeep(best) ? { ...together(best), label: labelOf(best), gain } : undefined;
}

const percentOf = (share: number): string => `${Number((100 * share).toPrecision(2))}%`;

/** The highest setting of one digit that allows a bin of this size. */
function settingFor(share: number): number {
  const step = 10 ** Math.floor(Math.log10(share));
  return Number((Math.floor(share / step) * step).toPrecision(1));
}

export function warnOfSmallBin(name: string, bin: SmallBin, all: WoePopulation, isKept: boolean, notes: Notes): void {
  const share = rowsOf(bin) / rowsOf(all);
  const message =
    `"${name}" = ${bin.label} has a bad rate of ${percentOf(badRate(bin))}, against ${percentOf(badRate(restOf(all, bin)))} in the other rows. ` +
    `It holds ${percentOf(share)} of the rows, which is under minBinShare, so woe merged it ${isKept ? 'with other values' : 'away and left the column out'}. ` +
    `That loses an information value of ${bin.gain.toFixed(2)}. To keep it, write { type: woe, minBinShare: ${settingFor(share)} } under "features".`;
  raise(notes, featureFinding('fit.small-bin', message, { columns: [name] }));
}
