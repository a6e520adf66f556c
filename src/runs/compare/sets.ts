// Joins groups of runs whose held-out rows overlap, and finds the best run of each such set.
import { lossOf } from '../../metrics/metrics.js';
import type { StoredRun } from '../store/record.js';
import type { RowPairer, RowPairing } from './common-rows.js';
import { obstacleBetween } from './rank.js';
import { holdsOutRows } from './same-rows.js';
import { judge } from './verdicts.js';

export interface RunSet {
  best: StoredRun;
  /** The other runs on the very same rows as the best. */
  peers: StoredRun[];
  /** The runs whose rows overlap with those. */
  overlapping: StoredRun[];
}

export interface SetSearch {
  metric: string;
  pairer: RowPairer;
  /** The seed of each run of a grid over seeds. */
  seeds: ReadonlyMap<StoredRun, string>;
}

/** Pairs two runs by their stored rows, or says why `run` cannot be compared with `best`. */
export async function pairByRows(
  best: StoredRun,
  run: StoredRun,
  { metric, pairer }: Pick<SetSearch, 'metric' | 'pairer'>,
): Promise<RowPairing | string> {
  const mayPair = holdsOutRows(best) && !obstacleBetween(best, run, metric, { onCommonRows: true });
  const pairing = mayPair ? await pairer.pair(best, run, metric) : undefined;
  return (
    pairing ??
    obstacleBetween(best, run, metric, { onCommonRows: !mayPair && holdsOutRows(best) }) ??
    'different held-out rows'
  );
}

function isAhead(run: StoredRun, { spread, against }: RowPairing, metric: string): boolean {
  const loss = lossOf(run, metric);
  return loss(spread.values[0]) < loss(against.values[0]);
}

const isClearlyAhead = (run: StoredRun, best: StoredRun, { spread, against }: RowPairing, metric: string): boolean =>
  judge({ run, spread }, [{ run: best, spread: against }], metric)[0].verdict === 'worse';

/** The set that forms around the first group. Each group has the same rows throughout, and starts with its best run. */
async function setAround([first, ...rest]: readonly StoredRun[][], search: SetSearch): Promise<StoredRun[][]> {
  const { metric, seeds } = search;
  // Runs of different seeds are repeats, and are not ranked against each other.
  const seedsAgree = (groups: StoredRun[][]): boolean =>
    new Set(groups.flatMap(([run]) => seeds.get(run) ?? [])).size <= 1;
  let leading = first;
  for (const group of rest) {
    if (!seedsAgree([first, leading, group])) continue;
    const withFirst = await pairByRows(first[0], group[0], search);
    if (typeof withFirst === 'string') continue;
    const pairing = leading === first ? withFirst : await pairByRows(leading[0], group[0], search);
    if (typeof pairing === 'string' || !isAhead(group[0], pairing, metric)) continue;
    // Every run is judged on the rows that it shares with the best. A lead that may be luck is not worth most of those rows.
    const costsFewRows = first.length === 1 || 2 * withFirst.common.rows >= withFirst.common.bestRows;
    if (costsFewRows || isClearlyAhead(group[0], leading[0], pairing, metric)) leading = group;
  }
  const members = leading === first ? [first] : [leading, first];
  for (const group of rest) {
    if (group === leading || !seedsAgree([...members, group])) continue;
    if (typeof (await pairByRows(leading[0], group[0], search)) !== 'string') members.push(group);
  }
  return members;
}

/** `groups` are those of `standingsOf`. A figure is only ever weighed against another on the same rows. */
export async function setsOf(groups: readonly StoredRun[][], search: SetSearch): Promise<RunSet[]> {
  const sets: RunSet[] = [];
  let left = groups;
  while (left.length > 0) {
    const members = await setAround(left, search);
    const [[best, ...peers], ...others] = members;
    sets.push({ best, peers, overlapping: others.flat() });
    left = left.filter((group) => !members.includes(group));
  }
  return sets;
}
