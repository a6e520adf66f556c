import { mean, sum } from '../../numeric/stats.js';
import { type Metric, ratio } from '../metric.js';
import { policyOf } from '../policy.js';
import type { RankedTotals } from '../ranking.js';
import type { ClassTotals, TopTotals, Totals } from '../totals.js';

const SHARE = { tasks: ['classification'], better: 'higher', isShare: true } as const;
const OF_TWO = { ...SHARE, needsTwoClasses: true } as const;
const LOSS = { tasks: ['classification'], better: 'lower', isShare: false } as const;

/** With several classes, the plain mean of each class against the rest. */
export const auc: Metric = {
  ...SHARE,
  name: 'auc',
  label: 'AUC',
  meaning: 'How well the scores put the rows of a class above the other rows: 0.5 is guessing, and 1 is perfect.',
  headline: { classification: 1 },
  of({ ranked = [] }) {
    const areas = ranked.map((one) => one.auc).filter((area) => area !== null);
    return areas.length ? mean(areas) : null;
  },
  trials: ({ classes = [], weight }) =>
    classes.length === 2 ? Math.min(classes[0].actual, classes[1].actual) : weight,
};

export const accuracy: Metric = {
  ...SHARE,
  name: 'accuracy',
  label: 'Accuracy',
  meaning: 'The share of rows that get the right class. A rare class can be missed altogether and leave it high.',
  headline: { classification: 2 },
  of: ({ classes = [], weight }) => ratio(sum(classes.map(({ right }) => right)), weight),
  trials: ({ weight }) => weight,
};

/**
 * Correct predictions as a share of `whole`. With two classes it is of the positive one; with more, it is averaged by
 * class size, as in Spark.
 */
const rightCallsOf = (whole: (one: ClassTotals) => number): Pick<Metric, 'of' | 'trials'> => ({
  of: ({ classes = [], weight }) =>
    classes.length === 2
      ? ratio(classes[1].right, whole(classes[1]))
      : ratio(sum(classes.map((one) => (ratio(one.right, whole(one)) ?? 0) * one.actual)), weight),
  trials: ({ classes = [], weight }) => (classes.length === 2 ? whole(classes[1]) : weight),
});

export const precision: Metric = {
  ...SHARE,
  name: 'precision',
  label: 'Precision',
  meaning: 'Of the rows predicted to be in a class, the share that really are. 1 means no false alarms.',
  headline: { classification: 3 },
  ...rightCallsOf(({ called }) => called),
};

export const recall: Metric = {
  ...SHARE,
  name: 'recall',
  label: 'Recall',
  meaning: 'Of the rows that really are in a class, the share that the model finds. 1 means that none is missed.',
  headline: { classification: 4 },
  ...rightCallsOf(({ actual }) => actual),
};

export const f1: Metric = {
  ...SHARE,
  name: 'f1',
  label: 'F1',
  meaning: 'Precision and recall in one figure from 0 to 1, which is high only if both are.',
  headline: { classification: 5 },
  ...rightCallsOf(({ actual, called }) => (actual + called) / 2),
};

const ofTwoClasses = ({ ranked }: Totals): RankedTotals | undefined => (ranked?.length === 1 ? ranked[0] : undefined);

export const prAuc: Metric = {
  ...OF_TWO,
  name: 'prAuc',
  label: 'PR AUC',
  meaning:
    'The area under the curve of precision against recall. Guessing gives about the share of positive rows, and 1 is perfect.',
  of: (totals) => ofTwoClasses(totals)?.prAuc,
};

export const averagePrecision: Metric = {
  ...OF_TWO,
  name: 'averagePrecision',
  label: 'Average precision',
  meaning:
    'The mean precision over all levels of recall. Guessing gives about the share of positive rows, and 1 is perfect.',
  of: (totals) => ofTwoClasses(totals)?.averagePrecision,
};

