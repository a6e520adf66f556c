// Decides what another tool's numbers are: probabilities or mere scores, and of which class.

import { type Notes, raise, SILENT } from '../../core/context.js';
import { AssayError, counted, listOf } from '../../core/errors.js';
import { classSpelled } from '../../core/table/class-spellings.js';
import type { Scored } from '../../metrics/metrics.js';
import { breakEven, constantCostsOf, costsByRowOf, policyOf } from '../../metrics/policy.js';
import { type Ranking, rank, rankedTotals } from '../../metrics/ranking.js';
import { chooseThreshold } from '../../metrics/threshold.js';
import { decide } from '../../model/predict/decision.js';
import { extent, mean, sampleVariance, sum } from '../../numeric/stats.js';
import { rounded } from '../../report/wording.js';
import type { ClassificationDetails } from '../../tasks/classification/result.js';
import { judgingFinding } from './findings.js';

export interface ScoreOptions {
  /**
   * The column of scores: a prediction for a regression, or the score of the positive class. More than two classes need
   * one column each, in the order of the classes, or each written as `CLASS=COLUMN`.
   */
  score: string | readonly string[];
  /** Of two classes: whether `high` or `low` scores go with the positive class. Default: as the labels show. */
  risky?: 'high' | 'low';
  /** Takes scores between 0 and 1 as a ranking, and not as probabilities. */
  rankOnly?: boolean;
  /** For probabilities of two classes: rows above it are predicted positive. Default: the run's fixed one, or 0.5. */
  threshold?: number;
}

const invalid = (message: string, hint?: string): AssayError => new AssayError('INVALID_ARGUMENT', message, { hint });

/** The class that a column is named for, as in `probability_setosa` or `setosa_probability`. The longest name wins. */
function classNamedBy(column: string, classes: readonly string[]): number {
  const words = (text: string): string =>
    ` ${text
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]+/gu, ' ')
      .trim()}`;
  const atEnd = classes.filter((name) => words(column).endsWith(words(name)));
  const named = atEnd.length > 0 ? atEnd : classes.filter((name) => words(column).startsWith(`${words(name)} `));
  return classes.indexOf(named.sort((a, b) => b.length - a.length)[0]);
}

/** The columns to read: one, or one for each of more than two classes, in their order. */
export function scoreColumnsOf(
  { score, risky, rankOnly, threshold }: ScoreOptions,
  classes?: readonly string[],
): string[] {
  const given = [score ?? []].flat();
  if (given.length === 0 || !given.every((name) => typeof name === 'string'))
    throw invalid('Name the column of scores.', 'Add --score COLUMN, or `score` in a program.');
  if (risky !== undefined && risky !== 'high' && risky !== 'low')
    throw invalid(`"risky" is high or low; got "${risky}".`);
  if (threshold !== undefined && !(threshold >= 0 && threshold <= 1))
    throw invalid(`A threshold on probabilities must be from 0 to 1; got ${threshold}.`);
  if (classes?.length !== 2 && (risky !== undefined || threshold !== undefined || (rankOnly && !classes)))
    throw invalid(
      `--${risky ? 'risky' : rankOnly ? 'rank-only' : 'threshold'} is for a label with two classes.`,
      'Leave it out.',
    );
  if (given.length === 1 && (classes?.length ?? 2) === 2) return given;
  if (!classes) throw invalid('A regression takes one column of predictions.', 'Give --score once.');
  const advice = `Give --score for each of ${listOf(classes, 20)}, in that order or as --score CLASS=COLUMN.`;
  if (given.length !== classes.length)
    throw invalid(
      `The label has ${classes.length} classes, and ${counted(given.length, 'score was', 'scores were')} given.`,
      advice,
    );
  const pairs = given.map((text) => /^(.*?)=(.+)$/s.exec(text));
  const isStated = pairs.every(Boolean);
  const columns = isStated ? pairs.map((pair) => pair?.[2] as string) : given;
  const positions = isStated
    ? pairs.map((pair) => classSpelled(pair?.[1] as string, classes))
    : given.map((name) => classNamedBy(name, classes));
  const isOneEach = !positions.includes(-1) && new Set(positions).size === classes.length;
  if ((isStated && !isOneEach) || new Set(columns).size < columns.length)
    throw invalid('The scores do not name each class, and each column, once.', advice);
  const ordered = isOneEach ? classes.map((_, k) => columns[positions.indexOf(k)]) : columns;
  return classes.length === 2 ? ordered.slice(1) : ordered;
}

