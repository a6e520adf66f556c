// Fits a scorecard on any engine, and reports what a validator would question.
import { listening, type Notes, raise } from '../../core/context.js';
import { AssayError, counted, listOf } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import type { Awaitable } from '../../core/stage/declaration.js';
import { estimatorFinding } from '../findings.js';
import type { LinearState } from '../linear/state.js';
import type { ScorecardOptions } from './options.js';
import type { ColumnSelection } from './selection.js';
import type { ScorecardState, ScorecardStatistics } from './state.js';
import { type CrossProducts, inflationFactors, inverseDiagonal } from './statistics.js';

/** The usual limits of the variance inflation factor. */
const [NOTED_VIF, HIGH_VIF] = [5, 10];
/** A card with at least this many columns needs this many rows of the rarer class for each. */
const [MANY_COLUMNS, MIN_ROWS_A_COLUMN] = [10, 5];
/** After these findings, the coefficients are wherever the solver stopped. */
const NO_MAXIMUM = ['fit.separable', 'fit.partly-separable', 'fit.not-converged'];

/** What a scorecard asks of an engine. Features are given by position. */
export interface ScorecardRows {
  classCount: number;
  /** The number of rows of the rarer class. */
  rarerRows: number;
  features: readonly { name: string; least: number; greatest: number }[];
  /** Logistic regression on these features. */
  fit(features: readonly number[], notes: Notes): Awaitable<LinearState>;
  /** Undefined if the features are too many. */
  crossProducts(features: readonly number[], model: LinearState): Awaitable<CrossProducts | undefined>;
  /** Stepwise selection, where the experiment asks for it. */
  select?(): Awaitable<ColumnSelection>;
}

interface Fitted {
  used: number[];
  model: LinearState;
  findings: RaisedFinding[];
}

/** A high weight of evidence means good, and the model predicts the log-odds of bad. So a correct coefficient is negative. */
const wrongSigns = ({ used, model }: Fitted): number[] => used.filter((_, at) => model.coefficients[0][at] > 0);

/** Only the last fit's findings are kept. Those of earlier ones would name columns that were dropped. */
async function fitSigned(rows: ScorecardRows, used: number[], drops: boolean, notes: Notes): Promise<Fitted> {
  const findings: RaisedFinding[] = [];
  const listener = listening((finding) => findings.push(finding), notes.count);
  const fitted = { used, findings, model: await rows.fit(used, listener) };
  const wrong = wrongSigns(fitted);
  if (!drops || wrong.length === 0 || wrong.length === used.length) return fitted;
  const right = used.filter((feature) => !wrong.includes(feature));
  return fitSigned(rows, right, drops, notes);
}

async function statisticsOf(rows: ScorecardRows, fitted: Fitted, isPenalised: boolean): Promise<ScorecardStatistics> {
  const { used, model, findings } = fitted;
  const sums = await rows.crossProducts(used, model);
  const hasMaximum = !findings.some(({ code }) => NO_MAXIMUM.includes(code));
  const lacking = !sums ? 'too-wide' : isPenalised ? 'penalty' : !hasMaximum && 'no-maximum';
  const variances = sums && !lacking ? inverseDiagonal(sums.information) : [];
  const [ofIntercept = null, ...errors] = variances.map((variance) => variance && Math.sqrt(variance));
  const byFeature = (values: readonly (number | null)[]): (number | null)[] =>
    rows.features.map((_, feature) => values[used.indexOf(feature)] ?? null);
  return {
    standardErrors: [...byFeature(errors), ofIntercept],
    vif: byFeature(sums ? inflationFactors(sums.gram) : []),
    ...(lacking && { lacking }),
  };
}

function findingsOf(
  { features, rarerRows }: ScorecardRows,
  fitted: Fitted,
  { vif }: ScorecardStatistics,
): RaisedFinding[] {
  const namesOf = (list: readonly number[]): string[] => list.map((feature) => features[feature].name);
  const { used } = fitted;
  let findings = [...fitted.findings];
  if (used.length >= MANY_COLUMNS && rarerRows < MIN_ROWS_A_COLUMN * used.length) {
    const message = `The scorecard has ${used.length} columns for ${counted(rarerRows, 'training row')} of the rarer class. That is too many columns for the rows, so it learns noise. Set maxColumns, raise minIv, or add rows.`;
    // So many columns separate the classes by chance, which is no sign of a leak.
    findings = [
      ...findings.filter(({ code }) => code !== 'fit.separable'),
      estimatorFinding('fit.too-many-columns', message),
    ];
  }
  const wrong = namesOf(wrongSigns(fitted));
  if (wrong.length) {
    const message = `The scorecard gives fewer points to the safer bins of ${listOf(wrong)}: the coefficient has the wrong sign. Add them to ignore, or set "wrongSign: drop".`;
    findings.push(estimatorFinding('fit.wrong-sign', message, { columns: wrong }));
  }
  const factorOf = (feature: number): number => vif[feature] ?? 0;
  const inflated = used.filter((feature) => factorOf(feature) > NOTED_VIF).sort((a, b) => factorOf(b) - factorOf(a));
  if (inflated.length) {
    const listed = listOf(inflated.map((feature) => `${features[feature].name} (VIF ${factorOf(feature).toFixed(1)})`));
    const message = `The scorecard's other columns say much the same as ${listed}. The total score is sound, but its division into points and reasons is unsteady. Add one such column to ignore, or set maxColumns.`;
    const severity = factorOf(inflated[0]) > HIGH_VIF ? 'warning' : 'info';
    findings.push(estimatorFinding('fit.high-vif', message, { columns: namesOf(inflated), severity }));
  }
  return findings;
}

export async function fitScorecard(
  rows: ScorecardRows,
  given: ScorecardOptions,
  notes: Notes,
): Promise<ScorecardState> {
  const { features, classCount } = rows;
  if (classCount !== 2) {
    throw new AssayError('INVALID_EXPERIMENT', `A scorecard takes two classes; the label has ${classCount}.`, {
      hint: 'Derive a label of good and bad in prep.',
    });
  }
  const selection = await rows.select?.();
  const chosen = selection?.used ?? [...features.keys()];
  const fitted = await fitSigned(rows, chosen, given.wrongSign === 'drop', notes);
  const { used, model } = fitted;
  const statistics = await statisticsOf(rows, fitted, given.regParam > 0);
  raise(notes, ...findingsOf(rows, fitted, statistics));
  const dropped = [...features.keys()].filter((feature) => !used.includes(feature));
  for (const feature of dropped) {
    const why = chosen.includes(feature)
      ? 'dropped for a coefficient of the wrong sign'
      : 'left out by stepwise selection';
    notes.count({
      step: 'scorecard',
      what: `columns ${why}`,
      one: `column ${why}`,
      column: features[feature].name,
      count: 1,
    });
  }
  const coefficients = features.map((_, feature) => model.coefficients[0][used.indexOf(feature)] ?? 0);
  const factor = given.pdo / Math.LN2;
  return {
    coefficients: [coefficients],
    intercepts: model.intercepts,
    scale: { offset: given.points - factor * Math.log(given.odds), factor },
    best: features.map(({ least, greatest }, feature) => (coefficients[feature] > 0 ? least : greatest)),
    dropped,
    statistics,
    ...(selection && { selection: selection.steps }),
  };
}
