// Ranks runs by one metric: divides them into sets, and tests each run against the best of its set.
import { isScoredInSample } from '../../core/task.js';
import { lossOf, type Scored } from '../../metrics/metrics.js';
import type { StoredRun } from '../store/record.js';
import type { CommonRows, RowPairer } from './common-rows.js';
import type { RankingBasis } from './comparison.js';
import { decidingRowsOfFolds, type Evidence, evidenceOf } from './evidence.js';
import { estimate, hasFolds } from './intervals.js';
import { hiddenMetrics, obstacleBetween, type RunRanking, shownMetrics } from './rank.js';
import { areInSameOrder, haveSameRows } from './same-rows.js';
import { type SeedSummary, summariseSeeds } from './seed-summary.js';
import { pairByRows, type RunSet, setsOf } from './sets.js';
import { type Judgement, judge, type RunWithSpread, UNPAIRED } from './verdicts.js';

export interface JudgedRun extends Judgement {
  run: StoredRun;
  common?: CommonRows;
}

type Contender = RunWithSpread & Pick<JudgedRun, 'common'>;

export const notComparable = (run: StoredRun, reason: string | undefined): JudgedRun => ({
  run,
  ...UNPAIRED,
  verdict: 'not-comparable',
  reason,
});

export class Ranker {
  readonly metric: string;
  readonly columns: string[];
  private readonly evidence = new Map<StoredRun, Evidence>();

  /** `given` are rows that replace a run's stored ones. */
  constructor(
    readonly ranking: RunRanking<StoredRun>,
    private readonly pairer: RowPairer,
    private readonly given?: ReadonlyMap<StoredRun, Scored>,
  ) {
    this.metric = ranking.metric ?? '';
    this.columns = shownMetrics(this.runs, ranking.metric);
  }

  private get runs(): StoredRun[] {
    return this.ranking.standings.map(({ run }) => run);
  }

  /** A run that `isPaired` needs the spread of the ranking metric too. */
  async evidenceOf(run: StoredRun, isPaired = true): Promise<Evidence> {
    const rows = this.given?.get(run);
    const evidence: Evidence =
      this.evidence.get(run) ??
      (rows
        ? estimate(run, this.columns, rows)
        : await evidenceOf(run, this.columns, isPaired ? this.metric : undefined));
    this.evidence.set(run, evidence);
    return evidence;
  }

  /** Uses the stored spreads where those are over the same resamples or folds, and otherwise the stored rows. */
  private async contender(best: StoredRun, run: StoredRun, isPeer: boolean): Promise<Contender | string> {
    const { metric, pairer } = this;
    if (isPeer) {
      const [against, spread] = [
        (await this.evidenceOf(best)).spreads[metric],
        (await this.evidenceOf(run)).spreads[metric],
      ];
      if (against && hasFolds(best)) against.decidingRows ??= await decidingRowsOfFolds(best);
      const isAligned = hasFolds(best) || (areInSameOrder(best, run) && spread?.pairing === against?.pairing);
      if (!spread || !against || isAligned) return { run, spread, against };
    }
    const pairing = await pairByRows(best, run, { metric, pairer });
    if (typeof pairing === 'string') return pairing;
    const { spread, against, common, isWhole } = pairing;
    return { run, spread, against, ...(!isWhole && { common }) };
  }

  private async judged({ best, peers, overlapping }: RunSet): Promise<JudgedRun[]> {
    const { metric } = this;
    const contenders: (Contender & { run: StoredRun })[] = [];
    const apart: JudgedRun[] = [];
    for (const [at, run] of [...peers, ...overlapping].entries()) {
      const paired = await this.contender(best, run, at < peers.length || this.arePeers(best, run));
      if (typeof paired === 'string') apart.push(notComparable(run, paired));
      else contenders.push({ ...paired, run });
    }
    const verdicts = judge({ run: best }, contenders, metric);
    const others = contenders.map(
      ({ run, common }, at): JudgedRun => ({ run, ...verdicts[at], ...(common && { common }) }),
    );
    // Figures on different rows cannot be ranked, but their differences from the best can.
    const gap = ({ difference }: JudgedRun): number => lossOf(best, metric)(difference ?? 0);
    if (others.some(({ common }) => common)) others.sort((a, b) => gap(a) - gap(b));
    return [{ run: best, ...UNPAIRED, verdict: 'best' }, ...others, ...apart];
  }

  private arePeers(best: StoredRun, run: StoredRun): boolean {
    return haveSameRows(best, run) && !obstacleBetween(best, run, this.metric);
  }

  /** Each set starts with its best run. It may end with runs that could not be tested. */
  async sets(): Promise<JudgedRun[][]> {
    const { metric, pairer, ranking } = this;
    const sets: JudgedRun[][] = [];
    for (const set of await setsOf(ranking.groups, { metric, pairer, seeds: ranking.seeds }))
      sets.push(await this.judged(set));
    return sets;
  }

  /** Why `run` is not in the set of `best`. */
  async reasonApart(best: StoredRun, run: StoredRun): Promise<string> {
    const { seeds } = this.ranking;
    if (seeds.has(best) && seeds.has(run) && seeds.get(best) !== seeds.get(run)) return 'another seed';
    const pairing = await pairByRows(best, run, { metric: this.metric, pairer: this.pairer });
    return typeof pairing === 'string' ? pairing : 'another seed';
  }

  async basisOf(best: StoredRun | undefined): Promise<RankingBasis> {
    const hidden = hiddenMetrics(this.runs, this.ranking.metric);
    return {
      metric: this.ranking.metric ?? null,
      columns: this.columns,
      ...(hidden.length > 0 && { hidden }),
      method: (best && (await this.evidenceOf(best)).spreads[this.metric]?.method) ?? null,
      scoredOn: best?.evaluation?.description ?? null,
      baseline: best?.baseline ?? null,
    };
  }

  async seedSummary(): Promise<SeedSummary | undefined> {
    const runs = [...this.ranking.seeds.keys()];
    if (runs.length === 0) return undefined;
    return summariseSeeds(runs, this.metric, (best, run) => this.contender(best, run, this.arePeers(best, run)));
  }

  /** Clusterings in different feature spaces cannot be ranked. One that is alone in its space is therefore not called the best. */
  loneClusteringReason(best: StoredRun): string | undefined {
    const others = this.ranking.standings.filter(({ run }) => run !== best && isScoredInSample(run));
    const isAlone = others.every(({ run, obstacle }) => obstacle && run.evaluation?.space !== best.evaluation?.space);
    return isScoredInSample(best) && isAlone ? others[0]?.obstacle : undefined;
  }
}
