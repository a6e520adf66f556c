import type { SectionChart } from '../../core/stage/section.js';
import {
  meanScore,
  orderedValues,
  type TuningDimension,
  type TuningSearch,
  type TuningTrial,
  valueCell,
} from '../../experiment/tuning.js';

const [MAX_CHARTED_KEYS, MAX_CHARTED_TRIALS] = [12, 500];
const MAX_NAMED_NUMBERS = 8;
/** A trial that is worse than the median by this many times the lead of the best is left off, as it would flatten the rest. */
const FAR_BEHIND = 6;

export interface ChartedTrial {
  trial: TuningTrial;
  /** Counted from 1. */
  number: number;
  score: number;
}

/** A pruned trial lacks some folds, and folds differ. So its score is the winner's, plus its distance from the winner on those that it has. */
function scoreOf(trial: TuningTrial, winner: TuningTrial): number | null {
  if (trial.state !== 'pruned') return meanScore(trial.scores);
  const behind = meanScore(
    trial.interim.map((score, at) =>
      score === null || winner.interim[at] === null ? null : score - winner.interim[at],
    ),
  );
  return behind === null ? null : Number(meanScore(winner.scores)) + behind;
}

/** The trials that the charts show, and how many are too far behind for that. */
export function chartedTrials(
  { trials, winner, untuned }: TuningSearch,
  sign: number,
): { shown: ChartedTrial[]; hidden: number } {
  const scored = trials.flatMap((trial, at) => {
    const score = scoreOf(trial, winner);
    return score === null ? [] : { trial, number: at + 1, score };
  });
  const losses = Float64Array.from(scored, ({ score }) => sign * score).sort();
  const median = losses[losses.length >> 1];
  const isSpread = losses.length >= 20 && losses[0] < median;
  const limit = isSpread ? median + FAR_BEHIND * (median - losses[0]) : Number.POSITIVE_INFINITY;
  const best = new Set(scored.toSorted((a, b) => sign * (a.score - b.score)).slice(0, MAX_CHARTED_TRIALS));
  const shown = scored.filter(
    (one) => (best.has(one) && sign * one.score <= limit) || one.trial === untuned || one.trial === winner,
  );
  return { shown, hidden: scored.length - shown.length };
}

type Series = Extract<SectionChart, { kind: 'line' }>['series'];

const dotsOf = (trials: readonly ChartedTrial[], xOf: (trial: ChartedTrial) => number): Series =>
  ['complete', 'pruned'].map((name) => ({
    name,
    dots: true,
    points: trials.filter(({ trial }) => trial.state === name).map((one) => [xOf(one), one.score]),
  }));

export function progressChart(trials: readonly ChartedTrial[], label: string, sign: number): SectionChart {
  const best: number[][] = [];
  for (const { trial, number, score } of trials) {
    const soFar = best.at(-1)?.[1];
    if (trial.state !== 'complete' || (soFar !== undefined && sign * score >= sign * soFar)) continue;
    best.push(...(soFar === undefined ? [] : [[number, soFar]]), [number, score]);
  }
  best.push([trials[trials.length - 1].number, best[best.length - 1][1]]);
  const series = [...dotsOf(trials, ({ number }) => number), { name: 'best so far', points: best, dots: false }];
  return { kind: 'line', title: `${label} by trial`, x: 'Trial', y: label, series };
}

function keyChart(
  dimension: TuningDimension,
  trials: readonly ChartedTrial[],
  winner: TuningTrial,
  label: string,
): SectionChart {
  const { key } = dimension;
  const nameOf = (value: unknown): string => (value === null ? 'not set' : String(valueCell(value)));
  const listed = 'values' in dimension ? dimension.values : undefined;
  const ordered = listed && orderedValues(listed);
  const isNamed = listed && !(ordered && ordered.length > MAX_NAMED_NUMBERS);
  const xNames = isNamed ? [...new Set((ordered ?? listed).map(nameOf))] : undefined;
  const xOf = ({ values }: TuningTrial): number => xNames?.indexOf(nameOf(values[key])) ?? Number(values[key]);
  const withKey = trials.filter(({ trial }) => key in trial.values);
  return {
    kind: 'line',
    title: `${label} by ${key}`,
    x: key,
    y: label,
    series: dotsOf(withKey, ({ trial }) => xOf(trial)),
    ...(xNames ? { xNames } : { logX: 'log' in dimension && dimension.log }),
    ...(key in winner.values && { markX: xOf(winner) }),
  };
}

export const keyCharts = (
  { dimensions, winner }: TuningSearch,
  trials: readonly ChartedTrial[],
  label: string,
): SectionChart[] =>
  dimensions.slice(0, MAX_CHARTED_KEYS).map((dimension) => keyChart(dimension, trials, winner, label));
