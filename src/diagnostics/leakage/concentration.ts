// Finds where a few columns carry nearly all of a two-class model's skill. A column that was filled in after the
// outcome often looks like this, without giving the label away outright.
import { SILENT } from '../../core/context.js';
import { type Column, rowsWhere, spreadRows, type Table, takeColumn, takeValues } from '../../core/table/table.js';
import { inputRows, thinned, truthOf } from '../../experiment/score.js';
import { rank, rankedTotals } from '../../metrics/ranking.js';
import { createRandom } from '../../numeric/random.js';
import { countBelow, mean, present } from '../../numeric/stats.js';
import { inTurns, mapInSteps, type Steps, stepsOf } from '../../numeric/steps.js';
import { describeConcentration, isSuspicious } from '../../report/concentration.js';
import type { Concentration } from '../../runs/store/review.js';
import { builtInCheck } from '../check.js';
import { usedBy } from '../columns/lineage.js';
import { leaksOf } from './single-column.js';

const MAX_COLUMNS = 5;
/** Skill is AUC less one half. On its own, each leading column must have this many times the skill of any other column. */
const MIN_LEAD = 1.3;
const MIN_AUC = 0.75;
/** The share of the model's skill that the leading columns must keep alone, and the share that may be left without them. */
const [MIN_ALONE, MAX_WITHOUT] = [0.75, 0.65];
const MIN_OF_A_CLASS = 25;
const DONORS = 6;
const [MAX_TRAINING_ROWS, MAX_HELD_OUT_ROWS] = [10_000, 2000];
const ROWS_FOR_EDGES = 1000;
/** A small group's bad rate is pulled toward that of all rows, as if it had this many more. */
const PRIOR_ROWS = 10;

interface HeldOutRows {
  table: Table;
  truth: Float64Array;
  weights?: Float64Array;
  /** The score of the positive class. */
  predict(table: Table): Steps<Float64Array>;
}

/** Each row's category or decile, from 1; 0 for a blank. */
function groupsOf(column: Column): { groups: Int32Array; count: number } {
  if (column.kind === 'text') return { groups: column.codes.map((code) => code + 1), count: column.levels.length + 1 };
  const { values } = column;
  const sorted = present(takeValues(values, spreadRows(values.length, ROWS_FOR_EDGES))).sort();
  const edges = takeValues(sorted, spreadRows(sorted.length, 10));
  const groups = new Int32Array(values.length);
  for (let row = 0; row < groups.length; row++)
    groups[row] = Number.isNaN(values[row]) ? 0 : 1 + countBelow(edges, values[row]);
  return { groups, count: edges.length + 2 };
}

/** The column's skill on its own. Its groups are ranked on odd rows and tested on even ones, and the reverse, so that noise has no skill. */
function skillOf(column: Column, truth: Float64Array, badRate: number): number {
  const { groups, count } = groupsOf(column);
  // By group, then half, then class.
  const counts = new Float64Array(4 * count);
  for (let row = 0; row < groups.length; row++) counts[4 * groups[row] + 2 * (row & 1) + truth[row]]++;
  const cells = rowsWhere(counts.length, (cell) => counts[cell] > 0);
  const risks = Float64Array.from(cells, (cell) => {
    const other = (cell & ~1) ^ 2;
    return (counts[other + 1] + PRIOR_ROWS * badRate) / (counts[other] + counts[other + 1] + PRIOR_ROWS);
  });
  const classes = Float64Array.from(cells, (cell) => cell & 1);
  return (rankedTotals(rank(risks, classes, 1, takeValues(counts, cells))).auc ?? 0.5) - 0.5;
}

