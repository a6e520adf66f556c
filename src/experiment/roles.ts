import { AssayError, suggest } from '../core/errors.js';
import { type ColumnSchema, findColumn } from '../core/table/columns.js';
import type { RunContext } from './engine.js';

const OUTPUT_NAMES = ['prediction', 'probability', 'score', 'tag_id', 'tag'];

export function idColumns({ experiment, relation, roles }: RunContext): ColumnSchema[] {
  const names = experiment.settings.id ?? roles?.id ?? [];
  const columns = [...new Set(names.map((name, index) => findColumn(relation.columns, name, ['id', index])))];
  const { grades, evaluate } = experiment.settings;
  const outputs = [
    ...OUTPUT_NAMES,
    'pointsScale' in (experiment.model?.stage ?? {}) && 'points',
    grades && 'grade',
    evaluate?.amount && 'expected_loss',
  ];
  const clash = columns.find(({ name }) => outputs.includes(name));
  if (!clash) return columns;
  throw new AssayError('INVALID_EXPERIMENT', `The id column "${clash.name}" has the name of an output column.`, {
    path: ['id'],
    hint: 'Rename it in prep.',
  });
}

export function labelColumn({ experiment, relation }: RunContext): ColumnSchema {
  const { label, task } = experiment.settings;
  if (label.length === 1) return findColumn(relation.columns, label[0], ['label']);
  throw new AssayError('INVALID_EXPERIMENT', `A ${task} needs exactly one label.`, {
    path: ['label'],
    hint: suggest(
      '',
      relation.columns.map(({ name }) => name),
    ),
  });
}

/** The columns that may become features: not the id, the label, an ignored column or one of `reserved`. */
export function featureColumns(run: RunContext, reserved: readonly ColumnSchema[] = []): ColumnSchema[] {
  const { columns } = run.relation;
  const { label, ignore } = run.experiment.settings;
  const taken = new Set([
    ...idColumns(run),
    ...label.map((name) => findColumn(columns, name, ['label'])),
    ...ignore.map((name, index) => findColumn(columns, name, ['ignore', index])),
    ...reserved,
  ]);
  return columns.filter((column) => !taken.has(column));
}
