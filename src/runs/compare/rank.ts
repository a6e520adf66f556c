import { AssayError, suggest } from '../../core/errors.js';
import { isRanked, isScoredInSample, measurementOf } from '../../core/task.js';
import type { CustomMetricRecords, MetricCondition } from '../../metrics/metric.js';
import { customOf, headlineMetrics, lossOf, METRICS, metricNamed } from '../../metrics/metrics.js';
import type { RunRecord } from '../store/record.js';
import { areInSameOrder, bySameRows, groupedBy, hasSeenRows, haveSameRows, holdsOutRows } from './same-rows.js';
import { gridSeedsOf, variantsOf } from './seeds.js';

/** A run's place in a ranking. */
export interface Standing<Run> {
  run: Run;
  /** Why the run cannot be compared with the best one. */
  obstacle?: string;
}

export interface RunRanking<Run> {
  metric: string | undefined;
  /** The best run, those that can be compared with it, then the others. */
  standings: Standing<Run>[];
  /** The runs that can be ranked, in groups on the same rows. Each group starts with its best, and the first has the best run. */
  groups: Run[][];
  /** The runs that cannot be ranked at all. */
  flawed: Standing<Run>[];
  /** The seed of each run of a grid over seeds. Runs of different seeds are in different groups. */
  seeds: ReadonlyMap<Run, string>;
  /** The run to use. In a grid over seeds, it is the last run of the variant with the best mean. */
  chosen?: Run;
}

/** Whether the run was scored on rows that it was not trained on. */
export const isHeldOut = (run: RunRecord): boolean =>
  measurementOf(run).scoredOn === 'held-out' && (run.evaluation?.testRows ?? 0) > 0;

export const rankingMetric = (run: RunRecord): string | undefined => run.metric ?? headlineMetrics(run.task)[0];

/** The metrics that the terminal and the reports leave out: none of the runs asks for them, and they are not `metric`. */
export function hiddenMetrics(runs: readonly RunRecord[], metric: string | undefined): string[] {
  return Object.values(METRICS)
    .filter(({ name, isAskedFor }) => name !== metric && isAskedFor && !runs.some(isAskedFor))
    .map(({ name }) => name)
    .filter((name) => runs.some((run) => name in run.metrics));
}

/** The metrics of the user's own that any of the runs has, each as the first of them has it. */
export const customOfAll = (runs: readonly RunRecord[]): CustomMetricRecords =>
  Object.fromEntries(runs.toReversed().flatMap((run) => Object.entries(customOf(run))));

/** Whether both runs have a metric of the user's own by this name, and it is not the same one. */
export function isRedefined(first: RunRecord, second: RunRecord, name: string): boolean {
  const [one, other] = [first, second].map((run) => customOf(run)[name]);
  if (!one || !other) return false;
  return one.definition !== other.definition || (areInSameOrder(first, second) && one.onRows !== other.onRows);
}

/**
 * The columns of a table of these runs: `metric`, then the headline metrics that any of them has, and then the user's own
 * of the first run. One that the runs define differently is left out, as its figures could not be compared.
 */
export function shownMetrics(runs: readonly RunRecord[], metric: string | undefined): string[] {
  const headline = headlineMetrics(runs[0].task);
  const custom = Object.keys(customOf(runs[0])).filter((name) => !runs.some((run) => isRedefined(runs[0], run, name)));
  const added = Object.keys(METRICS).filter((name) => METRICS[name].isAddedToTables);
  return [...new Set([...(metric ? [metric] : []), ...headline, ...added, ...custom])].filter((name) =>
    runs.some((run) => name in run.metrics),
  );
}

/** Adds a metric's `whenAbsent` value to a run that left the metric out because it had nothing to count. */
function withAbsent<Run extends RunRecord>(run: Run, metric = ''): Run {
  const { whenAbsent, tasks = [] } = METRICS[metric] ?? {};
  if (whenAbsent === undefined || metric in run.metrics || !tasks.includes(run.task)) return run;
  return { ...run, metrics: { ...run.metrics, [metric]: whenAbsent } };
}

const hasValue = (run: RunRecord, metric: string): boolean => Number.isFinite(run.metrics[metric]);
/** Counts the folds or backtests in which the metric is undefined. The run's mean leaves those out. */
const gapsOf = (run: RunRecord, metric: string): number =>
  run.evaluation?.folds?.filter((fold) => fold[metric] === null).length ?? 0;
const isMeasured = (run: RunRecord): boolean => isScoredInSample(run) || isHeldOut(run);

