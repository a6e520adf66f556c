// A role, such as `id` or `ignore`, keeps a column from the model by its name. Prep can hand over its values under another.
import { type ColumnSchema, matchColumn } from '../../core/table/columns.js';
import { beforeCopies, comesFrom, type TracedColumn } from '../../prep/effects/lineage.js';
import { type BuiltInFinding, builtInCheck, type FittedRun } from '../check.js';
import { lineageOf, usedBy } from './lineage.js';

interface Role {
  column?: ColumnSchema;
  is: string;
  /** True where a copy is the only way to have the column as a feature too, and so is probably meant. */
  mayBeCopied?: boolean;
}

function rolesOf({ run: { experiment, relation }, columns }: FittedRun): Role[] {
  return [
    // One part of an id, such as a shop, is a fair feature.
    ...columns.id.map((column) => ({ column, is: 'the id', mayBeCopied: columns.id.length > 1 })),
    ...experiment.settings.ignore
      .map((name) => ({ column: matchColumn(relation.columns, name), is: 'ignored' }))
      // A protected column has a finding of its own.
      .filter(({ column }) => !columns.protected?.some((one) => one.column === column)),
    { column: columns.weight, is: 'the weight', mayBeCopied: true },
    { column: columns.splitBy, is: 'the column of the split', mayBeCopied: true },
  ];
}

export const copiedRoles = builtInCheck({
  type: 'copied-roles',
  summary: 'Finds features that prep makes from a column which is kept from the model.',
  phase: 'fitted',
  findings: {
    'prep.role-copied': {
      severity: 'warning',
      meaning: 'A feature is a copy of the id or of an ignored column, so the model gets those values after all.',
      hint: 'Add the copy to `ignore` too.',
    },
    'prep.role-derived': {
      severity: 'info',
      meaning:
        'Prep makes a feature from the id, an ignored column, the weight or the column of the split. That is often meant, as with an age from a date of birth.',
      hint: 'If the model must not know that column in any form, add the feature to `ignore` too.',
    },
  },
  async run(subject) {
    const { run, body, final } = subject;
    if (run.experiment.prep.length === 0) return undefined;
    const lineage = await lineageOf(run);
    const traced = ({ name }: ColumnSchema): TracedColumn => lineage.get(name) as TracedColumn;
    const used = usedBy([final], body.columns, run).filter(({ name }) => lineage.has(name));
    const findings: BuiltInFinding<'prep.role-copied' | 'prep.role-derived'>[] = [];
    for (const { column, is, mayBeCopied } of rolesOf(subject)) {
      if (!column || !lineage.has(column.name)) continue;
      for (const feature of used.filter((one) => one !== column && comesFrom(traced(one), traced(column)))) {
        const isCopy = beforeCopies(traced(feature)) === beforeCopies(traced(column));
        const fact = `The model uses "${feature.name}", which prep ${isCopy ? 'copies' : 'makes'} from "${column.name}", and that is ${is}.`;
        const columns = [feature.name, column.name];
        findings.push(
          isCopy && !mayBeCopied
            ? { code: 'prep.role-copied', message: `${fact} Add "${feature.name}" to ignore.`, columns }
            : { code: 'prep.role-derived', message: fact, columns },
        );
      }
    }
    return { findings };
  },
});
