import { AssayError, type KeyPath } from '../../core/errors.js';
import type { Estimator } from '../../core/stage/estimator.js';
import type { FeatureStage } from '../../core/stage/feature.js';
import type { Step } from '../../core/stage/stage.js';
import { type ColumnSchema, findColumn, isNumeric, isTime, matchColumn } from '../../core/table/columns.js';
import { DAY_MS } from '../../core/table/time.js';
import { customMetricsOf } from '../../experiment/check-metric.js';
import type { Experiment, RunContext } from '../../experiment/engine.js';
import type { SupervisedColumns } from '../../experiment/labelled.js';
import { checkLimits } from '../../experiment/monotone.js';
import { labelWindow, type PeriodRule } from '../../experiment/periods.js';
import { planFeatures, refuseWeights } from '../../experiment/pipeline.js';
import { featureColumns, idColumns, labelColumn } from '../../experiment/roles.js';
import { type Split, trainConditionOf } from '../../experiment/split.js';
import { defaultSteps } from '../../features/completion.js';
import { mapMoney, moneyNamesOf } from '../../metrics/policy.js';
import { parseMoment } from '../../prep/moment.js';
import { eachAlone } from './members.js';
import { checkMoneyRoles, labelAsMoney, pathOfMoney } from './money.js';
import { protectedColumnsOf, protectedIsNoFeature } from './protected.js';
import { trainConditionSql } from './train-condition.js';

export type RowSplit = Exclude<Split, { type: 'backtest' }>;

/** These casts are safe, because resolving the experiment has checked the kinds. */
export const splitOf = ({ settings }: Experiment): RowSplit =>
  (settings.split as RowSplit) ?? { type: 'holdout', test: 0.2 };
export const modelOf = ({ model }: Experiment): Step<Estimator> => model as Step<Estimator>;
/** A combiner takes the place of an estimator, but declares only `tasks`, `usesWeights` and `keepsLabelSign`. */
export const isCombined = ({ model }: Experiment): boolean => model?.stage.kind === 'combiner';
export const featuresOf = (experiment: Experiment): Step<FeatureStage>[] =>
  (experiment.features as Step<FeatureStage>[] | undefined)?.map((step) =>
    // Under `auto` the model is set to none, so that its members share one fit of the stage.
    step.stage.fitsModel && !('model' in step)
      ? { ...step, model: isCombined(experiment) ? undefined : modelOf(experiment) }
      : step,
  ) ?? defaultSteps(modelOf(experiment).stage);

/** The column that an option of the model names, or of the first member of a blend that has the option. */
function columnOfModel(run: RunContext, option: string): { column?: ColumnSchema; path: KeyPath } {
  const model = modelOf(run.experiment);
  const { options, path } = model.members?.find((member) => member.options[option] !== undefined) ?? model;
  return { column: numbersNamed(run, options[option], [...path, option]), path: [...path, option] };
}

function numbersNamed({ relation }: RunContext, name: unknown, path: KeyPath): ColumnSchema | undefined {
  if (typeof name !== 'string') return undefined;
  const column = findColumn(relation.columns, name, path);
  if (isNumeric(column.type)) return column;
  throw new AssayError('INVALID_DATA', `Column "${name}" holds ${column.type} values, not numbers.`, {
    path,
    hint: 'Declare the column under "types" to find the value at fault.',
  });
}

function weightOf(run: RunContext): Pick<SupervisedColumns, 'weight' | 'weightsAreCounts'> {
  const role = numbersNamed(run, run.experiment.settings.weight, ['weight']);
  const { column: option, path } = columnOfModel(run, 'weightCol');
  if (!role || !option || role === option) return { weight: role ?? option, weightsAreCounts: role !== undefined };
  throw new AssayError('INVALID_EXPERIMENT', `The rows already have the weight "${role.name}".`, {
    path,
    hint: 'Remove weightCol. To use both columns, multiply them in prep.',
  });
}

function evaluatedColumns(run: RunContext): ColumnSchema[] {
  const { by = [], baseline } = run.experiment.settings.evaluate ?? {};
  const segments = by.map((name, at) => findColumn(run.relation.columns, name, ['evaluate', 'by', at]));
  const incumbent = numbersNamed(run, baseline, ['evaluate', 'baseline']);
  return incumbent ? [...segments, incumbent] : segments;
}

const moneyColumnsOf = (run: RunContext): SupervisedColumns['money'] =>
  mapMoney(moneyNamesOf(run.experiment.settings), (name, part) => {
    const column = numbersNamed(run, name, pathOfMoney(part));
    if (column === labelColumn(run)) throw labelAsMoney(column, part);
    return column;
  });

function metricColumnsOf(run: RunContext): SupervisedColumns['metricColumns'] {
  const found = customMetricsOf(run.experiment).flatMap(({ name: metric, columns }) =>
    columns.map((name) => {
      try {
        return [name, numbersNamed(run, name, [metric === run.experiment.settings.metric ? 'metric' : 'plugins'])];
      } catch (error) {
        if (error instanceof AssayError)
          error.message = `The metric "${metric}" reads the column "${name}". ${error.message}`;
        throw error;
      }
    }),
  );
  return found.length ? Object.fromEntries(found) : undefined;
}

