// What a run must meet before it goes live.

import type { Count } from '../../core/counts.js';
import { AssayError, counted, suggest } from '../../core/errors.js';
import type { Finding } from '../../core/findings.js';
import type { Interval } from '../../metrics/intervals.js';
import type { Metrics } from '../../metrics/metrics.js';
import type { CommonRows } from '../compare/common-rows.js';
import type { ComparedRun, Comparison } from '../compare/compare.js';
import type { Chosen } from '../store/chosen-run.js';
import type { StoredRun } from '../store/record.js';

const HOLDS = {
  '>=': (value: number, limit: number): boolean => value >= limit,
  '<=': (value: number, limit: number): boolean => value <= limit,
  '>': (value: number, limit: number): boolean => value > limit,
  '<': (value: number, limit: number): boolean => value < limit,
};

export interface Requirement {
  metric: string;
  relation: keyof typeof HOLDS;
  limit: number;
}

export interface JudgedRequirement extends Requirement {
  /** Null where the metric is undefined, which meets no requirement. */
  value: number | null;
  met: boolean;
}

export interface HeadToHead {
  run: string;
  /** That run's short name. Absent if it is not in the store. */
  name?: string;
  metric: string;
  metrics: Metrics;
  /**
   * Set where the runs have other rows or folds. The difference and the verdict are then for these. `ownRows` and
   * `metrics` are those of the checked run, and `otherRows` and `otherMetrics` those of this one.
   */
  common?: Omit<CommonRows, 'bestRows' | 'bestMetrics'> & { otherRows: number; otherMetrics: Metrics };
  /** The checked run's metric minus this run's. */
  difference: number | null;
  interval: Interval | null;
  /** How the checked run compares with this one. */
  verdict: 'better' | 'tie' | 'worse';
  reason?: string;
}

export interface CheckResult extends Chosen {
  /** False when a requirement is not met, the run is clearly worse, or a finding matches `failOn`. */
  passed: boolean;
  run: string;
  /** The run's short name. Absent if it is not in the store. */
  name?: string;
  experiment: string;
  scoredOn: string | null;
  metrics: Metrics;
  requirements: JudgedRequirement[];
  against: HeadToHead | null;
  /** With `failOn`: the findings that it names. */
  failedOn?: Finding[];
  /** Those of the run, and then those of the check itself. */
  findings: Finding[];
  warnings: string[];
  counts: Count[];
}

/** Parses text such as `auc >= 0.8`. `known` holds the metrics of the run's task. */
export function parseRequirement(text: string, known: readonly string[]): Requirement {
  const [, name, relation, number] =
    /^\s*([\p{L}\p{N}_-]+)\s*([<>]=?)\s*([-+]?[\d.]+(?:e[-+]?\d+)?)\s*$/iu.exec(text) ?? [];
  if (!Number.isFinite(Number(number))) {
    throw new AssayError('INVALID_ARGUMENT', `"${text}" is not a requirement.`, {
      hint: "Write a metric, one of >=, <=, > and <, and a number. In a shell it needs quotes: --require 'auc >= 0.8'",
    });
  }
  const metric = known.find((one) => one.toLowerCase() === name.toLowerCase());
  if (metric) return { metric, relation: relation as Requirement['relation'], limit: Number(number) };
  throw new AssayError('INVALID_ARGUMENT', `This run has no metric "${name}".`, { hint: suggest(name, known) });
}

export function judgeRequirement(requirement: Requirement, metrics: Metrics): JudgedRequirement {
  const value = metrics[requirement.metric] ?? null;
  return { ...requirement, value, met: value !== null && HOLDS[requirement.relation](value, requirement.limit) };
}

function commonRowsOf({ bestRows, bestMetrics, ...common }: CommonRows, leads: boolean): HeadToHead['common'] {
  if (!leads) return { ...common, otherRows: bestRows, otherMetrics: bestMetrics };
  return {
    ...common,
    ownRows: bestRows,
    metrics: bestMetrics,
    otherRows: common.ownRows,
    otherMetrics: common.metrics,
  };
}

/** A gate must not pass because two runs share too few rows for it to fail. */
export const isTested = ({ verdict, common, differenceInterval }: ComparedRun): boolean =>
  verdict !== 'not-comparable' && (!common || differenceInterval !== null);

/** A comparison of two runs, as seen from the one that is checked. */
export function headToHeadOf({ runs, metric }: Comparison, own: StoredRun, other: StoredRun): HeadToHead {
  const [best, second] = runs;
  if (!metric || !isTested(second)) {
    const scope = second.common ? `with ${counted(second.common.rows, 'held-out row')} in common, there are ` : '';
    throw new AssayError(
      'INVALID_ARGUMENT',
      `Run ${own.id} cannot be compared with ${other.id}: ${scope}${second.reason ?? 'they have no metric'}.`,
      {
        hint: 'Give labelled rows with --data FILE, to score both on the same ones, or choose another --metric.',
      },
    );
  }
  const { difference, differenceInterval: gap, verdict, reason } = second;
  const leads = best.id === own.id;
  return {
    run: other.id,
    name: (leads ? second : best).name,
    metric,
    metrics: other.metrics,
    ...(second.common && { common: commonRowsOf(second.common, leads) }),
    difference: difference && (leads ? -difference : difference),
    interval: gap && (leads ? { low: -gap.high, high: -gap.low } : gap),
    verdict: verdict === 'worse' ? (leads ? 'better' : 'worse') : 'tie',
    reason,
  };
}
