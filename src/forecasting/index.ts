import type { Stage } from '../core/stage/stage.js';
import { auto } from './auto/index.js';
import { dayIndex } from './features/day-index.js';
import { holidays } from './features/holidays.js';
import { lags } from './features/lags.js';
import { monthPart } from './features/month-part.js';
import { rollingMean } from './features/rolling-mean.js';
import { season } from './features/season.js';
import { weekday } from './features/weekday.js';
import { cycleFactor } from './methods/cycle-factor.js';
import { ets, intermittent, mstl, theta } from './methods/forecasters.js';
import { lstm } from './methods/lstm.js';
import { seasonalNaive } from './methods/seasonal-naive.js';
import { weekdayMedian } from './methods/weekday-median.js';

export const forecastStages: Stage[] = [
  auto,
  ets,
  theta,
  mstl,
  intermittent,
  seasonalNaive,
  weekdayMedian,
  cycleFactor,
  lstm,
  dayIndex,
  weekday,
  monthPart,
  season,
  holidays,
  lags,
  rollingMean,
];
