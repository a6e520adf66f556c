// What `auto` tries. The members were chosen for how well they complement each other on the tables of bench/auto.mjs.
// The work follows from the effort and the size of the table alone, never from the clock.
import type { StepConfig } from '../../core/stage/declaration.js';
import { mean } from '../../numeric/stats.js';
import type { Limits } from '../trees/monotone.js';
import { areRepeats } from '../trees/row-counts.js';
import type { MemberRows } from './combiner.js';
import { encodingsFor } from './encodings.js';
import type { EnsembleMember } from './trials.js';

export const EFFORTS = ['quick', 'normal', 'thorough'] as const;
export type Effort = (typeof EFFORTS)[number];

export interface Portfolio {
  /** The last is the one to fit where the rows are too few to compare any. */
  members: EnsembleMember[];
  /** The number of folds, and how many of them are used. */
  folds: number;
  usedFolds: number;
  /** How many members go on from the first fold to the others. */
  finalists: number;
  /** In the final fit, a member with a large weight gets a lower learning rate and up to this many rounds. */
  slowRounds: number;
  /** Whether fits run side by side, a thread each, or one after another on all threads. */
  isSideBySide: boolean;
}

const FOLDS = 5;
/** The minimum probability of a class. A small forest predicts 0 whenever all its trees agree, which is too certain. */
export const FLOOR = { forest: 0.002, other: 1e-7 };
/**
 * A cell count is training rows times features times trees per round. Above its limit, an effort uses the next smaller
 * portfolio.
 */
const MAX_CELLS = { thorough: 1e7, normal: 3e6 };
/** Beyond this, several fits at once would take too much memory, and one keeps all threads busy. */
const MAX_CELLS_SIDE_BY_SIDE = 1e7;

const [SLOW_ROUNDS, MAX_CELLS_TO_SLOW] = [1000, 1e6];

/** No further fold is used once `judgedRows` rows have been scored. */
const BUDGETS = {
  quick: { stepSize: 0.1, maxIter: 600, finalists: 3, judgedRows: 1000 },
  normal: { stepSize: 0.07, maxIter: 1000, finalists: 5, judgedRows: 3000 },
  thorough: { stepSize: 0.03, maxIter: 3000, finalists: 8, judgedRows: 20_000 },
};

interface Setting {
  name: string;
  /** The lowest effort that tries this member. */
  from: Effort;
  encoding?: 'means';
  model: StepConfig & { minInstancesPerNode?: number; regParam?: number; pathSmoothing?: number };
}

const boosting = (maxDepth: number, features: number, minInstancesPerNode: number, regParam: number, more = {}) => ({
  type: 'gbt',
  maxDepth,
  featureSubsetStrategy: features,
  minInstancesPerNode,
  regParam,
  ...more,
});
const SMOOTH = { smoothStart: true };
const LOG = { lossType: 'tweedie' };

/** The slowest first, so that threads end together. */
const SETTINGS: Setting[] = [
  {
    name: 'deep boosting from a smooth start',
    from: 'normal',
    model: boosting(8, 0.6, 2, 1, { ...SMOOTH, randomCuts: 1, pathSmoothing: 20 }),
  },
  {
    name: 'boosting on mean labels',
    from: 'normal',
    encoding: 'means',
    model: boosting(7, 0.35, 3, 3, { maxBins: 64, randomCuts: 2 }),
  },
  { name: 'boosting from a smooth start', from: 'quick', model: boosting(6, 0.35, 2, 1, { ...SMOOTH, randomCuts: 3 }) },
  { name: 'boosting', from: 'quick', model: boosting(6, 0.5, 2, 1, { pathSmoothing: 10, splitNoise: 0.5 }) },
  {
    name: 'boosting on a log scale from a smooth start',
    from: 'thorough',
    model: boosting(6, 0.6, 3, 3, { ...LOG, ...SMOOTH, randomCuts: 1 }),
  },
  { name: 'boosting on a log scale', from: 'normal', model: boosting(6, 0.8, 3, 1, { ...LOG, randomCuts: 2 }) },
  { name: 'deep boosting', from: 'normal', model: boosting(9, 0.6, 5, 0.3, { maxBins: 128, randomCuts: 4 }) },
  { name: 'shallow boosting', from: 'thorough', model: boosting(4, 0.3, 20, 1, { subsamplingRate: 0.6 }) },
  { name: 'cautious boosting from a smooth start', from: 'thorough', model: boosting(5, 0.35, 10, 5, SMOOTH) },
  {
    name: 'random forest',
    from: 'normal',
    model: {
      type: 'random-forest',
      numTrees: 50,
      maxDepth: 16,
      featureSubsetStrategy: 0.4,
      minInstancesPerNode: 2,
      maxBins: 64,
    },
  },
  { name: 'smooth linear model', from: 'quick', model: { type: 'gam' } },
];

