// For a grid over seeds: each variant's mean and spread, and its difference from the best, paired within each seed.
import { isScoredInSample } from '../../core/task.js';
import { lossOf, type Metrics } from '../../metrics/metrics.js';
import { extent, mean, sampleVariance } from '../../numeric/stats.js';
import { namesOf } from '../names/names.js';
import type { StoredRun } from '../store/record.js';
import { hasFolds, type Spread } from './intervals.js';
import { haveSameRows } from './same-rows.js';
import { meanOver, seedOf, variantsOf, withoutSeeds } from './seeds.js';
import { type Judgement, judge, type RunWithSpread, UNPAIRED } from './verdicts.js';

/** The runs of a grid that differ only in their seed. */
export interface SeedVariant extends Judgement {
  name: string;
  /** The ids of its runs, in the order in which they ran. */
  runs: string[];
  /** Of the ranking metric over the seeds. The standard deviation is null for a single run. */
  mean: number;
  standardDeviation: number | null;
  min: number;
  max: number;
  /** The mean of every metric. */
  metrics: Metrics;
}

export interface SeedSummary {
  metric: string;
  /** Such as `seed 3`. */
  seeds: string[];
  /** True if every seed holds out the same rows, so that only the fits vary. */
  hasFixedRows: boolean;
  /** Best first. */
  variants: SeedVariant[];
}

/** The spreads of a run and of the one that it is tested against, over the same rows, or else why there are none. */
export type SpreadsOf = (best: StoredRun, run: StoredRun) => Promise<RunWithSpread | string>;

const figureOf = ({ method, values }: Spread): number =>
  method === 'bootstrap' ? values[0] : mean(values.filter(Number.isFinite));

/** One spread for all seeds. On fixed rows it is their mean. Otherwise each seed's split is one more fold. */
function combined(spreads: readonly Spread[], run: StoredRun, hasFixedRows: boolean): Spread {
  const [first] = spreads;
  if (hasFixedRows)
    return { ...first, values: first.values.map((_, at) => mean(spreads.map(({ values }) => values[at]))) };
  const { decidingRows } = first;
  if (first.method === 'corrected-t')
    return { ...first, values: Float64Array.from(spreads.flatMap(({ values }) => [...values])) };
  const { testRows = 0, trainRows = 0 } = run.evaluation ?? {};
  // Folds that were pooled have scored all the rows under every seed.
  const overlap = hasFolds(run) ? 1 : testRows / Math.max(1, trainRows);
  return { method: 'corrected-t', values: Float64Array.from(spreads, figureOf), pairing: '', overlap, decidingRows };
}

function meansOf(runs: readonly StoredRun[]): Metrics {
  const means = Object.keys(runs[0].metrics).map((name) => [name, meanOver(runs, name)] as const);
  return Object.fromEntries(means.map(([name, value]) => [name, Number.isNaN(value) ? null : value]));
}

const asOneRun = (runs: readonly StoredRun[]): StoredRun => ({ ...runs[0], metrics: meansOf(runs) });

const hasFixedRows = (runs: readonly StoredRun[]): boolean => runs.every((run) => haveSameRows(runs[0], run));

async function contender(
  best: readonly StoredRun[],
  variant: readonly StoredRun[],
  spreadsOf: SpreadsOf,
): Promise<RunWithSpread | string> {
  const pairs: RunWithSpread[] = [];
  for (const reference of best) {
    const run = variant.find((one) => seedOf(one) === seedOf(reference));
    const pair = run ? await spreadsOf(reference, run) : `it has no run with ${seedOf(reference)}`;
    if (typeof pair === 'string') return pair;
    pairs.push(pair);
  }
  const run = asOneRun(variant);
  if (isScoredInSample(run)) return { run };
  const [own, against] = [pairs.flatMap(({ spread }) => spread ?? []), pairs.flatMap((pair) => pair.against ?? [])];
  if (own.length < best.length || against.length < best.length) return 'its held-out predictions are not available';
  const isFixed = hasFixedRows(best) && hasFixedRows(variant);
  return {
    run,
    spread: combined(own, best[0], isFixed),
    against: combined(against, best[0], isFixed),
    ...(isFixed && { bySeed: own.map((spread, at) => figureOf(spread) - figureOf(against[at])) }),
  };
}

/** Variants on different rows cannot be ranked by their means, so the leader has to hold against each on their common rows. */
async function leaderOf(variants: StoredRun[][], metric: string, spreadsOf: SpreadsOf): Promise<StoredRun[]> {
  let leader = variants[0];
  for (const variant of variants.slice(1)) {
    if (variant.length < leader.length || haveSameRows(leader[0], variant[0])) continue;
    const paired = await contender(leader, variant, spreadsOf);
    if (typeof paired === 'string' || !paired.spread || !paired.against) continue;
    const loss = lossOf(paired.run, metric);
    if (loss(figureOf(paired.spread)) < loss(figureOf(paired.against))) leader = variant;
  }
  return leader;
}

function variantNames(variants: readonly StoredRun[][]): string[] {
  return namesOf(
    variants.map((runs) => {
      const [run] = runs;
      const { config, params, origin } = run;
      const gridKeys = origin?.gridKeys.filter((key) => key in withoutSeeds(params)) ?? [];
      return { ...run, ...withoutSeeds({ config, params, origin: origin && { ...origin, gridKeys } }) };
    }),
  );
}

/** `runs` are those of grids over seeds, and all have the metric. */
export async function summariseSeeds(
  runs: readonly StoredRun[],
  metric: string,
  spreadsOf: SpreadsOf,
): Promise<SeedSummary> {
  const ranked = variantsOf(runs, metric);
  const best = await leaderOf(ranked, metric, spreadsOf);
  const variants = [best, ...ranked.filter((variant) => variant !== best)];
  const contenders: (RunWithSpread | string)[] = [];
  for (const variant of variants.slice(1)) contenders.push(await contender(best, variant, spreadsOf));
  const tested = contenders.filter((one) => typeof one !== 'string');
  const verdicts = judge({ run: asOneRun(best) }, tested, metric);
  const judgements: Judgement[] = [
    { ...UNPAIRED, verdict: 'best' },
    ...contenders.map(
      (one): Judgement =>
        typeof one === 'string'
          ? { ...UNPAIRED, verdict: 'not-comparable', reason: one }
          : verdicts[tested.indexOf(one)],
    ),
  ];
  const names = variantNames(variants);
  const described = variants.map((variant, at): SeedVariant => {
    const values = Float64Array.from(variant, ({ metrics }) => Number(metrics[metric]));
    const [min, max] = extent(values);
    const standardDeviation = values.length > 1 ? Math.sqrt(sampleVariance(values)) : null;
    const figures = { mean: mean(values), standardDeviation, min, max, metrics: meansOf(variant) };
    return { name: names[at], runs: variant.map(({ id }) => id), ...figures, ...judgements[at] };
  });
  return {
    metric,
    seeds: best.map(seedOf),
    hasFixedRows: hasFixedRows(best),
    variants: described.sort((a, b) => Number(a.verdict === 'not-comparable') - Number(b.verdict === 'not-comparable')),
  };
}
