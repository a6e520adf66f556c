// Tests runs against the best one, so that among equally good runs the chance of any "worse" is 5%, however many there are.

import { fingerprint } from '../../core/codec.js';
import { isScoredInSample, measurementOf } from '../../core/task.js';
import { type Interval, riskOfEachPair } from '../../metrics/intervals.js';
import { lossOf } from '../../metrics/metrics.js';
import type { RunRecord } from '../store/record.js';
import { pairedDifference, type Spread } from './intervals.js';

export type Verdict = 'best' | 'worse' | 'tie' | 'not-comparable';

export interface Judgement {
  /** This run's figure less the best run's. Null for the best run, and for one that is not comparable. */
  difference: number | null;
  /** Widened for the number of runs, so that it excludes 0 exactly when the verdict is "worse". */
  differenceInterval: Interval | null;
  verdict: Verdict;
  /** Why the run is not comparable, or why its verdict rests on no interval. */
  reason?: string;
}

/** A run, and the spread of the metric that ranks it. */
export interface Contender {
  run: RunRecord;
  spread?: Spread;
}

type Tested = Required<Contender>;

export const UNPAIRED = { difference: null, differenceInterval: null };

/** Metrics of training rows have no sampling error to test against. Those within this share of the best are a tie. */
const IN_SAMPLE_TIE = 0.005;
/** Less than this share of the figure is rounding, not a difference. */
const ROUNDING = 1e-9;
/** With fewer deciding rows, resamples say too little of how other rows would fall. */
const MIN_DECIDING_ROWS = 20;

/** The verdict on a run that no test can be made of; undefined for any other. */
function withoutTest({ run, spread }: Contender, best: Contender, metric: string): Judgement | undefined {
  if (isScoredInSample(best.run)) {
    const bestValue = Number(best.run.metrics[metric]);
    const difference = Number(run.metrics[metric]) - bestValue;
    const close = Math.abs(difference) <= IN_SAMPLE_TIE * Math.abs(bestValue);
    return { difference, differenceInterval: null, verdict: close ? 'tie' : 'worse' };
  }
  if (!spread || !best.spread) {
    const reason = `${spread ? "the best run's" : 'its'} held-out predictions are not available`;
    return { ...UNPAIRED, verdict: 'not-comparable', reason };
  }
  if (spread.pairing !== best.spread.pairing) {
    return { ...UNPAIRED, verdict: 'not-comparable', reason: 'different held-out rows' };
  }
  const { value, interval } = pairedDifference(spread, best.spread);
  const fewRows = (best.spread.decidingRows ?? Number.POSITIVE_INFINITY) < MIN_DECIDING_ROWS;
  if (interval && !fewRows) return undefined;
  const few = fewRows || spread.method === 'bootstrap' ? 'rows' : `${measurementOf(run).repeat}s`;
  const difference = Number.isFinite(value) ? value : null;
  return { difference, differenceInterval: null, verdict: 'tie', reason: `too few ${few} to tell` };
}

function test(other: Tested, best: Tested, metric: string, risk: number): Judgement {
  const { value, interval } = pairedDifference(other.spread, best.spread, risk);
  const losses = ({ run, spread }: Tested): Spread => ({ ...spread, values: spread.values.map(lossOf(run, metric)) });
  const leastGap = pairedDifference(losses(other), losses(best), risk).interval?.low ?? 0;
  const isWorse = leastGap > ROUNDING * Math.abs(Number(best.run.metrics[metric]));
  return { difference: value, differenceInterval: interval, verdict: isWorse ? 'worse' : 'tie' };
}

/**
 * A verdict on each of `others`. The best was picked from them all, so the test is Tukey's, of their range. Runs that
 * it finds worse leave the contest, and the rest are tested again among fewer, as in Holm's method (1979).
 */
export function judge(best: Contender, others: readonly Contender[], metric: string): Judgement[] {
  const judgements = new Map(others.map((other) => [other, withoutTest(other, best, metric)]));
  let left = others.filter((other) => !judgements.get(other)) as Tested[];
  while (left.length > 0) {
    // The same experiment run twice has had no second chance to be lucky.
    const distinct = new Set([best as Tested, ...left].map(({ spread }) => fingerprint(spread.values)));
    const risk = riskOfEachPair(distinct.size);
    for (const other of left) judgements.set(other, test(other, best as Tested, metric, risk));
    const tied = left.filter((other) => judgements.get(other)?.verdict === 'tie');
    left = tied.length < left.length ? tied : [];
  }
  return others.map((other) => judgements.get(other) as Judgement);
}
