import type { Context } from '../../../core/context.js';
import { AssayError, atKey, counted } from '../../../core/errors.js';
import type { Estimator } from '../../../core/stage/estimator.js';
import type { Step } from '../../../core/stage/stage.js';
import { type Frame, featuresOf } from '../features/frame.js';
import { bisectingKMeans, kmeans } from './clusters.js';
import type { Labelling, RemoteEstimator, RemoteFit } from './estimator.js';
import { glm, isotonic, linearRegression, linearSvm, logisticRegression } from './linear.js';
import { scorecard } from './scorecard.js';
import { decisionTree, gbt, randomForest } from './trees.js';

export type { Labelling };

export const REMOTE_ESTIMATORS: ReadonlyMap<string, RemoteEstimator> = new Map(
  Object.entries({
    'linear-regression': linearRegression,
    'logistic-regression': logisticRegression,
    'linear-svm': linearSvm,
    glm,
    isotonic,
    scorecard,
    'decision-tree': decisionTree,
    'random-forest': randomForest,
    gbt,
    kmeans,
    'bisecting-kmeans': bisectingKMeans,
  }),
);

export const remoteOptionsOf = (model: string): readonly string[] | undefined => REMOTE_ESTIMATORS.get(model)?.options;

export function checkClasses({ stage, path }: Step<Estimator>, classes: readonly string[] = []): void {
  if (classes.length <= 2 || !REMOTE_ESTIMATORS.get(stage.type)?.twoClasses) return;
  throw new AssayError(
    'UNSUPPORTED',
    `On Spark, ${stage.type} takes two classes, and the label has ${counted(classes.length, 'class', 'classes')}.`,
    {
      path,
      hint: 'Use random-forest or logistic-regression, or run without --spark.',
    },
  );
}

/** Has MLlib fit one of our estimators to the named columns of a frame. */
export async function fitEstimator(
  { frame, ...labelling }: Labelling & { frame: Frame },
  names: readonly string[],
  model: Step<Estimator>,
  context: Context,
): Promise<RemoteFit> {
  const { session, carried } = frame;
  // MLlib would count a row of weight 0 toward a leaf's size.
  const table =
    labelling.weightsAreCounts && carried.includes('weight')
      ? await session.view(`SELECT * FROM ${frame.table} WHERE weight > 0`)
      : frame.table;
  const features = featuresOf(frame, names).map(({ name, sql, categories }) => ({
    name,
    sql,
    categories: categories?.length,
  }));
  const data = {
    ...labelling,
    session,
    table,
    features,
    weighted: carried.includes('weight'),
    offset: carried.includes('shift') && model.options.offsetCol !== undefined,
  };
  return atKey(model.path, () =>
    (REMOTE_ESTIMATORS.get(model.stage.type) as RemoteEstimator).fit(data, model, context),
  );
}
