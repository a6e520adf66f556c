// How the values of a column are divided into segments.
import { asText, type Column, cellAt, type TextColumn } from '../core/table/table.js';
import { countBelow, present } from '../numeric/stats.js';

const MAX_SEGMENTS = 60;
/** A number or a date with more values than this is cut into fifths. */
const [MAX_VALUES, RANGES] = [24, 5];

/** The last two segments of every rule. They may have no rows. */
export const [OTHER, BLANK] = ['(other)', '(blank)'];

export interface SegmentRule {
  names: string[];
  /** Each row's segment, by position among the names. The rows need not be those that the rule was made from. */
  codesOf(column: Column): Int32Array;
}

function ruleOfTexts({ codes, levels }: TextColumn): SegmentRule {
  const sizes = new Float64Array(levels.length);
  for (const code of codes) if (code >= 0) sizes[code]++;
  const largest = [...sizes.keys()]
    .filter((code) => sizes[code])
    .sort((a, b) => sizes[b] - sizes[a])
    .slice(0, MAX_SEGMENTS);
  const names = largest.map((code) => levels[code]).sort();
  const places = new Map(names.map((name, at) => [name, at]));
  return {
    names: [...names, OTHER, BLANK],
    codesOf(column) {
      const text = asText(column);
      const placeOf = text.levels.map((level) => places.get(level) ?? names.length);
      return text.codes.map((code) => (code < 0 ? names.length + 1 : placeOf[code]));
    },
  };
}

/** `placeOf` gives a value's position among `names`, or their number for any other value. */
export const ruleOfRanges = (names: readonly string[], placeOf: (value: number) => number): SegmentRule => ({
  names: [...names, OTHER, BLANK],
  codesOf(column) {
    const { values } = column as Exclude<Column, TextColumn>;
    return new Int32Array(values.length).map((_, row) =>
      Number.isNaN(values[row]) ? names.length + 1 : placeOf(values[row]),
    );
  },
});

export function segmentRuleOf(column: Column): SegmentRule {
  if (column.kind === 'text') return ruleOfTexts(column);
  const sorted = present(column.values).sort();
  const distinct = sorted.filter((value, at) => value !== sorted[at - 1]);
  const isCut = distinct.length > MAX_VALUES;
  const fifths = Array.from({ length: RANGES }, (_, at) => sorted[Math.ceil(((at + 1) * sorted.length) / RANGES) - 1]);
  const tops = isCut ? Float64Array.from(new Set(fifths)) : distinct;
  const spelled = (value: number): string => String(cellAt({ ...column, values: Float64Array.of(value) }, 0));
  const names = Array.from(tops, (top, at) => {
    const least = distinct[at ? countBelow(distinct, tops[at - 1]) + 1 : 0];
    return least === top ? spelled(top) : `${spelled(least)} to ${spelled(top)}`;
  });
  return ruleOfRanges(names, (value) => {
    const at = countBelow(tops, value);
    if (isCut) return Math.min(at, tops.length - 1);
    return tops[at] === value ? at : tops.length;
  });
}
