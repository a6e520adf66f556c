// Bins for number columns, from two summaries: quantiles, and the goods and bads between them.

import type { Answers, Range, TrainingRows } from '../../core/stage/summaries.js';
import { matchColumn } from '../../core/table/columns.js';
import { inTurns, mapInSteps } from '../../numeric/steps.js';
import {
  type BinnedNumbers,
  binApart,
  binOf,
  type Counts,
  countsOf,
  rowsOf,
  type Trend,
  together,
  type WoePopulation,
} from './evidence.js';
import { cutAt, getsOwnBin, mergeBins } from './merge.js';
import type { WoeOptions } from './options.js';
import { type BinSearch, smallBinIn } from './small-bins.js';

const FINE_BINS = 50;
const PLAIN_BINS = 10;
/** On noise, the best monotone merging of many fine bins gains about as much as this many free cuts. */
const SEARCH_FREEDOM = 5;

type FineBin = Counts & Range;
interface Counted {
  /** The fine bins that hold rows. */
  fine: FineBin[];
  specials: Counts[];
  blank: Counts;
}

const ascending = (values: readonly number[]): number[] =>
  [...new Set(values)].map((value) => value + 0).sort((a, b) => a - b);

/** What an option says of one column. */
export const forColumn = <T>(option: Record<string, T>, name: string): T | undefined =>
  matchColumn(
    Object.entries(option).map(([key, value]) => ({ name: key, value })),
    name,
  )?.value;

export const codesOf = ({ special }: WoeOptions, name: string): number[] =>
  ascending(Array.isArray(special) ? special : (forColumn(special, name) ?? []));

/** The next double down, so that a code lies alone between two edges. */
function justBelow(value: number): number {
  if (value === 0) return -Number.MIN_VALUE;
  const number = Float64Array.of(value);
  new BigInt64Array(number.buffer)[0] += value > 0 ? -1n : 1n;
  return number[0];
}

function countedOf({ bins, blanks }: Answers['bins'], codes: readonly number[]): Counted {
  const filled = bins
    .filter(({ count }) => count > 0)
    .map((bin) => ({ ...countsOf(bin), least: bin.least, greatest: bin.greatest }));
  return {
    fine: filled.filter(({ least }) => !codes.includes(least)),
    specials: codes.map((code) => together(filled.filter(({ least }) => least === code))),
    blank: countsOf(blanks),
  };
}

async function countBetween(
  rows: TrainingRows,
  names: readonly string[],
  edges: readonly number[][],
  options: WoeOptions,
): Promise<Counted[]> {
  const codes = names.map((name) => codesOf(options, name));
  const answers = await rows.summarise(
    names.map((column, at) => ({
      kind: 'bins',
      column,
      edges: ascending([...edges[at], ...codes[at], ...codes[at].map(justBelow)]),
      ties: 'below',
      withLabel: true,
    })),
  );
  return answers.map((answer, at) => countedOf(answer, codes[at]));
}

/** The values that are sure to occur. */
const seenIn = ({ fine }: Counted): number[] => ascending(fine.flatMap(({ least, greatest }) => [least, greatest]));

/** Cuts at each value seen, until every value has its own bin or there are too many. */
async function withRareValues(
  rows: TrainingRows,
  names: readonly string[],
  counted: readonly Counted[],
  options: WoeOptions,
): Promise<Counted[]> {
  const open = [...names.keys()].filter(
    (at) => seenIn(counted[at]).length <= PLAIN_BINS && seenIn(counted[at]).length > counted[at].fine.length,
  );
  if (open.length === 0) return [...counted];
  const finer = await countBetween(
    rows,
    open.map((at) => names[at]),
    open.map((at) => seenIn(counted[at])),
    options,
  );
  return withRareValues(
    rows,
    names,
    counted.map((old, at) => finer[open.indexOf(at)] ?? old),
    options,
  );
}

