// Chooses the binned columns that say enough about the label, and accounts for the others.
import { type Notes, raise } from '../../core/context.js';
import { featureFinding } from '../findings.js';
import { beyondNoise, noisePValue } from './chance.js';
import { type BinnedColumn, binsOf, informationValue, rowsOf, type WoePopulation } from './evidence.js';
import { forColumn } from './numbers.js';
import { DEFAULT_MIN_IV, type WoeOptions } from './options.js';
import { type BinSearch, warnOfSmallBin } from './small-bins.js';

export interface LeftOutColumn {
  name: string;
  iv: number;
  /** Absent where the information value is simply under `minIv`. */
  reason?: string;
}

const SMALL_BIN = 'a bin under minBinShare';
const NOISE = 'an information value that noise could reach';

function pValueOf({ column, freedom }: BinSearch, { unit }: WoePopulation): number {
  const bins = binsOf(column).filter(rowsOf);
  const apart = bins.filter((bin) => !column.bins.includes(bin)).length;
  return noisePValue(bins, Math.max(freedom + apart, bins.length - 1), unit);
}

/** `mustKeepOne` is true when the stage hands on no column but those that it bins. */
export function chooseColumns(
  unsorted: readonly BinSearch[],
  all: WoePopulation,
  options: WoeOptions,
  mustKeepOne: boolean,
  notes: Notes,
): { columns: BinnedColumn[]; leftOut: LeftOutColumn[] } {
  const { minIv = DEFAULT_MIN_IV } = options;
  const searches = unsorted
    .map((search) => ({ ...search, iv: informationValue(search.column), pValue: pValueOf(search, all) }))
    .sort((a, b) => b.iv - a.iv);
  const isReal = options.minIv === undefined ? beyondNoise(searches.map(({ pValue }) => pValue)) : () => true;
  const kept = searches.filter(
    ({ column, iv, pValue }) => (iv >= minIv && isReal(pValue)) || forColumn(options.edges, column.name),
  );
  if (kept.length === 0 && mustKeepOne) {
    const message =
      searches[0].iv < minIv
        ? `No column has an information value of ${minIv}, so woe keeps only the best. Lower minIv, or find stronger columns.`
        : 'No column says more about the label than noise could in so few rows, so woe keeps only the best. Add rows, or set minIv to keep more columns.';
    raise(notes, featureFinding('fit.weak-columns', message));
    kept.push(searches[0]);
  }
  const leftOut = searches
    .filter((search) => !kept.includes(search))
    .map(({ column: { name }, iv, smallBin }): LeftOutColumn => {
      const reason = smallBin ? SMALL_BIN : iv >= minIv && NOISE;
      return { name, iv, ...(reason && { reason }) };
    });
  for (const reason of [undefined, NOISE, SMALL_BIN]) {
    const why = `left out for ${reason ?? `an information value under ${minIv}`}`;
    const count = leftOut.filter((column) => column.reason === reason).length;
    notes.count({ step: 'woe', what: `columns ${why}`, one: `column ${why}`, count });
  }
  for (const search of searches)
    if (search.smallBin) warnOfSmallBin(search.column.name, search.smallBin, all, kept.includes(search), notes);
  return { columns: kept.map(({ column }) => column), leftOut };
}