/** The latest run. Within its grid this takes the first run given, so that the order of fitting does not matter. */
function latestOf<Run extends RunRecord>(runs: readonly Run[]): Run {
  const { batch } = runs.reduce((latest, run) => (run.createdAt > latest.createdAt ? run : latest));
  return runs.find((run) => run.batch === batch) as Run;
}

function chooseMetric(runs: readonly RunRecord[], asked: string | undefined): string | undefined {
  const known = Object.keys({ ...METRICS, ...customOfAll(runs) }).filter((name) =>
    runs.some((run) => name in withAbsent(run, name).metrics),
  );
  if (asked !== undefined) {
    const metric = known.find((name) => name.toLowerCase() === asked.toLowerCase());
    if (metric || (known.length === 0 && Object.hasOwn(METRICS, asked))) return metric;
    const hint = Object.hasOwn(METRICS, asked) ? `Choose from: ${known.join(', ')}.` : suggest(asked, known);
    throw new AssayError('INVALID_ARGUMENT', `These runs have no metric "${asked}".`, { hint });
  }
  const measured = runs.filter(isMeasured);
  const lead = latestOf(measured.length > 0 ? measured : runs);
  const alike = measured.filter((run) => run.task === lead.task);
  const candidates = shownMetrics([lead], rankingMetric(lead)).filter(
    (name) => name !== 'wssse' || name === lead.metric,
  );
  if (METRICS[lead.metric ?? '']?.whenAbsent !== undefined) return lead.metric;
  // MAPE is undefined in a backtest with a true value of 0. So by default, prefer a metric that all backtests have.
  const needsAll = measurementOf(lead).repeat === 'backtest' && lead.config.metric === undefined;
  const firstWhere = (counts: (run: RunRecord, name: string) => boolean): string | undefined =>
    candidates.find((name) => alike.some((run) => hasValue(run, name) && counts(run, name)));
  return (
    firstWhere((run, name) => !needsAll || gapsOf(run, name) === 0) ?? firstWhere(() => true) ?? rankingMetric(lead)
  );
}

/** What must be equal, besides the rows, for the figures of two runs to be compared. */
function conditionsOf(run: RunRecord): MetricCondition[] {
  return [
    [run.task, 'a different task'],
    [hasSeenRows(run) && run.id, 'a model was evaluated on rows that it was trained on'],
    [holdsOutRows(run) ? Boolean(run.config.weight) : run.config.weight, 'rows weighted differently'],
  ];
}

const metricConditionsOf = (run: RunRecord, metric: string): MetricCondition[] =>
  metricNamed(metric, customOf(run))?.conditions?.(run) ?? [];

const firstUnmet = (expected: readonly MetricCondition[], own: readonly MetricCondition[]): string | undefined =>
  own.find(([value], at) => value !== expected[at]?.[0])?.[1];

function otherRows(best: RunRecord, run: RunRecord): string {
  if (isScoredInSample(run)) return 'different rows';
  if (!holdsOutRows(run)) return 'other backtests or other true values';
  if (best.fingerprints.data !== run.fingerprints.data) return 'different data';
  return `a different split${run.config.weight ? ', label or weights' : ' or label'}`;
}

/** Why the recorded figures of two runs cannot be compared. `onCommonRows` asks the same of figures that are measured again. */
export function obstacleBetween(
  best: RunRecord,
  run: RunRecord,
  metric: string,
  { onCommonRows = false } = {},
): string | undefined {
  const general = firstUnmet(conditionsOf(best), conditionsOf(run));
  if (general) return general;
  if (!onCommonRows && !haveSameRows(best, run)) return otherRows(best, run);
  // A metric of the user's own has a second condition, on its values, which holds only for the same rows in the same order.
  const count = onCommonRows && metric in customOf(run) && !areInSameOrder(best, run) ? 1 : undefined;
  return firstUnmet(metricConditionsOf(best, metric), metricConditionsOf(run, metric).slice(0, count));
}

/** Why a run cannot be ranked. It must not win by lacking the metric in hard folds, so it may have only `minGaps` for its split. */
function flawOf(
  run: RunRecord,
  metric: string | undefined,
  label: string,
  minGaps: Map<unknown, number>,
): string | undefined {
  if (!isRanked(run)) return `a ${run.task} has no metrics`;
  if (!isMeasured(run)) return 'no rows were held out';
  if (!metric || !hasValue(run, metric)) return `it has no ${label}`;
  const { fingerprint, folds = [] } = run.evaluation ?? {};
  if (gapsOf(run, metric) === minGaps.get(fingerprint)) return undefined;
  return `it has no ${label} in ${gapsOf(run, metric)} of ${folds.length} ${measurementOf(run).repeat}s`;
}

