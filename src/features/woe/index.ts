import { AssayError } from '../../core/errors.js';
import type { LearnedTable, PlannedColumn } from '../../core/stage/declaration.js';
import { defineFeature } from '../../core/stage/feature.js';
import type { ColumnOperation } from '../../core/stage/operations.js';
import type { TrainingRows } from '../../core/stage/summaries.js';
import { findColumn } from '../../core/table/columns.js';
import { MAX_MEAN_REPEATS } from '../../estimators/trees/row-counts.js';
import { chosenColumns, isContinuous } from '../columns.js';
import { isNotTime } from '../vector-assembler.js';
import { binCategories } from './categories.js';
import { chooseColumns, type LeftOutColumn } from './choose.js';
import {
  type BinnedColumn,
  binsOf,
  countsOf,
  informationValue,
  rowsOf,
  together,
  type WoePopulation,
} from './evidence.js';
import { binNumbers } from './numbers.js';
import { type WoeOptions, woeOptions } from './options.js';

export interface WoeState {
  /** By information value, the highest first. */
  columns: BinnedColumn[];
  /** The columns whose information value is too low. */
  leftOut: LeftOutColumn[];
  /** The columns that the stage hands on, in order. */
  outputs: string[];
}

/** Checks that options given by column name only number columns that this stage bins. */
function checkNamed(chosen: readonly PlannedColumn[], options: WoeOptions): void {
  for (const option of ['edges', 'special', 'monotone'] as const) {
    for (const name of Array.isArray(options[option]) ? [] : Object.keys(options[option])) {
      if (isContinuous(findColumn(chosen, name, [option, name]))) continue;
      throw new AssayError('INVALID_EXPERIMENT', `"${name}" is a category, and ${option} is for numbers.`, {
        path: [option, name],
        hint: 'Remove it. To group categories by hand, derive a column in prep.',
      });
    }
  }
}

async function populationOf(rows: TrainingRows, first: PlannedColumn): Promise<WoePopulation> {
  if (rows.classes?.length !== 2) {
    throw new AssayError('INVALID_EXPERIMENT', 'Weight of evidence needs a label with two classes.', {
      hint: 'Derive one in prep, or choose other features and another model.',
    });
  }
  const column = first.name;
  const [answer] = await rows.summarise([
    first.kind === 'number'
      ? { kind: 'bins', column, edges: [], withLabel: true }
      : { kind: 'categories', column, withLabel: true },
  ]);
  const all = together([...('bins' in answer ? answer.bins : answer.categories), answer.blanks].map(countsOf));
  if (all.goods === 0 || all.bads === 0) {
    throw new AssayError('TOO_FEW_ROWS', 'The training rows hold only one class.', {
      hint: 'Add rows of the rare class, or change the split.',
    });
  }
  const areCounts = Number.isInteger(all.goods) && Number.isInteger(all.bads);
  const meanWeight = rowsOf(all) / (await rows.countRows());
  return {
    ...all,
    unit: areCounts ? 1 : Math.min(1, meanWeight),
    observation: areCounts && meanWeight <= MAX_MEAN_REPEATS ? 1 : meanWeight,
  };
}

function operations({ columns, outputs }: WoeState): ColumnOperation[] {
  const numbers = columns
    .filter((column) => 'edges' in column)
    .map(({ name, edges, bins, specials, blank }) => ({
      name,
      edges,
      ties: 'below' as const,
      values: bins.map(({ woe }) => woe),
      specials: specials.map(({ code, woe }) => ({ code, value: woe })),
      blank: blank.woe,
    }));
  const categories = columns
    .filter((column) => 'members' in column)
    .map(({ name, members, bins, unseen, blank }) => ({
      name,
      categories: members.flat(),
      to: {
        values: members.flatMap((values, at) => values.map(() => bins[at].woe)),
        unseen: bins[unseen].woe,
        blank: blank.woe,
      },
    }));
  return [
    { kind: 'select', columns: outputs },
    { kind: 'bucket', columns: numbers },
    { kind: 'lookup', columns: categories },
  ];
}

const describe = ({ columns, leftOut }: WoeState): LearnedTable[] => [
  {
    title: 'Information value',
    chart: 'importances',
    columns: ['column', 'information value', 'bins', 'kept'],
    rows: [
      ...columns.map((column) => [column.name, informationValue(column), binsOf(column).filter(rowsOf).length, 'yes']),
      ...leftOut.map(({ name, iv, reason }) => [name, iv, null, reason ? `no: ${reason}` : 'no']),
    ],
  },
];

export const woe = defineFeature({
  type: 'woe',
  summary:
    'Bins each column, replaces each bin by its weight of evidence, and leaves out columns with little information value.',
  options: woeOptions,

  // Which columns stay is known only after fitting.
  plan(columns, options) {
    const kept = columns.filter(isNotTime);
    const chosen = chosenColumns(columns, options.columns, isNotTime);
    const date = chosen.find((column) => !kept.includes(column));
    if (date) {
      throw new AssayError(
        'INVALID_EXPERIMENT',
        `Column "${date.name}" holds ${date.kind} values, which woe cannot bin.`,
        {
          path: ['columns'],
          hint: 'Derive a number from it in prep, such as its age in days.',
        },
      );
    }
    checkNamed(chosen, options);
    return kept.map((column) => (chosen.includes(column) ? { name: column.name, kind: 'number' } : column));
  },

  async learn(rows, options, context): Promise<WoeState> {
    const chosen = chosenColumns(rows.columns, options.columns, isNotTime);
    const names = rows.columns.filter(isNotTime).map(({ name }) => name);
    if (chosen.length === 0) return { columns: [], leftOut: [], outputs: names };
    const all = await populationOf(rows, chosen[0]);
    const categorical = chosen.filter((column) => !isContinuous(column));
    const answers = await rows.summarise(
      categorical.map(({ name }) => ({ kind: 'categories', column: name, withLabel: true })),
    );
    const searches = [
      ...(await binNumbers(
        rows,
        chosen.filter(isContinuous).map(({ name }) => name),
        all,
        options,
      )),
      ...categorical.map((column, at) => binCategories(column, answers[at], all, options)),
    ];
    const { columns, leftOut } = chooseColumns(searches, all, options, chosen.length === names.length, context);
    return { columns, leftOut, outputs: names.filter((name) => !leftOut.some((column) => column.name === name)) };
  },

  operations,
  describe,
});