/** The number with the fewest digits that separates two bins. */
function edgeBetween({ greatest }: Range, { least }: Range): number {
  for (let digits = 1; digits < 16; digits++) {
    const nearest = [greatest, greatest / 2 + least / 2].map((value) => Number(value.toPrecision(digits)));
    const edge = nearest.find((value) => value >= greatest && value < least);
    if (edge !== undefined) return edge + 0;
  }
  return greatest;
}

function trendsOf({ monotone }: WoeOptions, name: string): Trend[] {
  const fixed = typeof monotone === 'object' && forColumn(monotone, name);
  if (fixed) return [fixed];
  return monotone === true ? ['up', 'down'] : ['up', 'down', 'peak', 'valley'];
}

const rangeText = (run: readonly Range[]): string =>
  [...new Set([run[0].least, run[run.length - 1].greatest])].join(' to ');

function edgesOf(
  name: string,
  counted: Counted,
  cuts: readonly number[],
  all: WoePopulation,
  options: WoeOptions,
): Partial<BinSearch> & { edges: number[] } {
  const { fine } = counted;
  const byHand = forColumn(options.edges, name);
  if (byHand) return { edges: ascending(byHand) };
  if (options.binning === 'plain') {
    const seen = seenIn(counted);
    const edges = seen.length <= PLAIN_BINS ? seen : ascending(cuts);
    return { edges: edges.filter((edge) => edge >= seen[0] && edge < seen[seen.length - 1]) };
  }
  const trends = trendsOf(options, name);
  const parts = cutAt(fine, mergeBins(fine, all, trends, options));
  return {
    edges: parts.slice(1).map(([first], at) => edgeBetween(parts[at].at(-1) as FineBin, first)),
    freedom: Math.min(fine.length - 1, SEARCH_FREEDOM),
    smallBin: smallBinIn(parts, all, options.minBinShare, rangeText, (run) =>
      getsOwnBin(run, fine, all, trends, options),
    ),
  };
}

function binned(
  name: string,
  { fine, specials, blank }: Counted,
  edges: number[],
  all: WoePopulation,
  options: WoeOptions,
): BinnedNumbers {
  const isPlain = options.binning === 'plain';
  const bins = [...edges, Number.POSITIVE_INFINITY].map((high, at) => {
    const low = edges[at - 1] ?? Number.NEGATIVE_INFINITY;
    const label = `(${at ? low : '-inf'}, ${at < edges.length ? `${high}]` : 'inf)'}`;
    return binOf(label, together(fine.filter(({ greatest }) => (at === 0 || greatest > low) && greatest <= high)), all);
  });
  return {
    name,
    edges,
    bins,
    specials: codesOf(options, name)
      .map((code, at) => ({ ...binApart(`special ${code}`, specials[at], all, isPlain), code }))
      // A code that is given for all columns belongs to those that hold it.
      .filter((bin) => rowsOf(bin) > 0 || !Array.isArray(options.special)),
    blank: binApart('(blank)', blank, all, isPlain),
  };
}

export async function binNumbers(
  rows: TrainingRows,
  names: readonly string[],
  all: WoePopulation,
  options: WoeOptions,
): Promise<BinSearch[]> {
  const isPlain = options.binning === 'plain';
  const quantiles = await rows.summarise(
    names.map((column) => {
      // Special codes take up some of the quantiles.
      const count = isPlain ? PLAIN_BINS : FINE_BINS * (codesOf(options, column).length ? 2 : 1);
      return { kind: 'quantiles', column, shares: Array.from({ length: count - 1 }, (_, at) => (at + 1) / count) };
    }),
  );
  const cuts = names.map((name, at) => forColumn(options.edges, name) ?? quantiles[at].values);
  const counted = await countBetween(rows, names, cuts, options);
  const finest = await withRareValues(rows, names, counted, options);
  return inTurns(
    mapInSteps(names, (name, at) => {
      const fine = seenIn(finest[at]).length <= PLAIN_BINS ? finest[at] : counted[at];
      const {
        edges,
        freedom = edges.length,
        smallBin,
      } = edgesOf(name, isPlain ? finest[at] : fine, cuts[at], all, options);
      return { column: binned(name, fine, edges, all, options), freedom, smallBin };
    }),
  );
}
