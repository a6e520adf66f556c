import type { Notes } from '../core/context.js';
import { raise } from '../core/context.js';
import { listOf } from '../core/errors.js';
import { mean } from '../numeric/stats.js';
import { metricFinding } from './findings.js';
import type { Metrics, NamedValues, Scored } from './metrics.js';

/** The mean of each metric over the folds where it is defined. A warning says how many those were, if not all. */
export function meanOfFolds(folds: readonly Metrics[], notes: Notes, unit = 'folds'): Metrics {
  const means: Metrics = {};
  const partial = new Map<number, string[]>();
  for (const name of Object.keys(folds[0])) {
    const values = folds.map((fold) => fold[name]).filter((value) => typeof value === 'number');
    means[name] = values.length ? mean(values) : null;
    if (values.length && values.length < folds.length)
      partial.set(values.length, [...(partial.get(values.length) ?? []), name]);
  }
  for (const [count, names] of partial) {
    raise(
      notes,
      metricFinding(
        'metric.missing-folds',
        `The mean of ${listOf(names)} uses only ${count} of ${folds.length} ${unit}, because it is undefined in the rest.`,
        { subject: names.join(), ...(`${names}` === 'mape' && { severity: 'info' }) },
      ),
    );
  }
  return means;
}

function concat(arrays: readonly (Float64Array | Uint8Array)[]): Float64Array {
  const all = new Float64Array(arrays.reduce((length, array) => length + array.length, 0));
  arrays.reduce((start, array) => {
    all.set(array, start);
    return start + array.length;
  }, 0);
  return all;
}

const poolNamed = (parts: readonly (NamedValues | undefined)[]): NamedValues | undefined =>
  parts[0] &&
  Object.fromEntries(Object.keys(parts[0]).map((name) => [name, concat(parts.flatMap((part) => part?.[name] ?? []))]));

export function poolScored(parts: readonly Scored[]): Scored {
  const [first] = parts;
  if (parts.length === 1) return first;
  return {
    ...first,
    truth: concat(parts.map(({ truth }) => truth)),
    predicted: concat(parts.map(({ predicted }) => predicted)),
    scores: first.scores?.map((_, k) => concat(parts.flatMap(({ scores }) => (scores ? [scores[k]] : [])))),
    points: first.points && concat(parts.flatMap(({ points }) => (points ? [points] : []))),
    weights: first.weights && concat(parts.flatMap(({ weights }) => (weights ? [weights] : []))),
    money: poolNamed(parts.map(({ money }) => money)),
    protected: first.protected?.map((column, at) => ({
      ...column,
      codes: new Uint8Array(concat(parts.flatMap((part) => part.protected?.[at].codes ?? []))),
    })),
    metricColumns: poolNamed(parts.map(({ metricColumns }) => metricColumns)),
  };
}