function minGapsOf(runs: readonly RunRecord[], metric = ''): Map<unknown, number> {
  const min = new Map<unknown, number>();
  for (const run of runs) {
    const [key, gaps] = [run.evaluation?.fingerprint, gapsOf(run, metric)];
    if (hasValue(run, metric)) min.set(key, Math.min(gaps, min.get(key) ?? gaps));
  }
  return min;
}

function bestFirst<Run extends RunRecord>(runs: readonly Run[], metric: string): Run[] {
  const key = (run: Run): number =>
    hasValue(run, metric) ? lossOf(run, metric)(Number(run.metrics[metric])) : Number.MAX_VALUE;
  return runs.toSorted((a, b) => key(a) - key(b));
}

/** The runs may fall into several sets that cannot be compared. This picks a run of the set that will be ranked. */
function anchorOf<Run extends RunRecord>(sets: readonly Run[][], given: readonly Run[], metric: string): Run {
  const withPeers = new Set(sets.filter((set) => set.length > 1).flat());
  const latest = latestOf(withPeers.size > 0 ? given.filter((run) => withPeers.has(run)) : given);
  const alike = given.filter((run) => run.task === latest.task);
  // The figures of two definitions say nothing about which run is better.
  if (alike.some((run) => isRedefined(latest, run, metric))) return latest;
  if (!isScoredInSample(latest)) return withPeers.size > 0 ? latest : bestFirst(alike, metric)[0];
  if (metric !== 'wssse') return latest;
  // WSSSE cannot choose k, so the silhouette does.
  const sameSpace = alike.filter((run) => run.evaluation?.space === latest.evaluation?.space);
  return bestFirst(sameSpace, 'silhouette')[0];
}

export interface RankOptions {
  /** Ranks the runs of a grid against each other even if their seeds differ. */
  acrossSeeds?: boolean;
}

export function standingsOf<Run extends RunRecord>(
  given: readonly Run[],
  asked?: string,
  { acrossSeeds }: RankOptions = {},
): RunRanking<Run> {
  const metric = given.length > 0 ? chooseMetric(given, asked) : undefined;
  const runs = given.map((run) => withAbsent(run, metric));
  const minGaps = minGapsOf(runs, metric);
  const label = metricNamed(metric ?? '', customOfAll(runs))?.label ?? 'metrics';
  const examined = runs.map((run) => ({ run, obstacle: flawOf(run, metric, label, minGaps) }));
  const flawed = examined.filter(({ obstacle }) => obstacle);
  const sound = examined.filter(({ obstacle }) => !obstacle).map(({ run }) => run);
  const seeds = gridSeedsOf(acrossSeeds ? [] : sound);
  if (!metric || sound.length === 0) return { metric, standings: flawed, groups: [], flawed, seeds };

  const keyOf = (run: Run): string =>
    JSON.stringify([
      seeds.get(run),
      [...conditionsOf(run), ...metricConditionsOf(run, metric)].map(([value]) => value),
    ]);
  const found = groupedBy(bestFirst(sound, metric), keyOf).flatMap(bySameRows);
  const latest = latestOf(sound);
  // The last run of a variant is known to be chosen as soon as it ends, so it can write the outputs that the grid shares.
  const ofSeeds = seeds.has(latest) ? sound.filter(({ batch }) => batch === latest.batch) : [];
  const chosen = variantsOf(ofSeeds, metric).at(0)?.at(-1);
  const anchor = chosen ?? anchorOf(found, sound, metric);
  const own = found.find((group) => group.includes(anchor)) as Run[];
  const places = new Map(sound.map((run, at) => [run, at]));
  const placeOf = (group: Run[]): number => group.reduce((min, run) => Math.min(min, places.get(run) ?? 0), Infinity);
  const others = found.filter((group) => group !== own);
  const groups = [
    own,
    ...others.sort((a, b) => Number(b.length > 1) - Number(a.length > 1) || placeOf(a) - placeOf(b)),
  ];
  const standings = groups.flatMap((group) =>
    group.map((run) => ({
      run,
      obstacle: group === own ? undefined : (obstacleBetween(own[0], run, metric) ?? 'another seed'),
    })),
  );
  return { metric, standings: [...standings, ...flawed], groups, flawed, seeds, chosen: chosen ?? own[0] };
}

/**
 * The runs, without reading any file. The one to use comes first, and then the others on its rows, best first. The
 * rest come last.
 */
export function rankRuns<Run extends RunRecord>(runs: readonly Run[], metric?: string, options?: RankOptions): Run[] {
  const { standings, chosen } = standingsOf(runs, metric, options);
  const ranked = standings.map(({ run }) => run);
  return chosen ? [chosen, ...ranked.filter((run) => run !== chosen)] : ranked;
}
