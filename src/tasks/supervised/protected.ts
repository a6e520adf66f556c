// The protected columns of a run. No decision may depend on one.
import { AssayError, type KeyPath, listOf } from '../../core/errors.js';
import { type ColumnSchema, findColumn, isNumeric, isTime } from '../../core/table/columns.js';
import type { Column } from '../../core/table/table.js';
import type { RunContext } from '../../experiment/engine.js';
import type { SupervisedColumns } from '../../experiment/labelled.js';
import { type Grouping, type GroupOptions, groupingOf } from '../../metrics/fairness/groups.js';
import { COST_KINDS } from '../../metrics/policy.js';
import { tally } from '../../numeric/stats.js';

type Protected = NonNullable<SupervisedColumns['protected']>[number];
type Roles = Pick<SupervisedColumns, 'label' | 'id' | 'offset' | 'money'>;

const refusal = (message: string, path: KeyPath, hint: string): AssayError =>
  new AssayError('INVALID_EXPERIMENT', message, { path: ['protected', ...path], hint });

function roleOf(column: ColumnSchema, { label, id, offset, money = {} }: Roles): string | undefined {
  if (column === label) return 'the label';
  if (id.includes(column)) return 'in the id';
  if (column === offset) return "the model's offset";
  if (COST_KINDS.some((kind) => money[kind] === column)) return 'a cost under `threshold`';
  return column === money.amount ? '`evaluate.amount`' : undefined;
}

function checkColumn(key: string, column: ColumnSchema, { edges }: GroupOptions, roles: Roles): void {
  const { name, type } = column;
  const role = roleOf(column, roles);
  if (role) {
    const hint = 'A model and its predictions must do without a protected column. Use another column there.';
    throw refusal(`The protected column "${name}" is also ${role}.`, [key], hint);
  }
  if (isTime(type)) {
    const hint = 'Derive an age from it in prep, and protect that. Add the date to ignore.';
    throw refusal(`The protected column "${name}" holds ${type} values, which have no groups.`, [key], hint);
  }
  if (edges && !isNumeric(type)) {
    const hint = `Remove edges, or declare "types: { ${name}: number }" to find the value at fault.`;
    throw refusal(`edges needs numbers, and "${name}" holds ${type} values.`, [key, 'edges'], hint);
  }
}

export function protectedColumnsOf({ experiment, relation }: RunContext, roles: Roles): Protected[] | undefined {
  const seen = new Set<ColumnSchema>();
  const found = Object.entries(experiment.settings.protected ?? {}).map(([key, options]) => {
    const column = findColumn(relation.columns, key, ['protected', key]);
    if (seen.has(column)) throw refusal(`The column "${column.name}" is listed twice.`, [key], 'Remove one of them.');
    seen.add(column);
    checkColumn(key, column, options, roles);
    return { key, column, options };
  });
  return found.length > 0 ? found : undefined;
}

/** The groups for all folds, from the labelled rows. It refuses a reference that none of them is in. */
export function checkedGrouping(values: Column, { key, column: { name }, options }: Protected): Grouping {
  const grouping = groupingOf(values, { name, ...options });
  const { groups, reference } = grouping;
  if (reference === undefined) return grouping;
  const sizes = tally(grouping.apply(values).codes, groups.length);
  if (sizes[reference] > 0) return grouping;
  const known = groups.filter((_, at) => sizes[at] > 0).map((group) => `"${group}"`);
  throw refusal(
    `No row of "${name}" is in the group "${options.reference}".`,
    [key, 'reference'],
    `Its groups are ${listOf(known, 20)}.`,
  );
}

/** For a stage or an option of the model that names a protected column. */
export const protectedIsNoFeature = (name: string, path?: KeyPath): AssayError =>
  new AssayError('INVALID_EXPERIMENT', `The column "${name}" is protected, so it cannot be a feature.`, {
    path,
    hint: 'Remove it here. To let the model read it, move it from `protected` to `evaluate.by`.',
  });
