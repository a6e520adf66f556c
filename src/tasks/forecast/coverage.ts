// Tests whether the bands of the backtests held fewer of the true values than they aim to.
import { counted, wholePercent } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import { forecastFinding } from '../../forecasting/findings.js';
import { twoSidedP } from '../../numeric/distributions.js';
import { mean, sampleVariance, sum } from '../../numeric/stats.js';

/** A backtest that had a band: the share of its values inside, and how many values it has over all series. */
export interface CoveredBacktest {
  coverage: number;
  values: number;
}

/** A smaller shortfall is not worth a finding, however sure it is. It is less for a `level` above 85%. */
const [SHORTFALL, MIN_SHORTFALL] = [0.15, 0.05];
const SIGNIFICANCE = 0.025;

/**
 * A one-sided t test. The errors after one origin are correlated, over steps and over series, so each backtest is one
 * observation. A few backtests may agree by chance, so their variance is at least that of independent errors.
 */
export function shortfallP(backtests: readonly CoveredBacktest[], level: number): number {
  if (backtests.length < 2) return 1;
  const shares = backtests.map(({ coverage }) => coverage);
  const binomial = mean(backtests.map(({ values }) => (level * (1 - level)) / values));
  const t = (level - mean(shares)) / Math.sqrt(Math.max(sampleVariance(shares), binomial) / shares.length);
  const tail = twoSidedP(t, shares.length - 1) / 2;
  return t > 0 ? tail : 1 - tail;
}

/** `backtests` is not empty. The finding is only `info` where chance may explain the shortfall. */
export function lowCoverage(backtests: readonly CoveredBacktest[], level: number): RaisedFinding[] {
  const covered = mean(backtests.map(({ coverage }) => coverage));
  if (covered >= level - Math.max(Math.min(SHORTFALL, 1 - level), MIN_SHORTFALL)) return [];
  const found =
    `The intervals aim to cover ${wholePercent(level)} of the true values, but covered ${wholePercent(covered)} of ` +
    `${counted(sum(backtests.map(({ values }) => values)), 'value')} in ${counted(backtests.length, 'backtest')}.`;
  const isClear = shortfallP(backtests, level) < SIGNIFICANCE;
  const verdict = isClear
    ? 'That is more than chance explains, so they are too narrow. Raise `level` to widen them.'
    : 'The errors of one backtest move together, so chance may explain that.';
  return [forecastFinding('forecast.low-coverage', `${found} ${verdict}`, { severity: isClear ? 'warning' : 'info' })];
}
