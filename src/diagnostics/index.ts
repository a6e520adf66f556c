import type { Check } from '../core/stage/check.js';
import { blendMembers } from './blend-members.js';
import { copiedRoles } from './columns/copied-roles.js';
import { extremeFeature } from './columns/extreme-feature.js';
import { extremeLabel } from './columns/extreme-label.js';
import { keptColumns } from './columns/kept-columns.js';
import { positiveClass } from './columns/positive-class.js';
import { rowIds } from './columns/row-ids.js';
import { trainOnlyColumns } from './columns/train-only.js';
import { unusedDates } from './columns/unused-dates.js';
import { unusedText } from './columns/unused-text.js';
import { weights } from './columns/weights.js';
import { expectedLoss } from './decisions/expected-loss.js';
import { grades } from './decisions/grades.js';
import { storedOnlyChecks } from './decisions/stored-only.js';
import { topOfList } from './decisions/top.js';
import { slices } from './errors/slices.js';
import { errors } from './errors/worst-rows.js';
import { derivedFeatures } from './fairness/derived-features.js';
import { fairness } from './fairness/fairness.js';
import { learningCurve } from './fit/learning-curve.js';
import { overfit } from './fit/overfit.js';
import { rounds } from './fit/rounds.js';
import { seeds } from './fit/seeds.js';
import { trainingScores } from './fit/training-scores.js';
import { concentration } from './leakage/concentration.js';
import { futureInPrep } from './leakage/future-in-prep.js';
import { labelInPrep } from './leakage/label-in-prep.js';
import { moneyColumns } from './leakage/money-columns.js';
import { singleColumn } from './leakage/single-column.js';
import { bins } from './review/bins.js';
import { byCutoff } from './review/by-cutoff.js';
import { columnStability } from './review/column-stability.js';
import { effects } from './review/effects.js';
import { gains } from './review/gains.js';
import { incumbent } from './review/incumbent.js';
import { inflation } from './review/inflation.js';
import { intervalCoverage } from './review/interval-coverage.js';
import { meanPrediction } from './review/mean-prediction.js';
import { predictionRange } from './review/prediction-range.js';
import { segmentFeatures } from './review/segment-features.js';
import { segments } from './review/segments.js';
import { scoreStability } from './review/stability.js';
import { copies } from './split/copies.js';
import { gap } from './split/gap.js';
import { randomSnapshots } from './split/random-snapshots.js';
import { repeatedIds } from './split/repeated-ids.js';
import { trainOnlyFilter } from './split/train-only-filter.js';
import { trainingSide } from './split/training-side.js';
import { tuning } from './tuning/tuning.js';

/** Within a phase, they run in this order. */
export const builtInChecks: readonly Check[] = [
  weights,
  labelInPrep,
  trainOnlyColumns,
  positiveClass,
  trainingSide,
  trainOnlyFilter,
  repeatedIds,
  copies,
  randomSnapshots,
  gap,
  inflation,
  meanPrediction,
  predictionRange,
  blendMembers,
  keptColumns,
  unusedText,
  rowIds,
  copiedRoles,
  derivedFeatures,
  extremeLabel,
  extremeFeature,
  singleColumn,
  moneyColumns,
  futureInPrep,
  tuning,
  grades,
  bins,
  gains,
  scoreStability,
  columnStability,
  fairness,
  segments,
  segmentFeatures,
  incumbent,
  topOfList,
  ...storedOnlyChecks,
  expectedLoss,
  effects,
  concentration,
  byCutoff,
  unusedDates,
  intervalCoverage,
  trainingScores,
  overfit,
  rounds,
  learningCurve,
  seeds,
  slices,
  errors,
];
