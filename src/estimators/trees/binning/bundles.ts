// Features with few bins, such as flags and grades, can share one byte of a row. Filling their joint histogram then
// takes one addition a row, and its margins are exactly the features' own histograms.
import { loadKernel } from '../../../numeric/wasm.js';
import type { BinsKernel } from '../kernels.js';
import type { BinnedData } from './training-data.js';

/** The features that share a byte. The last is its lowest digit. */
export type Bundle = number[];

export const MAX_JOINT_BINS = 256;
/** With fewer rows for each possible leaf, computing the margins costs more than bundling saves. */
const MIN_ROWS_A_LEAF = 256;

export const isWorthBundling = (rowCount: number, maxDepth: number): boolean =>
  rowCount >= MIN_ROWS_A_LEAF * 2 ** maxDepth;

/** Blanks have a bin of their own. */
export const jointBins = (bundle: Bundle, bins: readonly number[]): number =>
  bundle.reduce((product, feature) => product * (bins[feature] + 1), 1);

/** Puts each feature, widest first, in the first bundle that has room. */
export function chooseBundles(bins: readonly number[]): Bundle[] {
  const bundles: Bundle[] = [];
  for (const feature of [...bins.keys()].sort((a, b) => bins[b] - bins[a])) {
    const roomy = bundles.find((bundle) => jointBins([...bundle, feature], bins) <= MAX_JOINT_BINS);
    if (roomy) roomy.push(feature);
    else bundles.push([feature]);
  }
  return bundles;
}

/** Rewrites `byRow` with a byte for each bundle. */
export function packBundles({ memory, at, rowCount, bins }: BinnedData, bundles: readonly Bundle[]): void {
  const kernel = loadKernel<BinsKernel>('tree-bins', memory);
  for (const [index, bundle] of bundles.entries()) {
    for (const [place, feature] of bundle.entries()) {
      const base = place === 0 ? 0 : bins[feature] + 1;
      kernel.appendDigit(at.byColumn + feature * rowCount, rowCount, base, at.byRow + index, bundles.length);
    }
  }
}
