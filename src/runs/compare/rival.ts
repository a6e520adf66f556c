// How one run stands against the best of some others. It is quick enough to ask before every prediction.
import { lossOf } from '../../metrics/metrics.js';
import { type HeadToHead, headToHeadOf, isTested } from '../release/gates.js';
import type { RunRecord, StoredRun } from '../store/record.js';
import { type CompareSetting, compare, comparePair } from './compare.js';
import { isHeldOut, obstacleBetween, rankingMetric, standingsOf } from './rank.js';
import { holdsOutRows } from './same-rows.js';
import { withoutSeeds } from './seeds.js';

const MAX_PEERS = 50;
/** Runs on other rows are paired by reading those rows, so only a few are tried, and no large ones. */
const MAX_OVERLAPS = 3;
const MAX_OVERLAP_ROWS = 200_000;

const variantOf = ({ kind, config, fingerprints }: RunRecord): string =>
  JSON.stringify([kind, fingerprints.data, withoutSeeds({ ...config, grid: undefined })]);

const isSmall = ({ evaluation }: RunRecord): boolean =>
  (evaluation?.testRows ?? 0) * (evaluation?.folds?.length ?? 1) <= MAX_OVERLAP_ROWS;

/** All the peers take part, so that the verdict is the one that `compare` gives. */
async function amongPeers(
  run: StoredRun,
  peers: StoredRun[],
  setting: CompareSetting,
): Promise<HeadToHead | undefined> {
  const comparison = await compare([run, ...peers], setting);
  const ranked = comparison.runs.filter(({ set }) => set === 1);
  const [own, other] = [ranked.find(({ id }) => id === run.id), ranked.find(({ id }) => id !== run.id)];
  const rival = peers.find(({ id }) => id === other?.id);
  const runs = ranked.filter((one) => one === own || one === other);
  return own && rival && isTested(runs[1]) ? headToHeadOf({ ...comparison, runs }, run, rival) : undefined;
}

/**
 * Tests `run` against the best of `others` on the same held-out rows. Unless that one is clearly better, the latest few
 * whose rows may overlap are tried too. A run that differs only by its seed is no rival. Undefined if there is none.
 */
export async function againstBestRival(
  run: StoredRun,
  others: readonly StoredRun[],
  { beside }: Pick<CompareSetting, 'beside'> = {},
): Promise<HeadToHead | undefined> {
  const metric = rankingMetric(run);
  if (!metric || !isHeldOut(run) || typeof run.metrics[metric] !== 'number') return undefined;
  const setting = { metric, beside, acrossSeeds: true };
  const variant = variantOf(run);
  const isRival = (other: StoredRun): boolean =>
    other.task === run.task &&
    isHeldOut(other) &&
    typeof other.metrics[metric] === 'number' &&
    variantOf(other) !== variant;
  const rivals = others.filter(isRival);
  const loss = (one: RunRecord): number => lossOf(one, metric)(Number(one.metrics[metric]));
  const peers = new Set(rivals.filter((other) => !obstacleBetween(run, other, metric)));
  const leading = [...peers].sort((a, b) => loss(a) - loss(b)).slice(0, MAX_PEERS);
  let found = leading.length > 0 ? await amongPeers(run, leading, setting) : undefined;
  const rest = holdsOutRows(run) && isSmall(run) ? rivals.filter((other) => !peers.has(other) && isSmall(other)) : [];
  if (rest.length === 0) return found;

  const leaders = standingsOf(rest, metric, setting).groups.map(([leader]) => leader);
  for (const other of leaders.sort((a, b) => (a.createdAt < b.createdAt ? 1 : -1)).slice(0, MAX_OVERLAPS)) {
    if (found?.verdict === 'worse') break;
    const pair = await comparePair(run, other, setting);
    if (!isTested(pair.runs[1])) continue;
    const result = headToHeadOf(pair, run, other);
    if (!found || result.verdict === 'worse' || (found.verdict === 'better' && result.verdict === 'tie'))
      found = result;
  }
  return found;
}