/** Any column of the data may have a wording, because some runs of a grid may ignore it. */
function reasonsOf({ experiment: { settings }, relation }: RunContext): SupervisedColumns['reasons'] {
  const worded = Object.entries(settings.reasons ?? {}).map(([name, text]) => [
    findColumn(relation.columns, name, ['reasons', name]).name,
    text,
  ]);
  return worded.length ? Object.fromEntries(worded) : undefined;
}

/** Undefined for a split that has neither `from` nor `gap`, written or implied. */
function periodRuleOf(split: RowSplit, by?: ColumnSchema, window?: number): PeriodRule | undefined {
  if (split.type !== 'time' || !by || (split.from ?? split.gap ?? window) === undefined) return undefined;
  const { from } = split;
  const gap = Math.round((split.gap ?? window ?? 0) * DAY_MS);
  const isCalendar = !isNumeric(by.type) || gap > 0 || typeof from === 'string';
  if (from === undefined || !isCalendar) return { from: from as number | undefined, gap, isCalendar };
  const moment = parseMoment(from);
  if (moment) return { from: Date.parse(`${moment.day}T${moment.clock ?? '00:00:00'}Z`), gap, isCalendar };
  throw new AssayError('INVALID_EXPERIMENT', `"${from}" is not a day.`, {
    path: ['split', 'from'],
    hint: 'Write it as 2011-09-10, or as 2011-09-10 08:00.',
  });
}

export function supervisedColumns(run: RunContext): SupervisedColumns {
  const split = splitOf(run.experiment);
  const label = labelColumn(run);
  if (run.experiment.settings.task === 'regression' ? !isNumeric(label.type) : isTime(label.type)) {
    throw new AssayError(
      'INVALID_DATA',
      `The label "${label.name}" holds ${label.type} values, which a ${run.experiment.settings.task} cannot predict.`,
      {
        path: ['label'],
        hint: `Change the task, or give the column a type, as in "types: { ${label.name}: ${isTime(label.type) ? 'text' : 'number'} }". Assay then names any value that does not fit.`,
      },
    );
  }
  const { weight, weightsAreCounts } = weightOf(run);
  const offset = columnOfModel(run, 'offsetCol').column;
  const splitBy = 'column' in split ? findColumn(run.relation.columns, split.column, ['split', 'column']) : undefined;
  if (split.type === 'column' && splitBy === label) {
    throw new AssayError(
      'INVALID_EXPERIMENT',
      'The column of the split is the label, so no model would train on the labels that it is tested on.',
      {
        path: ['split', 'column'],
        hint: 'Name a column that says which part each row is in.',
      },
    );
  }
  const otherLabels = run.relation.columns.filter(({ name }) =>
    Object.hasOwn(run.roles?.snapshots?.labels ?? {}, name),
  );
  const [id, money] = [idColumns(run), moneyColumnsOf(run)];
  checkMoneyRoles({ money, id, weight, weightsAreCounts });
  const guarded = protectedColumnsOf(run, { label, id, offset, money });
  const reserved = [...otherLabels, weight, offset, splitBy, ...(guarded ?? []).map(({ column }) => column)].filter(
    (column) => column !== undefined,
  );
  return {
    label,
    id,
    features: featureColumns(run, reserved),
    weight,
    weightsAreCounts,
    offset,
    splitBy,
    evaluated: evaluatedColumns(run),
    money,
    protected: guarded,
    metricColumns: metricColumnsOf(run),
    reasons: reasonsOf(run),
    periods: periodRuleOf(split, splitBy, labelWindow(run, label)),
  };
}

/** Checks the experiment against column names and types alone. */
export async function checkColumns(run: RunContext): Promise<SupervisedColumns> {
  const columns = supervisedColumns(run);
  const condition = trainConditionOf(run.experiment.settings);
  if (condition !== undefined) await trainConditionSql(run, condition);
  try {
    for (const experiment of eachAlone(run.experiment)) {
      const planned = await planFeatures(columns.features, featuresOf(experiment), isCombined(experiment));
      checkLimits(modelOf(experiment), columns.features, planned);
      if (columns.weight) refuseWeights(modelOf(experiment));
    }
  } catch (error) {
    const missing =
      error instanceof AssayError && error.code === 'MISSING_COLUMN' && error.message.match(/"(.*)"/s)?.[1];
    const named = missing && matchColumn(run.relation.columns, missing);
    if (named && columns.protected?.some(({ column }) => column === named))
      throw protectedIsNoFeature(named.name, error.path);
    if (named) {
      error.hint =
        'The data has this column, but it is not a feature here. It is the label, an id, the weight or the column of the split; or it is ignored, or an earlier stage dropped it.';
    }
    throw error;
  }
  return columns;
}
