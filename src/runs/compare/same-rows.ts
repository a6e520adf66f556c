// Which runs were scored on the very same rows, as far as their records tell. No file is read.
import { measurementOf } from '../../core/task.js';
import type { RowsIdentity, RunRecord } from '../store/record.js';

/** True for the tasks that hold out single rows. The fingerprint of the others covers all that they were scored on. */
export function holdsOutRows(run: RunRecord): boolean {
  const { scoredOn, repeat } = measurementOf(run);
  return scoredOn === 'held-out' && repeat === 'fold';
}

/** True for an evaluation on rows of which the model was trained on some. */
export const hasSeenRows = ({ kind, findings }: RunRecord): boolean =>
  kind === 'evaluation' && findings.some(({ code }) => code === 'metric.optimistic');

function haveSameIds(first: RunRecord, second: RunRecord): boolean {
  const [one, other] = [first.evaluation?.rows, second.evaluation?.rows];
  return one?.knownBy === 'id' && other?.knownBy === 'id' && one.digest === other.digest;
}

/** Whether most features that both runs have hold the same values. Undefined if they have none in common. */
function doWitnessesAgree(
  { witnesses: one = {} }: RowsIdentity,
  { witnesses: other = {} }: RowsIdentity,
): boolean | undefined {
  const shared = Object.keys(one).filter((name) => name in other);
  return shared.length ? 2 * shared.filter((name) => one[name] === other[name]).length >= shared.length : undefined;
}

/** Equal fingerprints mean the same label at every position. Other rows, or another order, might have those too. */
function haveSamePositions(first: RunRecord, second: RunRecord): boolean {
  if (first.evaluation?.fingerprint !== second.evaluation?.fingerprint) return false;
  if (!holdsOutRows(first)) return true;
  const isSameData = first.fingerprints.data === second.fingerprints.data;
  const [one, other] = [first.evaluation?.rows, second.evaluation?.rows];
  if (!one || !other) return isSameData;
  if (one.table === other.table) return true;
  const areIrregular = one.hasIrregularLabels && other.hasIrregularLabels;
  if (one.knownBy === 'id' && other.knownBy === 'id') return isSameData && areIrregular;
  const agree = doWitnessesAgree(one, other);
  // On the same data, features differ because prep changed them, unless prep changed the order.
  if (isSameData) return agree || areIrregular || !one.witnesses || !other.witnesses;
  return agree ?? areIrregular;
}

/** The same rows, with the same labels and weights, in the same folds. */
export const haveSameRows = (first: RunRecord, second: RunRecord): boolean =>
  first.task === second.task && (haveSameIds(first, second) || haveSamePositions(first, second));

/** Whether the runs also list those rows in one order, so that the resamples that they stored are the same. */
export const areInSameOrder = (first: RunRecord, second: RunRecord): boolean =>
  haveSameIds(first, second)
    ? first.evaluation?.rows?.order === second.evaluation?.rows?.order
    : haveSamePositions(first, second);

/** Equal for two runs whose records say the same of their rows. */
export const rowsSignature = ({ task, evaluation, fingerprints }: RunRecord): string =>
  JSON.stringify([task, fingerprints.data, evaluation?.fingerprint, evaluation?.rows]);

export function groupedBy<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item[][] {
  const groups = new Map<unknown, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    groups.get(key)?.push(item) ?? groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** Divides runs into groups on the same rows. Each group keeps the order given. */
export function bySameRows<Run extends RunRecord>(runs: readonly Run[]): Run[][] {
  const alike = groupedBy(runs, rowsSignature);
  const links = alike.map((_, at) => at);
  const rootOf = (at: number): number => {
    let root = at;
    while (links[root] !== root) root = links[root];
    links[at] = root;
    return root;
  };
  // Only runs that share one of these hashes need to be tried.
  const byHash = new Map<string, number[]>();
  for (const [at, [run]] of alike.entries()) {
    for (const hash of [run.evaluation?.fingerprint, run.evaluation?.rows?.digest]) {
      if (hash === undefined) continue;
      const earlier = byHash.get(hash) ?? [];
      for (const other of earlier) {
        if (rootOf(other) !== rootOf(at) && haveSameRows(run, alike[other][0])) links[rootOf(at)] = rootOf(other);
      }
      earlier.push(at);
      byHash.set(hash, earlier);
    }
  }
  const roots = new Map(alike.flatMap((group, at) => group.map((run) => [run, rootOf(at)] as const)));
  return groupedBy(runs, (run) => roots.get(run));
}
