import { AssayError, explainError } from '../../core/errors.js';
import { warningsOf } from '../../core/findings.js';
import { CONFIDENCE } from '../../metrics/intervals.js';
import type { Scored } from '../../metrics/metrics.js';
import { runFinding } from '../findings.js';
import { namesOf } from '../names/names.js';
import { type RunRecord, type StoredRun, trainingScoresIn } from '../store/record.js';
import { RowPairer } from './common-rows.js';
import type { ComparedRun, ComparedSet, Comparison } from './comparison.js';
import { differingOptions } from './options.js';
import { customOfAll, standingsOf } from './rank.js';
import { type JudgedRun, notComparable, Ranker } from './ranked-sets.js';
import { groupedBy } from './same-rows.js';
import { ONLY_SEEDS } from './seeds.js';

export type { ComparedRun, Comparison } from './comparison.js';
export type { Verdict } from './verdicts.js';

export interface CompareSetting {
  metric?: string;
  /** Rows that replace a run's stored ones. */
  rows?: ReadonlyMap<StoredRun, Scored>;
  /** Further runs, among which these are named. */
  beside?: readonly RunRecord[];
  /** Tests runs of a grid against each other even if their seeds differ. */
  acrossSeeds?: boolean;
}

/** Runs with one best, and what ranked them. */
interface RankedSet {
  ranker: Ranker;
  runs: JudgedRun[];
}

type Placed = JudgedRun & { ranker: Ranker; set: number | null };

/** One for each task, each with its own metric, unless one is asked for. The task that `rankRuns` would rank comes first. */
function rankersOf(runs: readonly StoredRun[], pairer: RowPairer, setting: CompareSetting): Ranker[] {
  const { metric, rows, acrossSeeds } = setting;
  const all = standingsOf(runs, metric, { acrossSeeds });
  const tasks = [...new Set(all.standings.map(({ run }) => run.task))];
  const isOne = metric !== undefined || tasks.length === 1;
  const ofTask = (task: string): StoredRun[] => runs.filter((run) => run.task === task);
  const rankings = isOne ? [all] : tasks.map((task) => standingsOf(ofTask(task), undefined, { acrossSeeds }));
  return rankings.map((ranking) => new Ranker(ranking, pairer, rows));
}

const isRanked = ({ verdict }: JudgedRun): boolean => verdict !== 'not-comparable';

/** Numbers the sets that have something to rank. A run that is alone gets a set only if there is no other. */
async function placed(found: readonly RankedSet[]): Promise<{ sets: ComparedSet[]; runs: Placed[] }> {
  const withPeers = found.filter(({ runs }) => runs.filter(isRanked).length > 1);
  const first = withPeers.at(0) ?? found.at(0);
  const sets: ComparedSet[] = [];
  const runs: Placed[] = [];
  if (!first) return { sets, runs };
  for (const set of new Set([first, ...withPeers, ...found])) {
    const { ranker } = set;
    const [{ run: best }, ...others] = set.runs;
    const seed = ranker.ranking.seeds.get(best) ?? others.map(({ run }) => ranker.ranking.seeds.get(run)).find(Boolean);
    const isAlone = !withPeers.includes(set);
    const reason =
      set === first
        ? isAlone && (seed ? ONLY_SEEDS : ranker.loneClusteringReason(best))
        : isAlone && seed && withPeers.length === 0
          ? ONLY_SEEDS
          : await first.ranker.reasonApart(first.runs[0].run, best);
    if (isAlone && reason) {
      runs.push(...[notComparable(best, reason), ...others].map((run) => ({ ...run, ranker, set: null })));
      continue;
    }
    const number = sets.length + 1;
    sets.push({ number, ...(await ranker.basisOf(best)), ...(reason && { reason }), ...(seed && { seed }) });
    runs.push(...set.runs.map((run) => ({ ...run, ranker, set: isRanked(run) ? number : null })));
  }
  return { sets, runs };
}

/** Options are compared only within a task, because across tasks nearly all of them differ. */
function optionsOf(runs: readonly StoredRun[]): Map<StoredRun, Record<string, string>> {
  const options = new Map<StoredRun, Record<string, string>>();
  for (const alike of groupedBy(runs, ({ task }) => task))
    for (const [at, differing] of differingOptions(alike).entries()) options.set(alike[at], differing);
  return options;
}

async function described(all: readonly Placed[], pairer: RowPairer, setting: CompareSetting): Promise<ComparedRun[]> {
  const runs = all.map(({ run }) => run);
  const [options, names] = [optionsOf(runs), namesOf(runs, { beside: setting.beside })];
  const compared: ComparedRun[] = [];
  for (const [at, { run, ranker, ...judgement }] of all.entries()) {
    const { id, experiment, task, params, metrics, model, report } = run;
    const { intervals, fault = pairer.faults.get(id) } = await ranker.evidenceOf(run, false);
    const unreadable = fault && `The held-out predictions cannot be read. ${explainError(fault).replace('\n', ' ')}`;
    const findings = unreadable ? [...run.findings, runFinding('run.unreadable', unreadable)] : run.findings;
    compared.push({
      ...{ id, name: names[at], experiment, task, params, options: options.get(run) ?? {}, metrics },
      ...trainingScoresIn(run),
      ...{ interval: intervals[ranker.metric] ?? null, intervals, ...judgement },
      ...{ findings, warnings: warningsOf(findings), model, report },
    });
  }
  return compared;
}

/** Divides runs into sets that can be compared, and tests each against the best of its set on the rows that they share. */
export async function compare(given: readonly StoredRun[], setting: CompareSetting = {}): Promise<Comparison> {
  if (given.length === 0) throw new AssayError('RUN_NOT_FOUND', 'There are no runs to compare.');
  const pairer = new RowPairer();
  const rankers = rankersOf(await pairer.identified(given), pairer, setting);
  const found: RankedSet[] = [];
  for (const ranker of rankers) for (const runs of await ranker.sets()) found.push({ ranker, runs });
  const { sets, runs: ranked } = await placed(found);
  const flawed = rankers.flatMap((ranker) =>
    ranker.ranking.flawed.map(({ run, obstacle }): Placed => ({ ...notComparable(run, obstacle), ranker, set: null })),
  );
  const all = [...ranked, ...flawed].sort((a, b) => Number(a.set === null) - Number(b.set === null));
  const { ranker, run: first } = all[0];
  const seeds = await ranker.seedSummary();
  const basis = await ranker.basisOf(sets.length > 0 || seeds ? first : undefined);
  const customMetrics = customOfAll(all.map(({ run }) => run));
  return {
    ...basis,
    ...(Object.keys(customMetrics).length > 0 && { customMetrics }),
    confidence: CONFIDENCE,
    generated: given.some((run) => run.sources.some((source) => source.generated)),
    runs: await described(all, pairer, setting),
    sets,
    ...(seeds && { seeds }),
  };
}

/** Compares two runs that the user has named, even if they are two seeds of one grid. */
export const comparePair = (first: StoredRun, second: StoredRun, setting: CompareSetting = {}): Promise<Comparison> =>
  compare([first, second], { ...setting, acrossSeeds: true });