export interface Reading {
  /** Turns the numbers of some rows into scores. `own` is what the run made of those rows. */
  scoresOf(values: Float64Array[], own: Scored): Omit<Scored, 'truth'>;
  /** Of two classes. Absent if the scores only rank. */
  threshold?: ClassificationDetails['threshold'];
  costs?: ClassificationDetails['costs'];
  risky?: ScoreOptions['risky'];
  /** How the numbers were read, for people. */
  sentence: string;
}

export interface Numbers {
  names: readonly string[];
  values: Float64Array[];
  truth: Float64Array;
  classes?: readonly string[];
}

/** How many standard errors an AUC must be from a half, to show a direction. */
const CLEAR = 3;
/** Probabilities that were rounded to two digits may miss a sum of 1 by this much for each class. */
const ROUNDING = 0.005;
/** Even predictions that are unrelated to the label have only about twice the squared error of its mean. */
const [MAX_ERROR_RATIO, MIN_ROWS] = [3, 20];

/** The AUC, and how many standard errors it is above a half (Mann and Whitney). */
function leanOf(values: Float64Array, truth: Float64Array, position: number): { auc: number; errors: number } {
  const ranking = rank(values, truth, position);
  const auc = rankedTotals(ranking).auc ?? 0.5;
  return { auc, errors: (auc - 0.5) * Math.sqrt((12 * ranking.positives * ranking.negatives) / (truth.length + 1)) };
}

const areShares = (values: Float64Array): boolean => values.every((value) => value >= 0 && value <= 1);

function directionOf(
  { names: [name], values, truth, classes = [] }: Numbers,
  stated: ScoreOptions['risky'],
  notes: Notes,
): 'high' | 'low' {
  const { auc, errors } = leanOf(values[0], truth, 1);
  const say = (message: string): void => raise(notes, judgingFinding('import.direction', message, { columns: [name] }));
  const positive = `the positive class "${classes[1]}"`;
  if (stated) {
    if ((stated === 'high' ? errors : -errors) < -CLEAR)
      say(
        `As --risky says, ${stated} values of "${name}" are taken to mean ${positive}, but the labels clearly show the opposite.`,
      );
    return stated;
  }
  if (errors < -CLEAR) {
    say(
      `Low values of "${name}" go with ${positive}, so the score was reversed. As it stands, its AUC is ${rounded(auc)}. State the direction with --risky low, or with --risky high to leave it.`,
    );
    return 'low';
  }
  if (auc < 0.5)
    say(
      `High values of "${name}" are taken to mean ${positive}, though that gives an AUC of only ${rounded(auc)}. If low values mean it, add --risky low.`,
    );
  return 'high';
}

/** A cut-off that the run learned suits only its own model. A fixed one carries over, and costs or a share imply one. */
function thresholdOf(
  stated: number | undefined,
  { threshold }: { threshold?: unknown },
  ranking: () => Ranking,
): Reading['threshold'] & object {
  const fixed = stated ?? threshold;
  if (typeof fixed === 'number' && fixed > 0 && fixed < 1) return { value: fixed, rule: 'fixed' };
  if (stated !== undefined) return { value: stated, rule: 'fixed' };
  const { top } = policyOf({ threshold });
  if (top)
    return { value: chooseThreshold(ranking(), { top }, SILENT), rule: `the top share of ${top}, on these rows` };
  const costs = constantCostsOf({ threshold });
  if (!costs) return { value: 0.5, rule: 'default' };
  return { value: breakEven(costs), rule: 'least expected cost' };
}

function notProbabilities({ names, values }: Numbers, isStated: boolean, lost: string, notes: Notes): void {
  const [least, greatest] = extent(values.flatMap((column) => extent(column)));
  const why = isStated
    ? 'as --rank-only says'
    : values.every(areShares)
      ? 'as they do not add up to 1'
      : `as they run from ${rounded(least)} to ${greatest > 1 && greatest < 1.01 ? greatest : rounded(greatest)}`;
  const message = `The scores in ${listOf(names)} are not probabilities, ${why}. So ${lost} are null.`;
  raise(notes, judgingFinding('import.not-probabilities', message, { columns: names }));
}

