// What the checks of prep share. Each runs the stages again on altered sources, and sees which features change.

import { SILENT } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { type Dialect, nameQuoter, quoteName, type Relation } from '../../core/sql.js';
import type { PrepStep } from '../../core/stage/stage.js';
import { type ColumnSchema, isNumeric } from '../../core/table/columns.js';
import type { RunContext } from '../../experiment/engine.js';
import { type PrepResult, runPrep } from '../../prep/run.js';
import { freshName } from '../../prep/stage-input.js';

export const sourcesOf = ({ experiment, tables }: RunContext): Map<string, Relation> =>
  new Map(Object.keys(experiment.settings.data).map((name) => [name, tables.get(name) as Relation]));

export const prepareAgain = (
  { session, experiment }: RunContext,
  steps: readonly PrepStep[],
  sources: ReadonlyMap<string, Relation>,
): Promise<PrepResult> => runPrep(steps, sources, { session, timezone: experiment.settings.timezone, ...SILENT });

/** The source with one column's values given by `sql`. */
export async function withValuesOf(
  { session }: RunContext,
  { name, columns }: Relation,
  altered: ColumnSchema,
  sql: string,
): Promise<Relation> {
  const quote = nameQuoter(session.dialect);
  const list = columns.map((column) => (column === altered ? `${sql} AS ${quote(column.name)}` : quote(column.name)));
  const view = await session.define(freshName(session), `SELECT ${list.join(', ')} FROM ${quote(name)}`);
  return { name: view.name, columns };
}

/** The user's prep need not work on data that it was never written for. */
export const failedOnAlteredData = (error: unknown): boolean =>
  error instanceof AssayError && ['INVALID_SQL', 'INVALID_DATA', 'AMBIGUOUS_DATA', 'TOO_FEW_ROWS'].includes(error.code);

/** Any value as a number that can be added up. */
export function asNumberSql({ name, type }: ColumnSchema, dialect: Dialect): string {
  const value = quoteName(name, dialect);
  return `CAST(${isNumeric(type) ? value : `hash(${value}) % 1009`} AS DOUBLE)`;
}
