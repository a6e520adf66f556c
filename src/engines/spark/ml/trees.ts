import { type Context, raise } from '../../../core/context.js';
import { counted } from '../../../core/errors.js';
import type { Step } from '../../../core/stage/stage.js';
import { sparkLossOf } from '../../../estimators/trees/losses/choice.js';
import type { Ensemble } from '../../../estimators/trees/state.js';
import { double } from '../../../export/sql/expressions.js';
import { engineFinding } from '../../findings.js';
import { expression } from '../session.js';
import { fitRemotely, pick, type RemoteEstimator, type RemoteFit, type RemoteTraining, seedOf } from './estimator.js';
import { BLANK_NUMBER, classShares, importEnsemble, type SavedNode } from './import-trees.js';
import { type Params, type Slot, vectorOf } from './mllib.js';

/** MLlib wants a bin for each category, in every feature's histogram. */
const MAX_CATEGORIES = 1000;
/** MLlib cannot choose these from the data, as a local run does. */
const BOOSTING_DEFAULTS = { maxIter: 50, maxDepth: 4, minInstancesPerNode: 20 };

const EVERY_TREE = ['maxDepth', 'minInstancesPerNode', 'minInfoGain'];
const TREE = [...EVERY_TREE, 'impurity', 'minWeightFractionPerNode'];
const FOREST = [...TREE, 'numTrees', 'subsamplingRate', 'bootstrap'];
const BOOSTING = [...EVERY_TREE, 'maxIter', 'stepSize', 'subsamplingRate', 'lossType'];

async function slotsOf({ session, table, features }: RemoteTraining, context: Context): Promise<Slot[]> {
  const [rowCount] = await session.totals(table, features.some(({ categories }) => categories) ? ['count(*)'] : []);
  return features.map(({ name, sql, categories }) => {
    // Two more codes: one for values not seen in training, and one for blanks.
    if (categories !== undefined && categories + 2 <= Math.min(MAX_CATEGORIES + 2, rowCount)) {
      return { sql: `coalesce(${sql}, ${double(categories + 1)})`, categories: categories + 2 };
    }
    if (categories !== undefined) {
      const message =
        `"${name}" has ${counted(categories, 'category', 'categories')}, which is too many for Spark's trees. ` +
        'They split its category numbers as if those were amounts. Group its values in prep, or add it to `ignore`.';
      raise(context, engineFinding('spark.many-categories', message, { columns: [name] }));
    }
    return { sql: `coalesce(${sql}, ${double(BLANK_NUMBER)})` };
  });
}

interface Kind {
  name: 'DecisionTree' | 'RandomForest' | 'GBT';
  combine: Ensemble['combine'];
  leafOf(node: SavedNode, tree: number): number[];
}

/**
 * MLlib's minimum leaf size counts rows. If weights are counts, a given size is converted to a share of the total
 * weight.
 */
async function leafLimitOf(data: RemoteTraining, { given }: Step): Promise<Params> {
  const minLeafSize = Number(given.minInstancesPerNode ?? 1);
  if (!data.weighted || !data.weightsAreCounts || minLeafSize === 1) return {};
  const [rows, weight] = await data.session.totals(data.table, ['count(*)', 'sum(weight)']);
  // Half a row less, so that rounding cannot refuse a leaf of exactly that size.
  const share = (minLeafSize - 0.5) / Math.max(rows, weight);
  if (share >= 0.5) return { maxDepth: 0 };
  return {
    minInstancesPerNode: 1,
    minWeightFractionPerNode: Math.max(share, Number(given.minWeightFractionPerNode ?? 0)),
  };
}

async function fitTrees(
  data: RemoteTraining,
  step: Step,
  { name, combine, leafOf }: Kind,
  params: Params,
  context: Context,
): Promise<RemoteFit> {
  const slots = await slotsOf(data, context);
  const maxBins = Math.max(Number(params.maxBins), ...slots.map(({ categories }) => categories ?? 0));
  const estimator = data.classes ? `classification.${name}Classifier` : `regression.${name}Regressor`;
  const leafLimit = await leafLimitOf(data, step);
  const model = await fitRemotely(
    data,
    slots,
    estimator,
    { ...params, ...leafLimit, maxBins, seed: seedOf(context) },
    context,
  );
  const columns = name === 'DecisionTree' ? ['0 AS tree', 'struct(*) AS node'] : ['treeID AS tree', 'nodeData AS node'];
  const saved = await model.savedRows<{ tree: number; node: SavedNode }>('data', columns.map(expression));
  const importances = vectorOf(await model.fetch('featureImportances'));
  return { model, slots, state: importEnsemble(saved, leafOf, { combine, importances }) };
}

const averaged = (name: Kind['name'], { classes }: RemoteTraining): Kind => ({
  name,
  combine: 'mean',
  leafOf: classes ? classShares : (node) => [node.prediction],
});

const subset = ({ featureSubsetStrategy }: Record<string, unknown>): Params => ({
  featureSubsetStrategy: String(featureSubsetStrategy),
});

export const decisionTree: RemoteEstimator = {
  options: [...TREE, 'maxBins', 'weightCol'],
  scoresNatively: true,
  fit: (data, step, context) =>
    fitTrees(data, step, averaged('DecisionTree', data), pick(step.options, [...TREE, 'maxBins']), context),
};

export const randomForest: RemoteEstimator = {
  options: [...FOREST, 'maxBins', 'featureSubsetStrategy', 'weightCol'],
  scoresNatively: true,
  fit: (data, step, context) =>
    fitTrees(
      data,
      step,
      averaged('RandomForest', data),
      { ...pick(step.options, [...FOREST, 'maxBins']), ...subset(step.options) },
      context,
    ),
};

export const gbt: RemoteEstimator = {
  options: [...BOOSTING, 'maxBins', 'featureSubsetStrategy', 'weightCol', 'earlyStopping'],
  twoClasses: true,
  scoresNatively: true,
  refusal({ earlyStopping, lossType }) {
    if (earlyStopping === true) return ['earlyStopping', 'Spark grows all `maxIter` trees of a gbt.'];
    const isKnown = lossType === undefined || sparkLossOf(lossType) !== undefined;
    return isKnown ? undefined : ['lossType', `On Spark, gbt has no loss "${lossType}".`];
  },

  fit(data, step, context) {
    const { options } = step;
    const given = pick({ ...options, lossType: sparkLossOf(options.lossType) }, [...BOOSTING, 'maxBins']);
    const chosen = Object.entries(given).filter(([, value]) => value !== undefined);
    const params = { ...BOOSTING_DEFAULTS, ...Object.fromEntries(chosen), ...subset(options) };
    // The first tree counts in full. A classifier's sum is half the log-odds.
    const weight = (tree: number): number => (tree === 0 ? 1 : Number(options.stepSize)) * (data.classes ? 2 : 1);
    const leafOf: Kind['leafOf'] = (node, tree) => [node.prediction * weight(tree)];
    return fitTrees(data, step, { name: 'GBT', combine: data.classes ? 'logistic' : 'sum', leafOf }, params, context);
  },
};
