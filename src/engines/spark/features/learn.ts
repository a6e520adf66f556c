// Lets a feature stage learn from rows in the cluster.

import type { Context } from '../../../core/context.js';
import { AssayError } from '../../../core/errors.js';
import { reportBlanks } from '../../../core/stage/blank-rule.js';
import type { FeatureStage } from '../../../core/stage/feature.js';
import { portable } from '../../../core/stage/portable.js';
import type { Step } from '../../../core/stage/stage.js';
import { type TrainingRows, trainingColumn } from '../../../core/stage/summaries.js';
import { findColumn } from '../../../core/table/columns.js';
import { fitEstimator, type Labelling, REMOTE_ESTIMATORS } from '../ml/index.js';
import { applyOperations, columnsOf, type Frame, filterFrame } from './frame.js';
import { summarise } from './summaries.js';

export interface SparkTraining extends Labelling {
  frame: Frame;
  /** True under the experiment's `weight`, when summaries count each row by the frame's column `weight`. */
  weightsAreCounts?: boolean;
}

/** Refuses a stage that needs its rows in memory. */
export function checkFeature({ stage, path }: Step<FeatureStage>): void {
  const keepsRowsLocally = stage.keepRows && !portable(stage, 'blankRule');
  if (portable(stage, 'learn') && portable(stage, 'operations') && !keepsRowsLocally) return;
  throw new AssayError('UNSUPPORTED', `${stage.type} cannot run on Spark.`, {
    path,
    hint: stage.fitsModel
      ? 'Run without --spark, or choose the columns with select-top-k.'
      : 'Run without --spark, or write the stage with learn, operations and blankRule, in place of fit, load and keepRows.',
  });
}

export function trainingRows(data: SparkTraining, context: Context): TrainingRows {
  return {
    task: data.task,
    classes: data.classes,
    columns: data.frame.empty.columns.map(trainingColumn),
    countRows: async () => (await data.frame.session.totals(data.frame.table, ['count(*)']))[0],
    async summarise(requests, operations = []) {
      const frame = await applyOperations(data.frame, operations.length ? [{ type: '', operations }] : []);
      return summarise({ ...data, frame }, requests) as never;
    },
    async fitEstimator(stage, given, operations) {
      const { type } = stage;
      if (!REMOTE_ESTIMATORS.has(type)) throw new AssayError('UNSUPPORTED', `${type} cannot run on Spark.`);
      const frame = await applyOperations(data.frame, [{ type, operations }]);
      const names = frame.columns.map(({ name }) => name);
      const model = { stage, options: stage.options.parse(given), given, path: [] };
      const fit = await fitEstimator({ ...data, frame }, names, model, context);
      await fit.model.release();
      return fit.state as never;
    },
  };
}

/** The state that the stage learns from these rows. */
export async function learnOnSpark(data: SparkTraining, step: Step<FeatureStage>, context: Context): Promise<unknown> {
  checkFeature(step);
  return step.stage.learn?.(trainingRows(data, context), step.options, context);
}

/** The training rows that the stage's `blankRule` leaves. */
export async function applyBlankRule(
  frame: Frame,
  { stage, options }: Step<FeatureStage>,
  context: Context,
): Promise<Frame> {
  const columns = columnsOf(frame);
  const rule = stage.blankRule?.(columns, options);
  if (!rule) return frame;
  const values = rule.columns.map((name) => findColumn(columns, name).sql);
  const complete = ['true', ...values.map((sql) => `${sql} IS NOT NULL`)].join(' AND ');
  const [rows, kept, ...blanks] = await frame.session.totals(frame.table, [
    'count(*)',
    `count_if(${complete})`,
    ...values.map((sql) => `count_if(${sql} IS NULL)`),
  ]);
  reportBlanks(stage.type, rule, { rows, kept, blanks }, context);
  if (kept === rows) return frame;
  if (kept > 0) return filterFrame(frame, complete);
  throw new AssayError('TOO_FEW_ROWS', `${stage.type} left out every training row.`, {
    hint: 'Use handleInvalid: keep.',
  });
}