/** The few columns whose skill on their own is clearly above that of all the others. */
function* leadingColumns({ columns }: Table, rows: Int32Array, truth: Float64Array): Steps<{ name: string }[]> {
  const badRate = mean(truth);
  const skills = yield* mapInSteps(columns, (column) => ({
    name: column.name,
    skill: skillOf(takeColumn(column, rows), truth, badRate),
  }));
  skills.sort((a, b) => b.skill - a.skill);
  for (let count = Math.min(MAX_COLUMNS, skills.length >> 1); count > 0; count--) {
    const { skill } = skills[count - 1];
    if (skill > skills[0].skill / 2 && skill > MIN_LEAD * skills[count].skill && skill > 0.1)
      return skills.slice(0, count).map(({ name }) => ({ name }));
  }
  return [];
}

function* concentrationOn(
  columns: string[],
  among: number,
  { table, truth, weights, predict }: HeldOutRows,
): Steps<Concentration | undefined> {
  const bads = truth.filter(Boolean).length;
  if (Math.min(bads, truth.length - bads) < MIN_OF_A_CLASS) return undefined;
  const areaOf = (scores: Float64Array): number => rankedTotals(rank(scores, truth, 1, weights)).auc ?? 0.5;
  const auc = areaOf(yield* predict(table));
  if (auc < MIN_AUC) return undefined;
  const random = createRandom(0, 'concentration');
  const donors = spreadRows(table.rowCount, DONORS).map(() => random.below(table.rowCount));
  // A column is hidden by giving every row the same values, taken from a few donor rows. A shuffle would add noise.
  function* hiding(isHidden: (name: string) => boolean): Steps<number> {
    const totals = new Float64Array(table.rowCount);
    for (const donor of donors) {
      const same = new Int32Array(table.rowCount).fill(donor);
      const scores = yield* predict({
        ...table,
        columns: table.columns.map((column) => (isHidden(column.name) ? takeColumn(column, same) : column)),
      });
      for (let row = 0; row < totals.length; row++) totals[row] += scores[row];
    }
    return areaOf(totals);
  }
  const without = yield* hiding((name) => columns.includes(name));
  if (without - 0.5 > MAX_WITHOUT * (auc - 0.5)) return undefined;
  const alone = yield* hiding((name) => !columns.includes(name));
  return alone - 0.5 >= MIN_ALONE * (auc - 0.5) ? { columns, among, auc, alone, without } : undefined;
}

export const concentration = builtInCheck({
  type: 'concentration',
  summary: "Finds a few columns that carry nearly all of a two-class model's skill.",
  phase: 'fitted',
  findings: {
    'leak.few-columns': {
      severity: 'warning',
      meaning:
        "In a wide table, a few columns carry nearly all of the model's skill. Columns that were filled in after the outcome often look like this.",
      hint: 'If they are not known at the time of the decision, add them to `ignore`.',
    },
  },
  async run(subject) {
    const { run, data, first, final, partitions, sample } = subject;
    if (data.classes?.length !== 2 || !first) return undefined;
    const { data: all, rows } = thinned(await sample(first.rows), MAX_TRAINING_ROWS);
    const leading = await run.shared(['leading columns', first.rows.key], ({ signal }) =>
      inTurns(leadingColumns(all.features, rows, takeValues(all.target.values, rows)), signal),
    );
    // The first model is the one that is measured, and the final one is saved.
    const read = usedBy([final], usedBy([first], leading, run), run).map(({ name }) => name);
    // An outright leak has a finding of its own.
    if (read.length === 0 || (await leaksOf(subject)).some(({ column }) => read.includes(column))) return undefined;
    const heldOut = thinned(await sample(partitions[0].test), MAX_HELD_OUT_ROWS);
    const search = concentrationOn(read, all.features.columns.length, {
      table: inputRows(heldOut, first.fit),
      ...truthOf(heldOut),
      *predict(table) {
        return (yield* stepsOf(first.fit.predict, [table, SILENT]))[1];
      },
    });
    const found = await inTurns(search, run.context.signal);
    if (!found) return undefined;
    const finding = { code: 'leak.few-columns' as const, message: describeConcentration(found), columns: read };
    return { findings: isSuspicious(found) ? [finding] : [], adds: { review: { concentration: found } } };
  },
});
