// Calls a metric of the user's own, and checks what it returns.
import { type Notes, raise } from '../../core/context.js';
import { AssayError, listOf, messageOf } from '../../core/errors.js';
import type { CustomMetric, MetricRows } from '../../core/stage/custom-metric.js';
import { shown } from '../arrays/input.js';
import { metricFinding } from '../findings.js';
import { type Metrics, type Scored, withoutWeightless } from '../metrics.js';

/** A fault in the metric's own code. Tuning must not take it for a fault of one candidate. */
export class MetricFault extends AssayError {}

/** The metric reads something that this model or this label does not give. */
class LackingInput extends AssayError {}

/** A metric's value, or why it has none. */
type Computed = { value: number } | { value: null; reason: string };

const RANGE_TOLERANCE = 1e-9;
const FIELDS = 'truth, predicted, probability, probabilities, score, weights, columns and classes';

function whyLacking(field: string, { scores, probabilities }: Scored): [reason: string, hint: string] | undefined {
  if (!scores)
    return ['a regression has no classes', 'Use "predicted", or give the metric tasks: [\'classification\'].'];
  if (field !== 'probabilities' && scores.length > 2)
    return [`the label has ${scores.length} classes`, 'Use "probabilities", which has one for each class.'];
  if (field !== 'score' && !probabilities)
    return ['this model gives margins', 'Add "calibration: platt", or use "score".'];
  return undefined;
}

/** `rows` may list a row several times. Each array is copied when it is first read, so a metric pays only for what it reads. */
function metricRows(metric: CustomMetric, scored: Scored, classes: readonly string[], rows?: Int32Array): MetricRows {
  const { truth, predicted, scores = [], weights, metricColumns = {} } = scored;
  const count = (rows ?? truth).length;
  const copy = (values: Float64Array): number[] => {
    const list = new Array<number>(count);
    for (let at = 0; at < count; at++) list[at] = values[rows ? rows[at] : at];
    return list;
  };
  // This throws only when it is used, because a metric may destructure a field that it needs for other labels.
  const ifGiven = (field: string, make: () => unknown[]) => (): unknown[] => {
    const [reason, hint] = whyLacking(field, scored) ?? [];
    const refuse = (): never => {
      throw new LackingInput('INVALID_EXPERIMENT', `The metric "${metric.name}" reads "${field}", and ${reason}.`, {
        path: ['metric'],
        hint,
      });
    };
    return reason ? new Proxy([], { get: refuse, has: refuse, ownKeys: refuse }) : make();
  };
  const makers: Record<keyof MetricRows, () => unknown> = {
    truth: () => copy(truth),
    predicted: () => copy(predicted),
    probability: ifGiven('probability', () => copy(scores[1])),
    probabilities: ifGiven('probabilities', () =>
      Array.from({ length: count }, (_, at) => scores.map((values) => values[rows ? rows[at] : at])),
    ),
    score: ifGiven('score', () => copy(scores[1])),
    weights: () => (weights ? copy(weights) : new Array(count).fill(1)),
    columns: () => Object.fromEntries(metric.columns.map((name) => [name, copy(metricColumns[name])])),
    classes: () => [...classes],
  };
  const given = {};
  for (const [field, make] of Object.entries(makers)) {
    let made: unknown;
    Object.defineProperty(given, field, { enumerable: true, get: () => (made ??= make()) });
  }
  return given as MetricRows;
}

function compute(metric: CustomMetric, scored: Scored, classes: readonly string[], rows?: Int32Array): Computed {
  const fault = (what: string, hint: string, cause?: unknown): MetricFault =>
    new MetricFault('INVALID_ARGUMENT', `The metric "${metric.name}" ${what}`, { hint, cause });
  if ((rows ?? scored.truth).length === 0) return { value: null, reason: 'no row weighs more than 0.' };
  let value: unknown;
  try {
    value = metric.compute(metricRows(metric, scored, classes, rows));
  } catch (error) {
    if (error instanceof LackingInput) throw error;
    // That is how `metrics.auc` and the like say that these rows leave them undefined.
    if ((error as AssayError | undefined)?.code === 'TOO_FEW_ROWS') return { value: null, reason: messageOf(error) };
    const listed = metric.columns.length ? `has only ${listOf(metric.columns)}` : 'is empty';
    throw fault(
      `failed: ${messageOf(error)}`,
      `"compute" is given ${FIELDS}. "columns" ${listed}, as the definition lists them.`,
      error,
    );
  }
  if (value instanceof Promise) value.catch(() => {});
  if (value !== null && typeof value !== 'number')
    throw fault(`returned ${shown(value)}.`, '"compute" must return a number, or null where the metric is undefined.');
  if (value === null || !Number.isFinite(value)) return { value: null, reason: `it returned ${value}.` };
  const [least, greatest] = metric.range ?? [value, value];
  if (Math.max(least - value, value - greatest) > RANGE_TOLERANCE)
    throw fault(
      `returned ${value}, which is outside its range of ${least} to ${greatest}.`,
      'Correct "compute" or "range".',
    );
  return { value };
}

/** For resamples and made-up predictions, which may be rows that the metric's author never meant it for. NaN if it fails. */
export function valueOrNaN(
  metric: CustomMetric,
  scored: Scored,
  classes: readonly string[],
  rows?: Int32Array,
): number {
  try {
    return compute(metric, scored, classes, rows).value ?? Number.NaN;
  } catch (error) {
    if (error instanceof MetricFault || error instanceof LackingInput) return Number.NaN;
    throw error;
  }
}

export interface Measuring {
  metrics: readonly CustomMetric[];
  /** Empty in a regression. */
  classes: readonly string[];
  /** The metric that ranks. It must be given all that it reads; any other is then only null. */
  ranking?: string;
}

export function measureCustom({ metrics, classes, ranking }: Measuring, all: Scored, notes: Notes): Metrics {
  if (metrics.length === 0) return {};
  const scored = withoutWeightless(all);
  const measure = (metric: CustomMetric): number | null => {
    const { name, columns } = metric;
    let message: string;
    try {
      const computed = compute(metric, scored, classes);
      if (computed.value !== null) return computed.value;
      const blank = columns.filter((column) => scored.metricColumns?.[column].includes(Number.NaN));
      const blanks = blank.length ? ` It is given NaN for the blanks in ${listOf(blank)}.` : '';
      message = `The metric "${name}" is undefined on the scored rows: ${computed.reason}${blanks}`;
    } catch (error) {
      if (!(error instanceof LackingInput) || name === ranking) throw error;
      message = `${error.message} ${error.hint}`;
    }
    raise(notes, metricFinding('metric.undefined', message, { subject: name }));
    return null;
  };
  return Object.fromEntries(metrics.map((metric) => [metric.name, measure(metric)]));
}
