import { declareFindings } from '../core/findings.js';

export const forecastFinding = declareFindings({
  'forecast.missing-steps': {
    severity: 'warning',
    meaning:
      'A series has no value at some of its times. The model does not learn from those, and they are not scored.',
    hint: 'If a missing row means that nothing happened, set `gaps: zero`. Otherwise add the rows, if you have them.',
  },
  'forecast.unseen-steps': {
    severity: 'warning',
    meaning: 'A series has no value on most steps, or never has one on some weekday. Its forecast there is a guess.',
    hint: 'Set `frequency` to the true spacing of the rows, or set `gaps: zero` if nothing happened at those times.',
  },
  'forecast.blank-regressor': {
    severity: 'warning',
    meaning: 'A regressor is blank on most steps of a series. Each blank was filled with the value before it.',
    hint: 'If a blank means 0, such as "no promotion", fill it with 0 in prep.',
  },
  'forecast.partial-last-step': {
    severity: 'warning',
    meaning: 'The last value of a series is far below all recent ones. The data may end in the middle of that step.',
    hint: 'If the last step is not complete, filter it out in prep.',
  },
  'forecast.short-history': {
    severity: 'warning',
    meaning: 'A series has fewer values than the number of steps to forecast.',
    hint: 'Give more history, or lower `horizon`.',
  },
  'forecast.series-left-out': {
    severity: 'warning',
    meaning: 'Some series have no value to train on, so they have no forecast.',
    hint: 'Check the filters in prep, and the date under `from`.',
  },
  'forecast.unused-columns': {
    severity: 'warning',
    meaning:
      'The data has columns that are not the time, an id, a label or a regressor. The forecast does not use them.',
    hint: 'List a column under `regressors` if its future values are known. Otherwise list it under `ignore`.',
  },
  'forecast.fallback': {
    severity: 'warning',
    meaning:
      'The model could not forecast some series, because they are too short, are new, or made it fail. ' +
      'Their forecast repeats their last season or value.',
    hint: "The run's `series` table names them. Give them more history, or train again if they are new.",
  },
  'forecast.season-ignored': {
    severity: 'warning',
    meaning: 'The model ignores a season, which is too long for the method or for the history.',
    hint: 'Give more history, or use `mstl` or `auto` for a long season.',
  },
  'forecast.negative-history': {
    severity: 'warning',
    meaning: 'A series has negative values, and the model multiplies factors, which suits only positive ones.',
    hint: 'Leave `model` out. The default model handles negative values.',
  },
  'forecast.cannot-extrapolate': {
    severity: 'warning',
    meaning: 'The only feature is a trend, which this model cannot continue. Every future step gets the same value.',
    hint: 'Add features such as `weekday` and `lags`, or leave `model` out.',
  },
  'forecast.often-zero': {
    severity: 'warning',
    meaning: 'A series is often 0. The forecast gives a typical step, so its sum is below the total to expect.',
    hint: 'For totals, use `model: { type: auto, aim: mean }` or `model: intermittent`.',
  },
  'forecast.possible-level-shift': {
    severity: 'warning',
    meaning: 'The last few values of a series are far from its usual level. The forecast treats them as outliers.',
    hint: 'If the level has really changed, forecast again when there are a few more days of data.',
  },
  'forecast.missing-holidays': {
    severity: 'warning',
    meaning: 'The history or the forecast reaches years for which Assay does not know the date of some holidays.',
    hint: 'Add the dates to `holidays`, beside the country, and run the experiment again.',
  },
  'forecast.unreliable-holidays': {
    severity: 'warning',
    meaning: "Assay's holiday data for this country is known to lack days off, or to mark working days as off.",
    hint: "Check the run's `holidays_used` table, and list the right dates under `holidays` in place of the country.",
  },
  'forecast.no-backtest': {
    severity: 'warning',
    meaning: 'The history is too short for any backtest, so the forecast has no metrics and no intervals.',
    hint: 'Give more history, or lower `horizon`.',
  },
  'forecast.few-backtests': {
    severity: 'warning',
    meaning: 'Fewer backtests ran than were planned, because the history is too short for the others.',
    hint: 'Give more history, or lower `horizon`, `split.origins` or `split.step`.',
  },
  'forecast.short-backtest': {
    severity: 'warning',
    meaning: 'The data ends before a backtest reaches the horizon, so its errors are probably too optimistic.',
    hint: 'Choose an earlier origin, or lower `horizon`.',
  },
  'forecast.low-coverage': {
    severity: 'warning',
    meaning:
      'In backtests, the intervals held far fewer of the true values than `level` asks for. It is `info` if chance may explain that.',
    hint: 'Raise `level` to widen the intervals. More backtests, under `split.origins`, make the test surer.',
  },
  'forecast.outlier': {
    severity: 'warning',
    meaning:
      'One value of a series lies far from all its others. It is `info` if the value is old and the forecast does not follow it.',
    hint: 'If the value is wrong, correct it or filter it out in prep. If it starts a new level, forecast again with more steps.',
  },
  'forecast.far-from-history': {
    severity: 'serious',
    meaning:
      'A forecast lies far outside all the values of its series. It is a warning if it only nears 0, or misses the recent level.',
    hint: 'Check the last values and the planned regressors. Otherwise shorten the horizon, or leave `model` out.',
  },
  'range.history-outside': {
    severity: 'serious',
    meaning:
      'Newer values of a series are far larger or smaller than those in training. It is a warning if only a few are.',
    hint: 'Check the units of the newer rows. If the change is real, train again.',
  },
  'range.regressor-outside': {
    severity: 'warning',
    meaning: 'A regressor lies outside its range in training, by more than the width of that range.',
    hint: 'Check the value and its units. If it is right, the history cannot say what it will do.',
  },
  'range.regressor-constant': {
    severity: 'warning',
    meaning: 'The plan changes a regressor that never varied in the training steps of a series.',
    hint: 'If it varied in other series, a regression model such as `gbt` learns its effect from those.',
  },
  'range.regressor-confounded': {
    severity: 'warning',
    meaning: 'A regressor always moved with other regressors, the season or the trend, and in the plan it does not.',
    hint: 'Check the plan. If it is right, the history cannot say what it will do.',
  },
  'range.regressor-no-effect': {
    severity: 'info',
    meaning: 'The plan changes a regressor for which the model found no clear effect, so the forecast barely moves.',
    hint: 'If it does have an effect, give more history in which it varies.',
  },
  'range.plan-ignored': {
    severity: 'warning',
    meaning: 'The model takes no regressors, or a series fell back to a simple forecast, so the plan changes nothing.',
    hint: 'Leave `model` out. Give a short series more history, and train again for a new one.',
  },
});
