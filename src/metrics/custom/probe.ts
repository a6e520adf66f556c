// Learns about a metric of the user's own by calling it on made-up predictions. Its source text would tell less: it
// changes with a formatter, and stays the same when a constant outside the function changes.
import { fingerprint } from '../../core/codec.js';
import { type Notes, raise } from '../../core/context.js';
import type { CustomMetric } from '../../core/stage/custom-metric.js';
import { createRandom, type Random } from '../../numeric/random.js';
import { yieldTurn } from '../../numeric/turns.js';
import { metricFinding } from '../findings.js';
import type { CustomMetricRecord, CustomMetricRecords } from '../metric.js';
import { type Scored, withoutWeightless } from '../metrics.js';
import { type Measuring, valueOrNaN } from './compute.js';

type Known = Pick<Scored, 'truth' | 'weights' | 'metricColumns'>;

const MADE_UP_ROWS = 300;
/** How far made-up predictions are from the truth: from none to nearly always wrong. */
const ERRORS = [0, 0.1, 0.6, 0.8, 1];
/** A metric that grows by more than this share when every row is there twice is a total. */
const MAX_GROWTH = 0.25;

function guessedClasses({ truth }: Known, count: number, error: number, random: Random): Omit<Scored, 'truth'> {
  const scores = Array.from({ length: count }, () => new Float64Array(truth.length));
  const predicted = truth.map((actual, row) => {
    let [total, best] = [0, 0];
    for (let k = 0; k < count; k++) {
      scores[k][row] = 0.001 + random.next() * (k === actual ? 1 - error : error);
      total += scores[k][row];
      if (scores[k][row] > scores[best][row]) best = k;
    }
    for (const values of scores) values[row] /= total;
    return best;
  });
  return { predicted, scores, probabilities: true };
}

/** Positive values stay positive, as a metric may take their logarithm. */
const guessedValues = ({ truth }: Known, error: number, random: Random): Omit<Scored, 'truth'> => ({
  predicted: truth.map(
    (value) =>
      (value + error * random.next() * (truth[random.below(truth.length)] - value)) *
      (1 + error * (random.next() - 0.5)),
  ),
});

function guessed(known: Known, classes: readonly string[], error: number): Scored {
  const random = createRandom(0, 'probe', error);
  const { truth, weights, metricColumns } = known;
  return {
    truth,
    weights,
    metricColumns,
    ...(classes.length ? guessedClasses(known, classes.length, error, random) : guessedValues(known, error, random)),
  };
}

/** Amounts from 0.1 to a million. */
function amounts(name: string, count: number): Float64Array {
  const random = createRandom(0, 'probe', name);
  return Float64Array.from({ length: count }, () => (0.1 + 0.9 * random.next()) * 10 ** random.below(7));
}

function madeUpRows({ columns }: CustomMetric, classes: readonly string[]): Known {
  const random = createRandom(0, 'probe');
  return {
    truth: amounts('', MADE_UP_ROWS).map((amount, row) => (classes.length ? row % classes.length : amount)),
    weights: Float64Array.from({ length: MADE_UP_ROWS }, () => 1 + random.below(3)),
    metricColumns: Object.fromEntries(columns.map((name) => [name, amounts(name, MADE_UP_ROWS)])),
  };
}

/** The last digits depend on the order of a sum, and not on what is summed. */
const digits = (value: number): string => value.toPrecision(9);

/** Equal for two metrics that have the same direction, and give the same values on the same made-up rows. */
export function definitionOf(metric: CustomMetric, classes: readonly string[]): string {
  const rows = madeUpRows(metric, classes);
  const values = ERRORS.map((error) => digits(valueOrNaN(metric, guessed(rows, classes, error), classes)));
  return fingerprint(metric.better, values.join());
}

/** What is known of a metric before it has seen a row. */
export function recordOf(metric: CustomMetric, classes: readonly string[]): CustomMetricRecord {
  const { label, better, columns, range: [least, greatest] = [] } = metric;
  return {
    label,
    better,
    ...(columns.length > 0 && { columns }),
    ...(Number.isFinite(least) && { least }),
    ...(Number.isFinite(greatest) && { greatest }),
    definition: definitionOf(metric, classes),
  };
}

async function probed(
  metric: CustomMetric,
  scored: Scored,
  classes: readonly string[],
  notes: Notes,
): Promise<Partial<CustomMetricRecord>> {
  const { name, usesWeights } = metric;
  const { length } = scored.truth;
  const twice = new Int32Array(2 * length).map((_, at) => at >> 1);
  const otherWeights = usesWeights && scored.weights?.some((weight) => weight !== 1) ? amounts('', length) : undefined;
  const probes: { value: number; doubled: number; reweighted: number }[] = [];
  for (const error of ERRORS) {
    const rows = guessed(scored, classes, error);
    const [value, doubled] = [undefined, twice].map((listed) => valueOrNaN(metric, rows, classes, listed));
    probes.push({
      value,
      doubled,
      reweighted: otherWeights ? valueOrNaN(metric, { ...rows, weights: otherWeights }, classes) : Number.NaN,
    });
    await yieldTurn();
  }
  const defined = probes.filter(({ value }) => !Number.isNaN(value));
  const own = valueOrNaN(metric, scored, classes);
  const again = valueOrNaN(metric, scored, classes);
  if (!Object.is(own, again)) {
    const message = `The metric "${name}" gave ${own} and then ${again} for the same rows, so its figures cannot be trusted.`;
    raise(notes, metricFinding('metric.unstable', message, { subject: name }));
  } else if (probes.every(({ value }) => value === own)) {
    const advice = classes.length
      ? ' "truth" and "predicted" hold numbers: positions in "classes", so of two classes the positive one is 1.'
      : '';
    const message = `The metric "${name}" is ${own} for right and for wrong predictions alike, so it cannot tell models apart.${advice}`;
    raise(notes, metricFinding('metric.constant', message, { subject: name }));
  } else if (defined.length > 0 && defined.every(({ value, reweighted }) => value === reweighted)) {
    const message = `The rows have weights, but the metric "${name}" does not change with them, so it counts each row once. Multiply by "weights" in its "compute".`;
    raise(notes, metricFinding('metric.ignores-weight', message, { subject: name }));
  }
  const grows = defined.filter(({ value, doubled }) => Math.abs(doubled) > (1 + MAX_GROWTH) * Math.abs(value));
  return {
    onRows: fingerprint(probes.map(({ value }) => digits(value)).join()),
    ...(2 * grows.length > defined.length && { isTotal: true }),
  };
}

/** What a run records of its own metrics, so that later commands need no plug-in. It warns of a metric that seems faulty. */
export async function recordsOf(
  { metrics, classes }: Measuring,
  heldOut: Scored | undefined,
  notes: Notes,
): Promise<CustomMetricRecords> {
  const scored = heldOut && withoutWeightless(heldOut);
  const records: Record<string, CustomMetricRecord> = {};
  for (const metric of metrics)
    records[metric.name] = {
      ...recordOf(metric, classes),
      ...(scored && (await probed(metric, scored, classes, notes))),
    };
  return records;
}
