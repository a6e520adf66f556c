// The held-out rows of a model, as the checks of its review read them.
import { type Column, joinRows, tableOf } from '../../core/table/table.js';
import type { HeldOutFold } from '../../experiment/labelled.js';
import { poolScored } from '../../metrics/folds.js';
import type { TwoClassScored } from '../../metrics/gains.js';
import type { Scored } from '../../metrics/metrics.js';
import { indexes, sum } from '../../numeric/stats.js';
import { oncePer, type ScoredRun } from '../check.js';

/** The folds of the first repeat. Later repeats hold the same rows out again, and would count them twice. */
export const firstRepeat = <Fold extends HeldOutFold>({
  tested,
  repeats,
}: {
  tested: readonly Fold[];
  repeats: number;
}): Fold[] => tested.slice(0, tested.length / repeats);

/** All the held-out rows, each once. A cluster may have sent only a sample of them. */
export const heldOutRowCount = (subject: ScoredRun): number =>
  sum(firstRepeat(subject).map(({ rowCount }) => rowCount));

/** The rows of every fold, end to end, with their groups. */
export function poolFolds(parts: readonly Scored[]): Scored {
  // Each fold numbers its groups from 0, and no group is in two folds.
  let before = 0;
  const groups = parts.flatMap(({ groups: own = [], truth }) => {
    before += truth.length;
    return Array.from(own, (group) => before - truth.length + group);
  });
  return { ...poolScored(parts), groups: parts[0].groups && Int32Array.from(groups) };
}

/** Each held-out row once. */
export const pooledScores = oncePer(
  (subject: ScoredRun): Scored => poolFolds(firstRepeat(subject).map(({ sample }) => sample)),
);

export const heldOutScores = (subject: ScoredRun): TwoClassScored => pooledScores(subject) as TwoClassScored;

/** One column of every fold, end to end. */
export function joinFolds(parts: readonly Column[]): Column {
  const [first] = parts;
  if (parts.length === 1) return first;
  // Each fold from a cluster has its own codes for its texts.
  const levels = [...new Set(parts.flatMap((part) => (part.kind === 'text' ? part.levels : [])))];
  const codeOf = new Map(levels.map((level, code) => [level, code]));
  let before = 0;
  const placed = parts.map((part) => {
    const table = tableOf([
      part.kind === 'text'
        ? { ...part, levels, codes: part.codes.map((code) => codeOf.get(part.levels[code]) ?? -1) }
        : part,
    ]);
    before += table.rowCount;
    return { table, positions: indexes(table.rowCount).map((row) => before - table.rowCount + row) };
  });
  return joinRows(placed).columns[0];
}

/** The id columns, for the rows of `pooledScores`. */
export const heldOutIds = oncePer((subject: ScoredRun): Column[] => {
  const folds = firstRepeat(subject);
  return folds[0].id.map((_, at) => joinFolds(folds.map(({ id }) => id[at])));
});

/** The columns of `evaluate.by`, each once, for the rows of `pooledScores`. */
export function segmentColumns(subject: ScoredRun): Column[] {
  const { by = [] } = subject.settings.evaluate ?? {};
  const columns = by.map((_, at) => joinFolds(firstRepeat(subject).map(({ evaluated }) => evaluated[at])));
  return columns.filter((column, at) => columns.findIndex(({ name }) => name === column.name) === at);
}
