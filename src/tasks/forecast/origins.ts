import { type Notes, raise } from '../../core/context.js';
import { AssayError, counted } from '../../core/errors.js';
import { forecastFinding } from '../../forecasting/findings.js';
import { clamp } from '../../forecasting/series/range.js';
import { endOf, type Series, WEEK } from '../../forecasting/series/series.js';
import { isDaily, stepFrom, type TimeAxis, type Unit } from '../../forecasting/time/axis.js';
import { extent, median } from '../../numeric/stats.js';

/** Either listed `times`, or a `count` of origins that go back from the end of the data. */
export interface OriginRule {
  times?: number[];
  count?: number;
  step?: number;
}

/** The steps that backtests can use. */
export interface StepSpan {
  axis: TimeAxis;
  start: number;
  end: number;
  seriesCount: number;
}

/**
 * Starts where every label has begun. Among many series, it runs from the median start to the median end, so that one
 * unusual series does not decide it.
 */
export function spanOf(all: readonly Series[], axis: TimeAxis, isMany: boolean): StepSpan {
  const [starts, ends] = [all.map(({ start }) => start), all.map(endOf)];
  const middle = (steps: number[]): number => steps.toSorted((a, b) => a - b)[steps.length >> 1];
  const start = isMany ? Math.floor(median(starts)) : extent(starts)[1];
  return { axis, start, end: middle(ends), seriesCount: all.length };
}

export const minTrainingSteps = ({ grid }: TimeAxis): number => (isDaily(grid) ? WEEK : 4);

function usualTrainingSteps(axis: TimeAxis): number {
  const season = axis.seasons.at(-1) ?? 1;
  return isDaily(axis.grid) ? 4 * WEEK : Math.max(Math.min(2 * season, Math.ceil(1.25 * season) + 9), 8);
}

/** About how much of the past the backtests cover, in units of the frequency. */
const TO_SCORE: Record<Unit, number> = {
  minute: 14 * 1440,
  hour: 14 * 24,
  day: 180,
  businessDay: 130,
  week: 52,
  month: 36,
  quarter: 12,
  year: 6,
};
/** With this many series, a few origins give enough errors. */
const MANY_SERIES = 100;

/** At most `count` steps that end at `last`, oldest first, and none before `earliest`. */
function countBack(last: number, step: number, count: number, earliest: number): number[] {
  const length = clamp(Math.floor((last - earliest) / step) + 1, [0, count]);
  return Array.from({ length }, (_, position) => last - (length - 1 - position) * step);
}

function listedOrigins(times: readonly number[], { axis, start, end }: StepSpan): number[] {
  const { nameOf, noun } = axis;
  const steps = times.map((time) => stepFrom(axis, time));
  const path = ['split', 'origins'];
  if (new Set(steps).size < steps.length)
    throw new AssayError('INVALID_EXPERIMENT', `Two origins fall on one ${noun}.`, { path });
  const outside = steps.find((step) => step < start + minTrainingSteps(axis) || step >= end);
  if (outside === undefined) return steps;
  throw new AssayError('INVALID_EXPERIMENT', `No backtest can start on ${nameOf(outside)}.`, {
    path,
    hint: `The data runs from ${nameOf(start)} to ${nameOf(end - 1)}, and an origin needs ${counted(minTrainingSteps(axis), noun)} of it before.`,
  });
}

function countedOrigins(
  rule: OriginRule,
  { axis, start, end, seriesCount }: StepSpan,
  horizon: number,
  notes: Notes,
): number[] {
  const [length, minTraining, usual] = [end - start, minTrainingSteps(axis), usualTrainingSteps(axis)];
  const toScore = TO_SCORE[axis.grid.unit] / axis.grid.every;
  const count = rule.count ?? clamp(Math.ceil(toScore / horizon), [3, seriesCount < MANY_SERIES ? 16 : 4]);
  // If Assay chooses the count, each backtest gets enough history to resemble the final model.
  const training = rule.count ? minTraining : clamp(length / 3, [usual, Math.max(365, 2 * usual)]);
  const steps = countBack(end - horizon, rule.step ?? horizon, count, start + training);
  const shortened = end - Math.min(horizon, Math.floor(length / 3));
  if (steps.length === 0 && shortened >= start + minTraining) steps.push(shortened);
  if (rule.count && steps.length < rule.count) {
    raise(
      notes,
      forecastFinding(
        'forecast.few-backtests',
        `The history is long enough for only ${counted(steps.length, 'backtest')} of the ${rule.count} asked for.`,
      ),
    );
  }
  return steps;
}

/** The first step of each backtest, oldest first. Neither the model nor its training window moves them. */
export function chooseOrigins(rule: OriginRule, span: StepSpan, horizon: number, notes: Notes): number[] {
  const { nameOf, noun } = span.axis;
  const steps = rule.times ? listedOrigins(rule.times, span) : countedOrigins(rule, span, horizon, notes);
  for (const step of steps.filter((origin) => origin + horizon > span.end)) {
    raise(
      notes,
      forecastFinding(
        'forecast.short-backtest',
        `The backtest from ${nameOf(step)} covers only ${span.end - step} of the ${horizon} ${noun}s ahead, because the data ends. ` +
          `Errors further ahead are probably larger, and the metric \`score\` adds up fewer ${noun}s.`,
        { subject: nameOf(step) },
      ),
    );
  }
  return steps;
}

/** Earlier origins that are not scored. Their errors give the first scored backtest its intervals. */
export function warmUpOrigins(firstOrigin: number, { axis, start, seriesCount }: StepSpan, horizon: number): number[] {
  const toWarmUp = TO_SCORE[axis.grid.unit] / axis.grid.every / 3;
  const count = seriesCount < MANY_SERIES ? clamp(Math.ceil(toWarmUp / horizon), [4, 10]) : 1;
  return countBack(firstOrigin - horizon, horizon, count, start + usualTrainingSteps(axis));
}
