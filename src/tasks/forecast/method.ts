import { commonFinding } from '../../core/common-findings.js';
import { AssayError } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import type { Estimator } from '../../core/stage/estimator.js';
import type { FeatureStage } from '../../core/stage/feature.js';
import type { Stage, Step } from '../../core/stage/stage.js';
import type { Experiment } from '../../experiment/engine.js';
import { planFeatures } from '../../experiment/pipeline.js';
import { columnNamesOf } from '../../forecasting/features/design-matrix.js';
import { forecastFinding } from '../../forecasting/findings.js';
import type { Forecaster, ForecastFeature } from '../../forecasting/stage.js';
import { isDaily, type TimeAxis } from '../../forecasting/time/axis.js';

export interface RegressorPlan {
  regressor: Step<Estimator>;
  dayFeatures: Step<ForecastFeature>[];
  /** Ordinary feature stages, which work on the columns that the others make. */
  columnStages: Step<FeatureStage>[];
}

export type MethodPlan = ({ forecaster: Step<Forecaster> } | RegressorPlan) & { findings: RaisedFinding[] };

const ofKind = <Kind extends Stage['kind']>(
  steps: readonly Step[],
  kind: Kind,
): Step<Extract<Stage, { kind: Kind }>>[] =>
  steps.filter((step): step is Step<Extract<Stage, { kind: Kind }>> => step.stage.kind === kind);

export const noEffect = (key: string, message: string, columns: readonly string[] = []): RaisedFinding =>
  commonFinding('option.no-effect', message, { subject: key, columns });

function planForecaster(forecaster: Step<Forecaster>, features: readonly Step[], hasHolidays: boolean): MethodPlan {
  const { type, usesHolidays } = forecaster.stage;
  const findings = [];
  if (features.length)
    findings.push(
      noEffect(
        'features',
        `\`features\` has no effect on ${type}. To use them, name a regression model under \`model\`.`,
      ),
    );
  if (hasHolidays && !usesHolidays) findings.push(noEffect('holidays', `\`holidays\` has no effect on ${type}.`));
  return { forecaster, findings };
}

async function checkRegressor(
  { regressor, dayFeatures, columnStages }: RegressorPlan,
  hasHolidays: boolean,
  regressors: readonly string[],
): Promise<void> {
  const { stage, options, path } = regressor;
  if (!stage.tasks.includes('regression')) {
    throw new AssayError('INVALID_EXPERIMENT', `${stage.type} does not predict numbers, so it cannot forecast.`, {
      path,
      hint: 'Leave `model` out, or name a forecaster or a regression model.',
    });
  }
  const columnOption = ['weightCol', 'offsetCol'].find((key) => options[key] !== undefined);
  if (columnOption) {
    const message = 'A forecast reads only its time, ids, labels and regressors.';
    throw new AssayError('INVALID_EXPERIMENT', message, { path: [...path, columnOption], hint: 'Remove this option.' });
  }
  const needy = dayFeatures.find((step) => step.stage.usesHolidays);
  if (needy && !hasHolidays) {
    throw new AssayError('INVALID_EXPERIMENT', 'The experiment names no holidays.', {
      path: needy.path,
      hint: 'Add a country, such as `holidays: US`, or a list of dates.',
    });
  }
  const names = [...columnNamesOf(dayFeatures), ...regressors];
  const twice = names.find((name, position) => names.indexOf(name) < position);
  if (twice)
    throw new AssayError('INVALID_EXPERIMENT', `The feature "${twice}" is made twice.`, { path: ['features'] });
  await planFeatures(
    names.map((name) => ({ name, type: 'number' })),
    columnStages,
  );
}

export async function planMethod(
  { model, features = [], registry }: Experiment,
  hasHolidays: boolean,
  regressors: readonly string[],
): Promise<MethodPlan> {
  const chosen = model ? [model] : [];
  const [forecaster] = ofKind(chosen, 'forecaster');
  if (forecaster) return planForecaster(forecaster, features, hasHolidays);
  const [regressor] = ofKind(chosen, 'estimator');
  const listed = ofKind(features, 'forecast-feature');
  const dayFeatures = listed.length ? listed : [registry.step('forecast-feature', { type: 'day-index' }, [])];
  const plan = { regressor, dayFeatures, columnStages: ofKind(features, 'feature') };
  await checkRegressor(plan, hasHolidays, regressors);
  const findings = [];
  if (
    regressor.stage.extrapolates === false &&
    regressors.length === 0 &&
    dayFeatures.every(({ stage }) => stage.isTrend)
  ) {
    findings.push(
      forecastFinding(
        'forecast.cannot-extrapolate',
        `${regressor.stage.type} cannot extrapolate, and its only feature is a trend: every future step gets the same ` +
          'value. Add features such as weekday and lags, or leave `model` out.',
      ),
    );
  }
  if (hasHolidays && !dayFeatures.some(({ stage }) => stage.usesHolidays)) {
    findings.push(
      noEffect('holidays', `\`holidays\` has no effect on ${regressor.stage.type} unless \`features\` lists holidays.`),
    );
  }
  return { ...plan, findings };
}

export const takesRegressors = (method: MethodPlan): boolean =>
  'regressor' in method || method.forecaster.stage.accepts?.regressors === true;

export const takesOnlyDays = (method: MethodPlan): boolean =>
  'forecaster' in method && !method.forecaster.stage.accepts?.frequencies;

export function checkFrequency(method: MethodPlan, { grid, noun }: TimeAxis): void {
  if ('regressor' in method) return;
  const { stage, path } = method.forecaster;
  const units = stage.accepts?.frequencies;
  if (units ? units.includes(grid.unit) : isDaily(grid)) return;
  const takes = (units ?? ['day']).map((unit) => `${unit}s`).join(', ');
  throw new AssayError(
    'INVALID_EXPERIMENT',
    `${stage.type} forecasts ${takes}, and these rows are one ${noun} apart.`,
    {
      path,
      hint: 'Leave `model` out, or choose ets, theta, mstl, intermittent or seasonal-naive.',
    },
  );
}
