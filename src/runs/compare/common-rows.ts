// Measures two runs again on the held-out rows that they share.
import { SILENT } from '../../core/context.js';
import { AssayError, counted } from '../../core/errors.js';
import { classificationMetrics } from '../../metrics/classification.js';
import { customOf, METRICS, type Metrics, type Scored, takeScored, withoutWeightless } from '../../metrics/metrics.js';
import { policyOf } from '../../metrics/policy.js';
import { regressionMetrics } from '../../metrics/regression.js';
import { inTurns } from '../../numeric/steps.js';
import { identityOf } from '../held-out/identity.js';
import { readHeldOutRows } from '../held-out/read.js';
import type { RunRecord, StoredRun } from '../store/record.js';
import { estimate, hasFolds, type Spread } from './intervals.js';
import { matchRows, type PooledRows, pooled, type RowMatch } from './match.js';
import { isHeldOut } from './rank.js';
import { holdsOutRows, rowsSignature } from './same-rows.js';

/** The rows that are kept in memory, over all runs. */
const MAX_CACHED_ROWS = 4_000_000;
/** The metrics that are the same whichever of two classes is the positive one. */
const SYMMETRIC = ['auc', 'gini', 'ks', 'accuracy', 'logLoss', 'brier'];

/** The held-out rows that a run shares with the best one, and how each does on those. */
export interface CommonRows {
  rows: number;
  /** All the held-out rows of this run, and of the best. Under folds, each row counts once. */
  ownRows: number;
  bestRows: number;
  /** Shared rows that are left out because the runs give them different labels. */
  relabelledRows: number;
  /** Rows of this run that are left out because their id is blank or repeated. */
  unidentifiedRows: number;
  metrics: Metrics;
  bestMetrics: Metrics;
}

export interface RowPairing {
  spread: Spread;
  /** The spread of the other run, over the same resamples. */
  against: Spread;
  common: CommonRows;
  /** True if these are all the rows of two single splits, so that the figures are the runs' own. */
  isWhole: boolean;
}

interface Remeasured {
  metrics: Metrics;
  spread?: Spread;
}

function remeasured({ run, classes }: PooledRows, scored: Scored, metric: string): Remeasured {
  const all = classes
    ? classificationMetrics(scored, classes, SILENT, policyOf(run.config))
    : regressionMetrics(scored, SILENT);
  // Imported scores that only rank the rows have no accuracy, although a number could be computed.
  const metrics = Object.fromEntries(
    Object.entries(all).map(([name, value]) => [name, typeof run.metrics[name] === 'number' ? value : null]),
  );
  const evaluation = { description: '', fingerprint: '', trainRows: 0, testRows: scored.truth.length };
  return { metrics, spread: estimate({ ...run, metrics, evaluation }, [metric], scored).spreads[metric] };
}

/** Reads and pairs the held-out rows of stored runs. It keeps what it has read and matched, for one comparison. */
export class RowPairer {
  /** Why the rows of a run could not be read, by its id. */
  readonly faults = new Map<string, AssayError>();
  private readonly cached = new Map<string, PooledRows | undefined>();
  private readonly matches = new Map<string, RowMatch | string>();
  private readonly references = new Map<string, Remeasured>();

  private async read<T>(run: StoredRun, work: () => Promise<T | undefined>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof AssayError)) throw error;
      this.faults.set(run.id, error);
      return undefined;
    }
  }

  /** Gives the runs of earlier releases what later records say of their rows. Runs that are all alike need none of it. */
  async identified(runs: readonly StoredRun[]): Promise<StoredRun[]> {
    const measured = runs.filter((run) => holdsOutRows(run) && isHeldOut(run));
    const splitOf = ({ fingerprints, evaluation }: RunRecord): string => fingerprints.data + evaluation?.fingerprint;
    if (new Set(measured.map(splitOf)).size < 2) return [...runs];
    const completed = new Map<StoredRun, StoredRun>();
    for (const run of measured) {
      const { evaluation } = run;
      if (!evaluation || evaluation.rows) continue;
      const rows = await this.read(run, () => readHeldOutRows(run));
      if (rows)
        completed.set(run, { ...run, evaluation: { ...evaluation, rows: await inTurns(identityOf(run, rows)) } });
    }
    return runs.map((run) => completed.get(run) ?? run);
  }

  private async rowsOf(run: StoredRun): Promise<PooledRows | undefined> {
    if (this.cached.has(run.id)) return this.cached.get(run.id);
    const stored = await this.read(run, () => readHeldOutRows(run));
    let held = 0;
    for (const [id, rows] of [...this.cached].reverse()) {
      held += rows?.scored.truth.length ?? 0;
      if (held > MAX_CACHED_ROWS) this.cached.delete(id);
    }
    const rows = stored && pooled(run, stored);
    this.cached.set(run.id, rows);
    return rows;
  }

  /** Pairs `run` with `best`, or says why it cannot be. Undefined if the rows of either are not stored. */
  async pair(best: StoredRun, run: StoredRun, metric: string): Promise<RowPairing | string | undefined> {
    const [first, second] = [await this.rowsOf(best), await this.rowsOf(run)];
    if (!first || !second) return undefined;
    const key = JSON.stringify([best.id, rowsSignature(run), second.classes, idOf(run)]);
    const match = this.matches.get(key) ?? matchRows(first, second);
    this.matches.set(key, match);
    if (typeof match === 'string') return match;
    const custom = customOf(run)[metric];
    if (custom)
      return `${custom.label} is your own metric, and is not measured again on other rows or in another order; choose another --metric`;
    if (match.isFlipped && !SYMMETRIC.includes(metric)) return 'a different positive class';

    const [own, other] = [takeScored(first.scored, match.places[0]), takeScored(second.scored, match.places[1])];
    const shared = { groups: own.groups ?? other.groups, weights: own.weights, protected: own.protected };
    const reference = this.references.get(key + metric) ?? remeasured(first, { ...own, ...shared }, metric);
    this.references.set(key + metric, reference);
    const { metrics, spread } = remeasured(second, { ...other, ...shared }, metric);
    const rows = own.truth.length;
    if (!spread || !reference.spread)
      return `no ${METRICS[metric].label} on the ${counted(rows, 'held-out row')} in common`;
    const isWhole = (side: PooledRows): boolean =>
      !hasFolds(side.run) &&
      side.rowCount === side.scored.truth.length &&
      withoutWeightless(side.scored).truth.length === rows;
    return {
      // Both drew the same rows, although their classes may be numbered differently.
      spread: { ...spread, pairing: reference.spread.pairing },
      against: reference.spread,
      isWhole: isWhole(first) && isWhole(second),
      common: {
        ...{ rows, ownRows: second.rowCount, bestRows: first.rowCount },
        ...{ relabelledRows: match.relabelled, unidentifiedRows: match.unidentified },
        ...{ metrics, bestMetrics: reference.metrics },
      },
    };
  }
}

/** Runs share a match only if their records identify their rows, under the same id columns. */
const idOf = ({ id, evaluation, config }: RunRecord): unknown => (evaluation?.rows ? config.id : id);