function settingsOnSpark({ classCount }: MemberRows): Setting[] {
  const all: Setting[] = [
    { name: 'boosting', from: 'quick', model: { type: 'gbt', maxIter: 50, maxDepth: 4 } },
    { name: 'random forest', from: 'normal', model: { type: 'random-forest', numTrees: 30, maxDepth: 8 } },
    {
      name: 'linear model',
      from: 'quick',
      model: { type: classCount ? 'logistic-regression' : 'linear-regression', regParam: 0.01 },
    },
  ];
  // MLlib boosts two classes at most.
  return classCount > 2 ? all.slice(1).map((setting) => ({ ...setting, from: 'quick' })) : all;
}

/** A setting's model, suited to the budget, the metric and the weights. */
function modelOf({ model }: Setting, rows: MemberRows, limits: { stepSize: number; maxIter: number }): StepConfig {
  const { stepSize, maxIter } = limits;
  const { weights, weightsAreCounts } = rows.sample;
  // An explicit leaf size counts weight. These sizes mean rows, so they are scaled up if the weights are amounts.
  const rowWeight = weights && weightsAreCounts && !areRepeats(weights) ? Math.max(1, mean(weights)) : 1;
  const wantsMedian = ['mae', 'mape'].includes(rows.goal?.metric ?? '') && !model.smoothStart && !model.lossType;
  const { minInstancesPerNode: minRows, regParam = 0, pathSmoothing } = model;
  return {
    ...model,
    ...(minRows && { minInstancesPerNode: Math.min(Math.round(minRows * rowWeight), 1e9) }),
    // Medians of every node would cost a sort at each level.
    ...(pathSmoothing && { pathSmoothing: wantsMedian ? 0 : Math.min(pathSmoothing * rowWeight, 1e12) }),
    ...(model.type === 'gbt' && wantsMedian && { lossType: 'absolute' }),
    ...(model.type === 'gbt' &&
      !rows.isOnSpark && {
        stepSize,
        maxIter,
        patience: Math.ceil(2 / stepSize),
        regParam: Math.min(regParam * rowWeight, 1e12),
      }),
  };
}

/**
 * A blend keeps a monotone limit if each member does, because its weights are positive. Trees can keep one. Smooth
 * effects cannot, so `gam` is left out, and the members that start from it start from a constant.
 */
function settingsUnder(monotone: Limits): Setting[] {
  return SETTINGS.filter(({ model }) => model.type !== 'gam').map(
    ({ name, model: { smoothStart: _, ...model }, ...rest }) => ({
      ...rest,
      name: name.replace('from a smooth start', 'with other settings'),
      model: { ...model, monotone },
    }),
  );
}

export function portfolioFor(rows: MemberRows, asked: Effort, monotone: Limits = {}): Portfolio {
  const { rowCount, classCount, isOnSpark, allowsLogLink } = rows;
  const encodings = encodingsFor(rows);
  const cells = rowCount * encodings.width * (classCount > 2 ? classCount : 1);
  const isLarge = !isOnSpark && asked !== 'quick' && cells > MAX_CELLS[asked];
  const effort = EFFORTS[EFFORTS.indexOf(asked) - Number(isLarge)];
  const { finalists, judgedRows, stepSize } = BUDGETS[effort];
  // A large table keeps the number of rounds of the requested effort, because it has enough rows to use them.
  const limits = { stepSize, maxIter: BUDGETS[asked].maxIter };
  const local = Object.keys(monotone).length > 0 ? settingsUnder(monotone) : SETTINGS;
  const members = (isOnSpark ? settingsOnSpark(rows) : local)
    .filter(({ from, model }) => EFFORTS.indexOf(from) <= EFFORTS.indexOf(effort) && (!model.lossType || allowsLogLink))
    .map((setting) => ({
      name: setting.name,
      features: encodings[setting.encoding ?? 'plain'],
      model: modelOf(setting, rows, limits),
      floor: setting.model.type === 'random-forest' ? FLOOR.forest : FLOOR.other,
    }));
  return {
    members,
    folds: FOLDS,
    usedFolds: isOnSpark ? 1 : Math.min(FOLDS, Math.ceil((judgedRows * FOLDS) / rowCount)),
    finalists,
    slowRounds: effort === 'normal' && cells <= MAX_CELLS_TO_SLOW ? SLOW_ROUNDS : 0,
    isSideBySide: !isOnSpark && cells <= MAX_CELLS_SIDE_BY_SIDE,
  };
}
