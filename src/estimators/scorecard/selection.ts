// Stepwise selection: a column enters by the score test, and leaves when later columns make it needless.
import { type Context, SILENT, withNotes } from '../../core/context.js';
import type { TrainingSet } from '../../core/stage/training-set.js';
import { twoSidedP } from '../../numeric/distributions.js';
import { type Steps, stepsOf } from '../../numeric/steps.js';
import { weightShares } from '../linear/design.js';
import { classShares } from '../linear/labels.js';
import { logisticRegression } from '../linear/logistic-regression.js';
import type { LinearState } from '../linear/state.js';
import { crossProducts, devianceOf, scoreTests, withColumns } from './in-memory.js';
import type { SelectionStep } from './state.js';
import { inverseDiagonal } from './statistics.js';

const LEVEL = 0.05;

export const pValueOf = (z: number): number => twoSidedP(z, Number.POSITIVE_INFINITY);

export interface ColumnSelection {
  /** The chosen features, by position. */
  used: number[];
  steps: SelectionStep[];
}

interface Search {
  data: TrainingSet;
  /** False under `wrongSign: keep`. */
  checksSigns: boolean;
  fit(used: readonly number[]): Steps<LinearState>;
}

/** A correct coefficient is negative, so the lower this is, the stronger the column. */
const weakness = (z: number, { checksSigns }: Search): number => (checksSigns ? z : -Math.abs(z));

function faultOf(z: number, search: Search): SelectionStep['reason'] {
  if (weakness(z, search) > 0) return 'wrong sign';
  return pValueOf(z) < LEVEL ? undefined : 'not significant';
}

/** The weakest column by Wald's test, if the likelihood-ratio test agrees. Wald's alone fails near separation. */
function* needless(
  used: readonly number[],
  model: LinearState,
  search: Search,
): Steps<{ feature: number; z: number; without: LinearState } | undefined> {
  const rows = withColumns(search.data, used);
  const variances = inverseDiagonal((yield* crossProducts(rows, model)).information);
  const suspects = used
    .map((feature, at) => ({
      feature,
      z: model.coefficients[0][at] / Math.sqrt(variances[at + 1] ?? Number.POSITIVE_INFINITY),
    }))
    .filter(({ z }) => faultOf(z, search))
    .sort((a, b) => weakness(b.z, search) - weakness(a.z, search));
  for (const { feature, z: wald } of suspects) {
    const others = used.filter((other) => other !== feature);
    const without = yield* search.fit(others);
    const loss = devianceOf(withColumns(search.data, others), without) - devianceOf(rows, model);
    const z = (wald > 0 ? 1 : -1) * Math.sqrt(Math.max(loss, 0));
    if (faultOf(z, search)) return { feature, z, without };
  }
  return undefined;
}

/** The fits have no penalty, because the tests hold only without one. A column that was removed does not return. */
export function* selectColumns(
  data: TrainingSet,
  maxColumns: number,
  checksSigns: boolean,
  context: Context,
): Steps<ColumnSelection> {
  const { columns } = data.features;
  const [settings, quiet] = [logisticRegression.options.parse({}), withNotes(context, SILENT)];
  const fit = (used: readonly number[]): Steps<LinearState> =>
    stepsOf(logisticRegression.fit, [withColumns(data, used), settings, quiet]) as Steps<LinearState>;
  const search = { data, checksSigns, fit };
  const steps: SelectionStep[] = [];
  const record = (
    action: SelectionStep['action'],
    feature: number,
    z: number,
    reason?: SelectionStep['reason'],
  ): void => {
    steps.push({ action, column: columns[feature].name, chiSquared: z * z, ...(reason && { reason }) });
  };
  const [goods, bads] = classShares(data.target, weightShares(data));
  let model: LinearState = { coefficients: [[]], intercepts: [Math.log(bads / goods)] };
  let [used, open]: number[][] = [[], [...columns.keys()]];
  for (;;) {
    const tests = yield* scoreTests(
      withColumns(data, used),
      model,
      open.map((at) => columns[at].values),
    );
    const ranked = open
      .map((feature, at) => ({ feature, z: tests[at] }))
      .sort((a, b) => weakness(a.z, search) - weakness(b.z, search));
    const [next] = ranked;
    // A card needs a column, so the first one enters whatever its test says.
    if (!next || used.length === maxColumns || (used.length > 0 && faultOf(next.z, search))) {
      for (const { feature, z } of ranked) record('left out', feature, z, faultOf(z, search) ?? 'maxColumns reached');
      return { used: used.sort((a, b) => a - b), steps };
    }
    record('added', next.feature, next.z, faultOf(next.z, search));
    [used, open] = [[...used, next.feature], open.filter((feature) => feature !== next.feature)];
    model = yield* fit(used);
    while (used.length > 1) {
      const weakest = yield* needless(used, model, search);
      if (!weakest) break;
      record('removed', weakest.feature, weakest.z, faultOf(weakest.z, search));
      [used, model] = [used.filter((feature) => feature !== weakest.feature), weakest.without];
    }
  }
}
