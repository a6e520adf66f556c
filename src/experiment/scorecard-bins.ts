// An estimator sees only weights of evidence. This file settles what a fitted scorecard needs its bins for.
import { type Notes, raise } from '../core/context.js';
import { counted, listOf } from '../core/errors.js';
import type { Pipeline } from '../core/stage/fitted.js';
import { narrowed } from '../estimators/scorecard/state.js';
import { featureFinding } from '../features/findings.js';
import { standsOut } from '../features/woe/chance.js';
import { type BinnedColumn, binsOf, rowsOf, together, type WoeBin } from '../features/woe/evidence.js';
import { binnedColumnsOf, cardOf } from '../model/explain/points-table.js';
import { extent } from '../numeric/stats.js';

/** A bin with a smaller share of the rows may have the best points by luck. */
const SMALL_SHARE = 0.1;
/** Blanks and special codes cannot be merged, so a small bin of them must have this many bads. */
const MIN_BADS_APART = 5;
const LEVEL = 1e-4;

const filledBins = (column: BinnedColumn): WoeBin[] => binsOf(column).filter(rowsOf);
const rangeOf = (bins: readonly WoeBin[]): [number, number] => extent(bins.map(({ woe }) => woe));

/** The bins that reasons may be measured from. A few rows with no bads would make their column everyone's first reason. */
function steadyBins(column: BinnedColumn): WoeBin[] {
  const bins = filledBins(column);
  const large = SMALL_SHARE * rowsOf(together(bins));
  return bins.filter(
    (bin) => rowsOf(bin) >= large || (column.bins.includes(bin) ? bin.bads > 0 : bin.bads >= MIN_BADS_APART),
  );
}

interface OneClassBin {
  column: string;
  sentence: string;
  /** False if the search for edges may have found it by luck. */
  isClear: boolean;
}

/** The bin of one class that lies furthest out, if it makes up most of the spread of its column's points. */
function oneClassBinIn(column: BinnedColumn, pointsPerWoe: number): OneClassBin[] {
  const bins = filledBins(column);
  const mixed = bins.filter(({ goods, bads }) => goods > 0 && bads > 0).sort((a, b) => a.woe - b.woe);
  if (mixed.length === 0) return [];
  const [low, high] = rangeOf(mixed);
  const gapOf = ({ woe }: WoeBin): number => Math.max(woe - high, low - woe);
  const [bin] = bins.toSorted((a, b) => gapOf(b) - gapOf(a));
  const points = Math.round(gapOf(bin) * pointsPerWoe);
  if (points === 0 || gapOf(bin) <= Math.max(high - low, Math.LN2)) return [];
  const [lacking, side, nearest] = bin.bads ? ['goods', 'fewer', mixed[0]] : ['bads', 'more', mixed[mixed.length - 1]];
  const sentence = `The bin ${bin.label} of "${column.name}" has no ${lacking}, and gets ${counted(points, 'point')} ${side} than any bin with both classes.`;
  const isClear = !column.bins.includes(bin) || standsOut(bin, together([bin, nearest]), 1, bins.length, LEVEL);
  return [{ column: column.name, sentence, isClear }];
}

function reportOneClassBins(found: readonly OneClassBin[], notes: Notes): void {
  if (found.length === 0) return;
  const sorted = found.toSorted((a, b) => Number(b.isClear) - Number(a.isClear));
  const [{ sentence, isClear }] = sorted;
  const columns = sorted.map(({ column }) => column);
  const others = columns.length > 1 ? ` There is such a bin in ${listOf(columns.slice(1))} too.` : '';
  const message = `${sentence}${others} Those points rest on half a row that was added. Check that the value is known before the label is, or merge it with another.`;
  raise(notes, featureFinding('fit.one-class-bin', message, { columns, severity: isClear ? 'warning' : 'info' }));
}

/** Any other pipeline comes back as it is. After stepwise selection, the model reads only the columns that were chosen. */
export function settleScorecard(pipeline: Pipeline, notes: Notes): Pipeline {
  const card = cardOf(pipeline);
  if (!card) return pipeline;
  const { features, estimator } = pipeline;
  const best = [...card.best];
  const found: OneClassBin[] = [];
  for (const column of binnedColumnsOf(pipeline)) {
    const at = features.indexOf(column.name);
    const coefficient = card.coefficients[0][at];
    // A column of the wrong sign has a warning already.
    if (coefficient >= 0) continue;
    const steady = steadyBins(column);
    if (steady.length > 0) best[at] = Math.min(best[at], rangeOf(steady)[1]);
    found.push(...oneClassBinIn(column, -coefficient * card.scale.factor));
  }
  reportOneClassBins(found, notes);
  const kept = [...features.keys()].filter((at) => !(card.selection && card.dropped.includes(at)));
  return {
    ...pipeline,
    features: kept.map((at) => features[at]),
    estimator: { ...estimator, state: narrowed({ ...card, best }, kept) },
  };
}