function twoClasses(numbers: Numbers, options: ScoreOptions, config: object, notes: Notes): Reading {
  const {
    names: [name],
    values: [all],
    classes = [],
  } = numbers;
  const risky = directionOf(numbers, options.risky, notes);
  if (areShares(all) && !options.rankOnly) {
    if (all.every((value) => value === 0 || value === 1)) {
      const message = `The score "${name}" is only ever 0 or 1, so it looks like a predicted class. That gives a poor AUC and log loss. Import the probabilities.`;
      raise(notes, judgingFinding('import.not-probabilities', message, { columns: [name], severity: 'warning' }));
    }
    const ranking = (): Ranking => rank(risky === 'high' ? all : all.map((value) => 1 - value), numbers.truth);
    const costs = options.threshold === undefined ? costsByRowOf(config) : undefined;
    const threshold = costs ? undefined : thresholdOf(options.threshold, config, ranking);
    const rule = threshold
      ? `the probability of that is above ${rounded(threshold.value)}`
      : 'that has the lower expected cost';
    return {
      ...{ risky, threshold, costs },
      sentence: `"${name}" is read as the probability of "${classes[risky === 'high' ? 1 : 0]}". A row is predicted "${classes[1]}" if ${rule}.`,
      scoresOf([values], { money }) {
        const rest = values.map((value) => 1 - value);
        return decide(
          risky === 'high' ? [rest, values] : [values, rest],
          false,
          { threshold: threshold?.value, costs },
          money,
        );
      },
    };
  }
  if (options.threshold !== undefined)
    throw invalid(`--threshold is for probabilities, and "${name}" only ranks.`, 'Leave it out.');
  notProbabilities(
    numbers,
    areShares(all),
    'only the ranking is measured, and accuracy, precision, recall, F1, log loss and Brier',
    notes,
  );
  return {
    risky,
    sentence: `"${name}" only ranks the rows, and ${risky} values mean "${classes[1]}". Where a table needs a cut-off, it flags as many rows as the run did.`,
    scoresOf([values], own) {
      const risk = risky === 'high' ? values : values.map((value) => -value);
      const threshold = risk.toSorted()[risk.length - 1 - sum(own.predicted)] ?? Number.NEGATIVE_INFINITY;
      const decision = decide([risk.map((value) => -value), risk], true, { threshold });
      return risky === 'low' ? { ...decision, points: values } : decision;
    },
  };
}

function manyClasses(numbers: Numbers, { rankOnly }: ScoreOptions, notes: Notes): Reading {
  const { names, values, truth, classes = [] } = numbers;
  const totalAt = (row: number): number => sum(values.map((column) => column[row]));
  const addUp = truth.every((_, row) => Math.abs(totalAt(row) - 1) <= ROUNDING * classes.length);
  const areProbabilities = !rankOnly && addUp && values.every(areShares);
  if (!areProbabilities) notProbabilities(numbers, Boolean(rankOnly), 'log loss and Brier', notes);
  const astray = names.filter((_, k) => leanOf(values[k], truth, k).errors < -CLEAR);
  if (astray.length > 0) {
    const message = `High values of ${listOf(astray)} go with other classes than the ones they were taken for. Say which is which, with --score CLASS=COLUMN.`;
    raise(notes, judgingFinding('import.direction', message, { columns: astray }));
  }
  const pairs = listOf(
    classes.map((name, k) => `"${names[k]}" for ${name}`),
    20,
  );
  return {
    sentence: `The ${areProbabilities ? 'probabilities' : 'scores'} are ${pairs}. The highest gives the predicted class.`,
    scoresOf: (columns) => decide(columns, !areProbabilities, {}),
  };
}

function warnOfOtherScale({ names, values: [predicted], truth }: Numbers, notes: Notes): void {
  const [own, label] = [mean(predicted), mean(truth)];
  const isFar =
    mean(truth.map((value, row) => (value - predicted[row]) ** 2)) > MAX_ERROR_RATIO * sampleVariance(truth);
  if (!isFar || truth.length < MIN_ROWS) return;
  const message = `"${names[0]}" predicts far worse than the mean would. It averages ${rounded(own)}, and the label ${rounded(label)}. Is it in other units, or a logarithm?`;
  raise(notes, judgingFinding('import.other-scale', message, { columns: names }));
}

/** `config` is that of the run whose rows were scored. */
export function readingOf(numbers: Numbers, options: ScoreOptions, config: object, notes: Notes): Reading {
  const { names, classes } = numbers;
  if (classes)
    return classes.length === 2 ? twoClasses(numbers, options, config, notes) : manyClasses(numbers, options, notes);
  warnOfOtherScale(numbers, notes);
  return { sentence: `"${names[0]}" is read as the prediction.`, scoresOf: ([predicted]) => ({ predicted }) };
}
