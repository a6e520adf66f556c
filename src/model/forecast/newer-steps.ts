// Joins newer data to the histories that a forecast model holds.

import { type Notes, raise, SILENT } from '../../core/context.js';
import { AssayError, counted } from '../../core/errors.js';
import type { FittedSeries, ForecastBody } from '../../forecasting/body.js';
import { Digest } from '../../forecasting/digest.js';
import { fallbackMethod, reportFallbacks } from '../../forecasting/fallback.js';
import {
  type ByStep,
  completeRegressor,
  completeSeries,
  reportGaps,
  warnOfShortEnds,
} from '../../forecasting/series/gaps.js';
import { endOf, type Series, sliceSteps } from '../../forecasting/series/series.js';
import type { TimeAxis } from '../../forecasting/time/axis.js';
import type { Calendar } from '../../forecasting/time/calendar.js';
import { extent } from '../../numeric/stats.js';
import { callInTurns } from '../../numeric/steps.js';
import { predictFinding } from '../findings.js';
import { inCommonTypes, seriesName } from './series-keys.js';
import { readSeriesRows, type SeriesTable } from './series-rows.js';
import { endsOf, placeRows } from './series-steps.js';

interface Setting {
  gaps: ForecastBody['gaps'];
  axis: TimeAxis;
  calendar: Calendar;
}

/** The newer data of one series. */
interface Newer {
  label: string;
  values: ByStep;
  regressors: ByStep[];
  end: number;
}

function extend(saved: Series, newer: Newer, { gaps, axis, calendar }: Setting, notes: Notes): Series {
  const { name, start, values, known } = saved;
  const [savedEnd, { noun, nameOf }] = [endOf(saved), axis];
  const end = Math.max(newer.end, savedEnd);
  const byStep = new Map([...values.entries()].filter(([i]) => known[i]).map(([i, value]) => [start + i, value]));
  const given = [...newer.values].filter(([step]) => step >= start);
  const report = (what: string, one: string, count: number): void =>
    notes.count({ step: 'calendar', what, one, column: name, count });
  report(
    `${noun}s before the training window left out`,
    `${noun} before the training window left out`,
    newer.values.size - given.length,
  );
  report(
    `saved ${noun}s replaced`,
    `saved ${noun} replaced`,
    given.filter(([step, value]) => (byStep.get(step) ?? value) !== value).length,
  );
  for (const [step, value] of given) byStep.set(step, value);
  const resumes = extent(given.map(([step]) => step).filter((step) => step >= savedEnd))[0];
  if (gaps === 'zero' && resumes > savedEnd && resumes < end) {
    raise(
      notes,
      predictFinding(
        'forecast.gap-before-new-data',
        `The model's history ends on ${nameOf(savedEnd - 1)} and the data resumes on ${nameOf(resumes)}. ` +
          `The ${noun}s in between count as 0. If they were not 0, add them to the data.`,
        { columns: [newer.label], subject: name },
      ),
    );
  }
  const series = completeSeries(name, byStep, end, gaps, axis);
  reportGaps(sliceSteps(series, savedEnd), byStep, gaps, axis, calendar, notes);
  const regressors = saved.regressors?.map((column, at) => {
    const kept = Array.from(column.values, (value, i): [number, number] => [start + i, value]);
    return completeRegressor(column.name, new Map([...kept, ...newer.regressors[at]]), series, axis, notes);
  });
  return { ...series, ...(regressors && { regressors }) };
}

/** The model with the table's steps added to its series, followed by any series that it has never seen. */
export async function withNewerSteps(
  body: ForecastBody,
  table: SeriesTable,
  { axis, calendar }: Omit<Setting, 'gaps'>,
  notes: Notes,
): Promise<ForecastBody> {
  const { labels, gaps, id: savedId = [], regressors = [] } = body;
  const columns = { ...body, id: savedId.map(({ name }) => name), regressors, trainedTimes: body.trainedTimes ?? [] };
  const rows = await readSeriesRows(table, columns, notes);
  const placed = await callInTurns(placeRows, [rows, columns, axis, notes]);
  const ends = endsOf(placed, gaps === 'zero');
  const { saved, given } = inCommonTypes(
    { id: savedId, keys: body.series.map(({ key = [] }) => key) },
    { id: rows.id, keys: placed.map(({ key }) => key) },
  );
  const { id } = saved;
  const positions = new Map(given.keys.map((key, at) => [JSON.stringify(key), at]));
  const digest = new Digest(notes, id.length > 0);
  const setting = { gaps, axis, calendar };

  const known = body.series.map((series, position): FittedSeries => {
    const fitted = { ...series, key: saved.keys[position] };
    const at = positions.get(JSON.stringify(fitted.key));
    if (at === undefined && gaps !== 'zero') return fitted;
    const valuesOf = (column: Float64Array): ByStep => (at === undefined ? new Map() : placed[at].valuesOf(column));
    const label = position % labels.length;
    const newer = {
      label: labels[label],
      values: valuesOf(rows.labels[label]),
      regressors: rows.regressors.map(valuesOf),
      end: ends[at ?? 0] ?? 0,
    };
    return {
      ...fitted,
      history: extend(fitted.history, newer, setting, digest.about(fitted.history.name, labels[label])),
    };
  });
  const grown = known
    .map(({ history }, at) => ({ series: history, label: labels[at % labels.length] }))
    .filter(({ series }, at) => endOf(series) > endOf(body.series[at].history));
  warnOfShortEnds(grown, id.length > 0, axis, notes);
  const givesFuture = rows.regressors.length > 0 && placed.length > 0;
  if (grown.length === 0 && !givesFuture) {
    const last = axis.nameOf(extent(known.map(({ history }) => endOf(history)))[1] - 1);
    raise(
      notes,
      predictFinding(
        'forecast.no-new-data',
        `The data has no ${axis.noun} after ${last}, where the model's history ends. The forecast starts there.`,
      ),
    );
  } else if (grown.length > 0 && grown.length < known.length) {
    raise(
      notes,
      predictFinding(
        'forecast.no-new-data',
        `${counted(known.length - grown.length, 'series has', 'series have')} no newer ${axis.noun}. Their forecasts start where the model's history ends.`,
      ),
    );
  }

  const savedKeys = new Set(saved.keys.map((key) => JSON.stringify(key)));
  const fresh = given.keys.flatMap((key, at) =>
    (savedKeys.has(JSON.stringify(key)) ? [] : labels).map((label, position) => {
      const [name, values] = [seriesName(label, id, key), placed[at].valuesOf(rows.labels[position])];
      if (values.size === 0) {
        const message = `The model was not trained on "${name}", and the data holds no value of it.`;
        throw new AssayError('INVALID_DATA', message, { hint: 'Give its history, or leave its rows out.' });
      }
      const history = completeSeries(name, values, ends[at], gaps, axis);
      reportGaps(history, values, gaps, axis, calendar, digest.about(name, label));
      // The fallback does not read these. They show whether it ignores a plan.
      const planned = regressors.map((column, j) =>
        completeRegressor(column, placed[at].valuesOf(rows.regressors[j]), history, axis, SILENT),
      );
      const method = fallbackMethod(history, axis);
      return { key, history: planned.length ? { ...history, regressors: planned } : history, method };
    }),
  );
  digest.finish();
  reportFallbacks(
    fresh.map(({ history }, at) => ({
      name: history.name,
      label: labels[at % labels.length],
      fallback: { cause: 'new' },
    })),
    notes,
  );
  return { ...body, ...(body.id && { id }), series: [...known, ...fresh] };
}
