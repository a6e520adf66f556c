import { numberText } from '../../core/errors.js';
import type { NumberColumn } from '../../core/table/table.js';
import { findSentinels } from '../../data/values/sentinels.js';
import { fencesOf, rangeOf } from '../../metrics/value-range.js';
import { extent, extremePositions } from '../../numeric/stats.js';
import { builtInCheck } from '../check.js';
import { usedBy } from './lineage.js';

/** More rows than this are a part of the column, or a code that the reader reports. */
const MAX_ROWS = 3;
/** With fewer different values, as in a rare amount, the others' range says little. */
const MIN_KINDS = 50;
/** In widths of the others' range. */
const MIN_GAP = 20;

function describeExtremes({ name, values }: NumberColumn): string | undefined {
  const [highest, lowest] = [1, -1].map((sign) =>
    extremePositions(values, sign, MAX_ROWS + 1, (at) => Number.isFinite(values[at])).map((at) => values[at]),
  );
  const [low, high] = [lowest[MAX_ROWS], highest[MAX_ROWS]];
  const isApart = (value: number): boolean => Math.max(low - value, value - high) > MIN_GAP * (high - low);
  const apart = [...highest, ...lowest].filter(isApart);
  if (apart.length === 0) return undefined;
  const others = values.filter((value) => Number.isFinite(value) && !isApart(value));
  const range = rangeOf(others, extent(others));
  if (!range || new Set(others).size < MIN_KINDS) return undefined;
  // The fences allow for a long tail.
  const [fences, codes] = [fencesOf(range), findSentinels(values)];
  const width = range.max - range.min;
  const value = apart.find(
    (one) =>
      (one > Math.max(fences.high, range.max + MIN_GAP * width) ||
        one < Math.min(fences.low, range.min - MIN_GAP * width)) &&
      !codes.includes(one),
  );
  if (value === undefined) return undefined;
  const more = apart.length > 1 ? `all but ${apart.length - 1} of the others` : 'the others';
  return `One value of "${name}" is ${numberText(value)}, and ${more} lie between ${numberText(range.min)} and ${numberText(range.max)}.`;
}

export const extremeFeature = builtInCheck({
  type: 'extreme-feature',
  summary: 'Finds a few values that lie far from all the others of their column.',
  phase: 'fitted',
  findings: {
    'data.extreme-feature': {
      severity: 'warning',
      meaning:
        'Up to three values of a feature lie far from all the others. They can hide the effect of the column from a linear model or a network. They also widen the range that any model accepts at prediction.',
      hint: 'Correct the value, list it under `blanks`, or filter its row out in prep.',
    },
  },
  async run({ run, final, sample }) {
    const found = await run.shared(['extreme features', final.rows.key], async () =>
      (await sample(final.rows)).data.features.columns.flatMap((column) => {
        const fact = column.kind === 'number' && describeExtremes(column);
        return fact ? { name: column.name, fact } : [];
      }),
    );
    if (found.length === 0) return undefined;
    const findings = usedBy([final], found, run).map(({ name, fact }) => ({
      code: 'data.extreme-feature' as const,
      message: `${fact} That can distort the fit, and lets wrong values pass at prediction. Correct it, list it under \`blanks\`, or filter its row out in prep.`,
      columns: [name],
    }));
    return { findings };
  },
});