export const gini: Metric = {
  ...OF_TWO,
  name: 'gini',
  label: 'Gini',
  meaning: 'AUC on another scale, 2 × AUC − 1: 0 is guessing, and 1 is perfect.',
  isShare: false,
  range: [-1, 1],
  of(totals) {
    const area = ofTwoClasses(totals)?.auc;
    return typeof area === 'number' ? 2 * area - 1 : area;
  },
};

export const ks: Metric = {
  ...OF_TWO,
  name: 'ks',
  label: 'KS',
  meaning:
    'The widest gap, at any cut-off, between the shares of the two classes that are flagged: 0 is no separation, and 1 is complete.',
  of: (totals) => ofTwoClasses(totals)?.ks,
};

const atTop = (
  whole: keyof TopTotals,
): Pick<Metric, 'of' | 'trials' | 'needs' | 'conditions' | 'dependsOnRowCount' | 'isAddedToTables'> => ({
  of: ({ top }) => top && ratio(top.hits, top[whole]),
  trials: ({ top }) => top?.[whole] ?? 0,
  needs: {
    what: 'the length of the list',
    hint: 'Give it, as in "evaluate: { top: 50 }".',
    keys: ['evaluate', 'evaluate.top', 'threshold'],
    isMet: ({ settings }) => policyOf(settings).top !== undefined,
  },
  conditions: ({ config }) => [[policyOf(config).top, 'a different `top`']],
  dependsOnRowCount: (settings) => (policyOf(settings).top ?? 0) >= 1,
  isAddedToTables: true,
});

export const precisionAtK: Metric = {
  ...OF_TWO,
  name: 'precisionAtK',
  label: 'Precision at k',
  meaning: 'Of the k rows with the highest scores, the share that are positive. The experiment sets k, under top.',
  ...atTop('rows'),
};

export const recallAtK: Metric = {
  ...OF_TWO,
  name: 'recallAtK',
  label: 'Recall at k',
  meaning:
    'Of all positive rows, the share that are among the k with the highest scores. The experiment sets k, under top.',
  ...atTop('positives'),
};

const PROBABILITIES: Metric['needs'] = {
  what: 'probabilities, and this model gives margins',
  hint: 'Add "calibration: platt", or choose another metric.',
  keys: ['model', 'calibration'],
  isMet: ({ settings, model }) => !model?.givesMargins || (settings.calibration ?? 'none') !== 'none',
};

export const logLoss: Metric = {
  ...LOSS,
  name: 'logLoss',
  label: 'Log loss',
  meaning:
    'How far the probabilities are from what happened, with a heavy penalty for confident mistakes. 0 is perfect.',
  needs: PROBABILITIES,
  of: ({ losses, weight }) => losses && ratio(losses.logarithmic, weight),
};

export const brier: Metric = {
  ...LOSS,
  name: 'brier',
  label: 'Brier',
  meaning: 'The mean squared error of the probabilities. 0 is perfect.',
  needs: PROBABILITIES,
  of: ({ losses, weight }) => losses && ratio(losses.squared, weight),
};

export const cost: Metric = {
  ...LOSS,
  name: 'cost',
  label: 'Cost per row',
  meaning:
    'The cost of the false alarms and the misses, at the costs that the experiment gives, divided by the number of rows.',
  needs: {
    what: 'the costs of mistakes',
    hint: 'Give them, as in "threshold: { cost: { falsePositive: 1, falseNegative: 5 } }".',
    keys: ['threshold'],
    isMet: ({ settings }) => policyOf(settings).costs !== undefined,
  },
  conditions: ({ config }) => [[JSON.stringify(config.threshold), 'different costs']],
  of({ costs, costOfMistakes, classes, weight }) {
    if (costOfMistakes !== undefined) return ratio(costOfMistakes, weight);
    if (!costs || !classes) return undefined;
    const [falseAlarms, misses] = classes.map(({ actual, right }) => actual - right);
    return ratio(falseAlarms * costs.falsePositive + misses * costs.falseNegative, weight);
  },
};
