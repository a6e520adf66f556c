// Which columns the supervised tasks read, and what both engines check of them.

import { commonFinding } from '../../core/common-findings.js';
import type { Notes } from '../../core/context.js';
import { raise } from '../../core/context.js';
import type { Count } from '../../core/counts.js';
import { AssayError, counted } from '../../core/errors.js';
import { nameQuoter, quoteName } from '../../core/sql.js';
import type { TrainingSet } from '../../core/stage/training-set.js';
import { type ColumnSchema, isNumeric, isTime } from '../../core/table/columns.js';
import { asText, type Column } from '../../core/table/table.js';
import { timeSql } from '../../data/time-sql.js';
import type { RunContext } from '../../experiment/engine.js';
import type { SupervisedColumns } from '../../experiment/labelled.js';
import { splitSeedOf, trainConditionOf } from '../../experiment/split.js';
import { areGroups, type HeldOutValues } from './column-split.js';
import { splitOf } from './columns.js';
import { splitKeySql } from './split-key.js';
import { fromInOrder, trainConditionSql } from './train-condition.js';

export const ROW = 'assay row';
export const SPLIT_BY = 'assay split by';
/** 1 where a row meets `split.train`, 0 where it does not, and blank where the condition is. */
export const TRAINS = 'assay trains';
export const keyName = (repeat: number): string => `assay split key ${repeat}`;

export function repeatsOf(run: RunContext): number[] {
  const split = splitOf(run.experiment);
  return [
    ...new Array(
      split.type === 'kfold' ? split.repeats : split.type === 'group' || split.type === 'time' ? 0 : 1,
    ).keys(),
  ];
}

/** True if the column of a time split spells its times as text or as numbers, so that they must be read first. */
export function hasSpelledTimes({ experiment }: RunContext, { splitBy, periods }: SupervisedColumns): boolean {
  if (!splitBy || splitOf(experiment).type !== 'time' || isTime(splitBy.type)) return false;
  return periods?.isCalendar ?? !isNumeric(splitBy.type);
}

/** The columns that are loaded as they are. */
export const plainColumns = ({
  features,
  label,
  id,
  weight,
  offset,
  evaluated,
  money = {},
  protected: guarded = [],
  metricColumns = {},
}: SupervisedColumns): ColumnSchema[] => [
  ...new Set(
    [
      ...features,
      label,
      ...id,
      weight,
      offset,
      ...evaluated,
      ...Object.values(money),
      ...guarded.map(({ column }) => column),
      ...Object.values(metricColumns),
    ].filter((column) => column !== undefined),
  ),
];

/** SQL for each column to load, by its name in the result. */
export async function selectItems(run: RunContext, columns: SupervisedColumns): Promise<Map<string, string>> {
  const { session, relation, experiment } = run;
  const { id, splitBy } = columns;
  const quote = nameQuoter(session.dialect);
  const items = new Map(plainColumns(columns).map(({ name }) => [name, quote(name)]));
  if (splitBy) {
    const value = hasSpelledTimes(run, columns)
      ? await timeSql(splitBy, session, relation, { timezone: experiment.settings.timezone })
      : quote(splitBy.name);
    items.set(SPLIT_BY, value);
  }
  const condition = trainConditionOf(experiment.settings);
  if (condition !== undefined) items.set(TRAINS, await trainConditionSql(run, condition));
  for (const repeat of id.length ? repeatsOf(run) : []) {
    items.set(keyName(repeat), splitKeySql(id, splitSeedOf(experiment.settings), repeat, session.dialect));
  }
  return items;
}

export function queryOf(run: RunContext, items: Iterable<[name: string, sql: string]>): string {
  const { dialect } = run.session;
  const condition = new Map(items).get(TRAINS);
  const list = Array.from(items, ([name, sql]) => `${sql} AS ${quoteName(name, dialect)}`);
  return `SELECT ${list.join(', ')} FROM ${condition ? fromInOrder(run, condition) : quoteName(run.relation.name, dialect)}`;
}

export const unlabelledCount = (label: string, count: number): Count => ({
  step: 'split',
  what: 'rows with no label left out',
  one: 'row with no label left out',
  dropped: true,
  column: label,
  count,
});

export function noteLabelled(label: string, labelled: number, unlabelled: number, notes: Notes): void {
  notes.count(unlabelledCount(label, unlabelled));
  if (labelled < 2) {
    throw new AssayError(
      'TOO_FEW_ROWS',
      `There ${labelled === 1 ? 'is' : 'are'} ${counted(labelled, 'row')} with a label; training needs at least 2.`,
      { hint: 'Check the data, and any filter in prep.' },
    );
  }
  if (unlabelled)
    raise(
      notes,
      commonFinding(
        'data.missing-label',
        `${counted(unlabelled, 'row')} with no value in the label "${label}" left out.`,
        { columns: [label] },
      ),
    );
}

/** `blanks`, `least` and `greatest` are of the labelled rows. */
export function checkWeights(
  { weight, weightsAreCounts }: SupervisedColumns,
  { blanks, least, greatest }: Record<'blanks' | 'least' | 'greatest', number>,
): void {
  const refuse = (fault: string, hint: string): never => {
    const path = weightsAreCounts ? ['weight'] : ['model', 'weightCol'];
    throw new AssayError('INVALID_DATA', `The weight "${weight?.name}" ${fault}.`, { path, hint });
  };
  if (blanks > 0) refuse(`is blank in ${counted(blanks, 'row')}`, 'Fill or filter them in prep.');
  if (least < 0) refuse(`is negative in some rows, down to ${least}`, 'Correct or filter them in prep.');
  if (greatest === 0) refuse('is 0 in every row', 'Some rows must weigh more than 0.');
  if (!Number.isFinite(greatest)) refuse('is infinite in some rows', 'Correct or filter them in prep.');
}

/** The column of a group or time split, in the form that a training set holds it. */
export function groupsOrTimes(
  run: RunContext,
  splitBy: Column | undefined,
  heldOutValues?: HeldOutValues,
): Pick<TrainingSet, 'groups' | 'times'> {
  if (!splitBy || (heldOutValues && !areGroups(heldOutValues))) return {};
  const inOrder = splitOf(run.experiment).type === 'time' && splitBy.kind !== 'text';
  return inOrder ? { times: splitBy.values } : { groups: asText(splitBy).codes };
}
