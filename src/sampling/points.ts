import type { Features, NumberColumn } from '../core/table/table.js';
import { extent, mean, present, sampleVariance } from '../numeric/stats.js';
import { mapInSteps, type Steps } from '../numeric/steps.js';

/** Rows as points, one after another. The first `numeric` coordinates are standardised; the rest are category codes. */
export interface SamplingPoints {
  coordinates: Float32Array;
  count: number;
  width: number;
  numeric: number;
}

export const isCategorical = ({ categories, indicatorOf }: NumberColumn): boolean =>
  categories !== undefined || indicatorOf !== undefined;

/** A blank sits at the mean. A column that does not vary gives nothing. */
function standardised({ values }: NumberColumn): Float64Array[] {
  const known = present(values).filter(Number.isFinite);
  const [low, high] = extent(known);
  if (!(low < high)) return [];
  const [centre, deviation] = [mean(known), Math.sqrt(sampleVariance(known))];
  return [values.map((value) => (Number.isFinite(value) ? (value - centre) / deviation : 0))];
}

/** One code for each group of one-hot columns, so that a category counts once however it is encoded. */
function indicatorCodes({ columns, rowCount }: Features): Float64Array[] {
  const groups = new Map<string, Float64Array>();
  columns.forEach(({ indicatorOf, values }, position) => {
    if (indicatorOf === undefined) return;
    const codes = groups.get(indicatorOf) ?? new Float64Array(rowCount);
    const [off] = extent(values);
    for (let row = 0; row < rowCount; row++) if (values[row] > off) codes[row] = position + 1;
    groups.set(indicatorOf, codes);
  });
  return [...groups.values()];
}

export function* toPoints(rows: Features): Steps<SamplingPoints> {
  const numeric = (yield* mapInSteps(rows.columns, (column) =>
    isCategorical(column) ? [] : standardised(column),
  )).flat();
  const indexed = rows.columns
    .filter(({ categories, indicatorOf }) => categories && indicatorOf === undefined)
    .map(({ values }) => values.map((code) => (Number.isNaN(code) ? -1 : code)));
  const all = [...numeric, ...indexed, ...indicatorCodes(rows)];
  const coordinates = new Float32Array(rows.rowCount * all.length);
  yield* mapInSteps(all, (values, j) => {
    for (let row = 0; row < values.length; row++) coordinates[row * all.length + j] = values[row];
  });
  return { coordinates, count: rows.rowCount, width: all.length, numeric: numeric.length };
}
