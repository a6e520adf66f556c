// Finds the features that stand in for a protected column.
import { listOf } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import { spreadRows } from '../../core/table/table.js';
import { type Proxies, proxiesOf } from '../../metrics/fairness/proxies.js';
import { takeScored } from '../../metrics/metrics.js';
import { inTurns, pause } from '../../numeric/steps.js';
import type { ScoredRun } from '../check.js';
import { columnsUsed } from '../columns/lineage.js';
import { byFold, examinedRows, gather } from '../errors/held-out-rows.js';
import { fairnessFinding } from './findings.js';

const MAX_ROWS = 10_000;

export interface ProxySearch {
  /** A column that has no group of enough rows is left out. */
  columns: Proxies[];
  rows: number;
}

/** Among the features that the model uses in any fold. Undefined for scores from another tool, whose features are unknown. */
export async function searchProxies(subject: ScoredRun): Promise<ProxySearch | undefined> {
  const { registry, context } = subject;
  const examined = subject.tested[0].pipeline && (await examinedRows(subject));
  if (!examined) return undefined;
  const { folds } = examined;
  const used = new Set(
    folds.flatMap(({ pipeline, features }) =>
      pipeline ? columnsUsed(pipeline, features.columns, registry).map(({ name }) => name) : [],
    ),
  );
  const rows = spreadRows(examined.rows.truth.length, MAX_ROWS);
  const [picked, scored] = [byFold(folds, rows), takeScored(examined.rows, rows)];
  const inputs = [];
  for (const [at, { name }] of folds[0].features.columns.entries()) {
    await pause(context.signal);
    if (used.has(name)) inputs.push(gather(picked, ({ features }) => features.columns[at]));
  }
  const columns: Proxies[] = [];
  for (const column of scored.protected ?? []) {
    const found = await inTurns(proxiesOf(column, inputs, scored), context.signal);
    if (found) columns.push(found);
  }
  return { columns, rows: rows.length };
}

export function proxyFindings({ column, features, together }: Proxies): RaisedFinding[] {
  const strong = features.filter(({ isStrong }) => isStrong);
  const [first, ...others] = strong;
  if (!first && !together.isStrong) return [];
  const { group, auc } = first ?? together;
  const fact = `${column} = ${group} from the other rows with an AUC of ${auc.toFixed(2)}`;
  const quoted = (named: readonly { feature: string }[]): string => listOf(named.map(({ feature }) => `"${feature}"`));
  const more = others.length > 0 ? ` ${quoted(others)} ${others.length > 1 ? 'are proxies' : 'is a proxy'} too.` : '';
  const message = first
    ? `The feature "${first.feature}" is a proxy for the protected column "${column}": it tells ${fact}.${more} Add ${others.length > 0 ? 'them' : 'it'} to ignore, and compare the two runs.`
    : `Together, the features are a proxy for the protected column "${column}": they tell ${fact}. The strongest are ${quoted(features.slice(0, 3))}.`;
  const columns = (first ? strong : features.slice(0, 3)).map(({ feature }) => feature);
  return [fairnessFinding('fairness.proxy', message, { columns, subject: column })];
}
