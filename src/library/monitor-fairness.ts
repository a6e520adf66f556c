// The part of a monitoring that compares approval rates between protected groups. It needs no labels.
import { type Context, raise } from '../core/context.js';
import { type Column, rowsWhere } from '../core/table/table.js';
import { impactFindings, setBySmallGroup, unmeasured } from '../diagnostics/fairness/impact-findings.js';
import { fairnessSection } from '../diagnostics/fairness/section.js';
import { disparitiesOf } from '../metrics/fairness/disparity.js';
import { approvalTotals, leastRatio } from '../metrics/fairness/impact.js';
import { type Scored, takeScored } from '../metrics/metrics.js';
import type { OpenLabelledModel } from '../model/file/open.js';
import { inTurns } from '../numeric/steps.js';
import type { RunSection } from '../runs/store/run-section.js';
import type { Watched } from './monitor-outcomes.js';
import { numbersIn, rolesOf, unitsIn } from './new-rows.js';
import { groupsOfNewRows } from './protected-rows.js';

export interface WatchedFairness {
  /** Over all the periods. */
  impactRatio: number | null;
  section?: RunSection;
}

/** A row that has no label may well have no weight yet, so that is no error. */
function weightsIn(column: Column, context: Context): Float64Array {
  const given = numbersIn(column);
  const weights = given.map((weight) => (weight >= 0 && Number.isFinite(weight) ? weight : 0));
  const what = 'with no usable weight left out of the impact ratio';
  const count = rowsWhere(given.length, (row) => given[row] !== weights[row]).length;
  context.count({ step: 'fairness', what: `rows ${what}`, one: `row ${what}`, column: column.name, count });
  return weights;
}

const ratioOf = (scored: Scored): number | null => leastRatio(approvalTotals(scored) ?? [])?.value ?? null;

/** Also fills in each period's ratio. Undefined for a model that has no protected column. */
export async function watchFairness(
  model: OpenLabelledModel,
  { run, table, over, periods, labels }: Watched,
  context: Context,
): Promise<WatchedFairness | undefined> {
  const grouped = groupsOfNewRows(model, table, context);
  if (!grouped) return undefined;
  const roles = rolesOf(run);
  const [weight, group] = [roles.weight, roles.group].map((name) => table.columns.get(name ?? ''));
  const scored: Scored = {
    ...table.scores,
    truth: labels ? model.traits.label.truthOf(labels).truth : new Float64Array(table.rowCount).fill(Number.NaN),
    weights: weight && weightsIn(weight, context),
    groups: group && unitsIn(group),
    protected: grouped,
  };
  const parts = over.members.map((rows) => takeScored(scored, rows));
  const all = takeScored(scored, Int32Array.from(over.members.flatMap((rows) => [...rows])));
  const totals = approvalTotals(all) ?? [];
  // Prediction does not need these columns, so a log often lacks them.
  const lacking = unmeasured(totals).map((finding) =>
    table.columns.has(finding.columns?.[0] ?? '') ? finding : { ...finding, severity: 'info' as const },
  );
  const disparities = await inTurns(disparitiesOf(all), context.signal);
  const findings = impactFindings(disparities);
  raise(context, ...lacking, ...findings, ...setBySmallGroup(totals));
  if (disparities.length === 0) return { impactRatio: null };

  const isClear = ({ code }: { code: string }): boolean => code === 'fairness.adverse-impact';
  let isTold = findings.some(isClear);
  // A bad period can hide among the good ones, so the latest is told if the whole holds.
  for (const [place, part] of [...parts.entries()].reverse()) {
    periods[place].impactRatio = ratioOf(part);
    if (isTold) continue;
    const own = impactFindings(await inTurns(disparitiesOf(part, parts.length), context.signal)).filter(isClear);
    raise(context, ...own.map((one) => ({ ...one, message: `In ${periods[place].period}: ${one.message}` })));
    isTold = own.length > 0;
  }
  const section = fairnessSection({
    disparities,
    totals,
    flagged: model.traits.info.classes?.[1] ?? '',
    remarks: [
      'Approval rates are of the rows of all periods. Bad rates and error rates are of those that have a label.',
      ...(roles.weight && !weight ? [`The rows lack the weight "${roles.weight}", so each counts once.`] : []),
    ],
  });
  return { impactRatio: ratioOf(all), section };
}
