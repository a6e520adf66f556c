import { stringify } from 'yaml';
import { counted } from '../core/errors.js';
import type { LearnedTable } from '../core/stage/declaration.js';
import type { Cell } from '../core/table/table.js';
import { isRanked, measurementOf } from '../core/task.js';
import { customOf, headlineMetrics, METRICS, type Metrics } from '../metrics/metrics.js';
import type { Intervals } from '../runs/compare/intervals.js';
import { hiddenMetrics, rankingMetric } from '../runs/compare/rank.js';
import type { RunDetails } from '../runs/store/details.js';
import { describeGit } from '../runs/store/git.js';
import type { RunRecord } from '../runs/store/record.js';
import { barChart } from './charts.js';
import { type Content, foldedIfLong, html, note, panel, panels, section, table, withBelow, withCode } from './html.js';
import type { LabelledText, TaskReport } from './task-view.js';
import {
  betterWords,
  capitalised,
  grouped,
  metricLabel,
  metricMeaning,
  metricText,
  metricUnit,
  pValueText,
  range,
} from './wording.js';

const MAX_BARS = 15;
const MAX_ROWS = 200;
const ROWS_SHOWN_OPEN = 12;

/** A table that is folded away when it is long. */
export function longTable(
  columns: string[],
  rows: LearnedTable['rows'],
  folded = rows.length > ROWS_SHOWN_OPEN,
): Content {
  const listed = table(columns, rows.slice(0, MAX_ROWS));
  const summary =
    rows.length > MAX_ROWS
      ? `The first ${MAX_ROWS} of ${grouped(rows.length)} rows`
      : `All ${counted(rows.length, 'row')}`;
  return folded ? html`<details><summary>${summary}</summary>${listed}</details>` : listed;
}

/** The rows or steps on each side of the split, under these two labels. */
export function splitCounts({ evaluation }: RunRecord, training: string, testing: string): LabelledText[] {
  if (!evaluation) return [];
  return [
    [training, grouped(evaluation.trainRows)],
    [testing, grouped(evaluation.testRows)],
  ];
}

export function rowsSection(record: RunRecord, { rowCounts, rowPanels }: TaskReport): Content {
  const { sources, counts, config, evaluation } = record;
  const scope = evaluation?.folds ? ', in an average fold' : '';
  const flow = [
    ...sources.map((source) => [`Read ${source.name}: ${source.origin}`, grouped(source.rows)]),
    ...(rowCounts ?? splitCounts(record, `Rows trained on${scope}`, `Rows held out${scope}`)),
  ];
  const hasPrep = Array.isArray(config.prep) && config.prep.length > 0;
  const changes = counts.map(({ step, count, what, column }) => [step, grouped(count), what, column ?? '']);
  return section(
    'Where the rows went',
    panels(
      panel(
        'Read and split',
        changes.length === 0 && `${hasPrep ? 'Outside prep, no' : 'No'} row was dropped and no value changed.`,
        table(['Step', 'Count'], flow),
      ),
      rowPanels,
      changes.length > 0 &&
        panel('Dropped or changed', null, longTable(['Step', 'Count', 'What', 'Column'], changes), true),
    ),
  );
}

/** Leaves out a column of remarks that has none, and rounds p-values, of which the smallest underflow to 0. */
function tidied(learned: LearnedTable): LearnedTable {
  const { columns, rows } = learned;
  const shown = [...columns.keys()].filter((at) => at === 0 || rows.some((row) => row[at] !== ''));
  const cellOf = (cell: Cell, at: number): Cell =>
    columns[at] === 'p-value' && typeof cell === 'number' && cell >= 0 ? pValueText(cell) : cell;
  return {
    ...learned,
    columns: shown.map((at) => columns[at]),
    rows: rows.map((row) => shown.map((at) => cellOf(row[at], at))),
  };
}

function learnedPanel({ title, note: remark, chart, columns, rows }: LearnedTable): Content {
  const bars = rows
    .flatMap(([name, value]) => (typeof value === 'number' ? { name: String(name), value } : []))
    // An intercept is on another scale, and would flatten every other bar.
    .filter((bar) => chart === 'importances' || !/^\(?intercept\)?$/i.test(bar.name))
    .sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
  if (!chart || bars.length === 0)
    return rows.length > 0 && panel(title, remark, longTable(columns, rows), columns.length > 3);
  const scope = bars.length > MAX_BARS ? `The ${MAX_BARS} largest of ${grouped(bars.length)}. ` : '';
  const scale =
    columns[1] === 'coefficient' ? "A coefficient's size depends on its feature's units." : `Effect ${columns[1]}.`;
  const caveat = chart === 'coefficients' ? scale : '';
  return [
    barChart({ title, note: [scope + caveat, remark].join(' ').trim(), wide: true }, bars.slice(0, MAX_BARS)),
    html`<div class="wide under">${longTable(columns, rows, true)}</div>`,
  ];
}

export function learnedSection({ learned }: RunDetails): Content {
  const chartsFirst = learned.toSorted((a, b) => Number(!a.chart) - Number(!b.chart));
  return section('What it learned', panels(chartsFirst.map(tidied).map(learnedPanel)));
}

/** The line that explains a metric: the task's own, unless the metric is the user's. */
export function meaningIn(record: RunRecord, { meanings = {} }: TaskReport, metric: string): string {
  const custom = customOf(record);
  return !Object.hasOwn(custom, metric) && Object.hasOwn(meanings, metric)
    ? meanings[metric]
    : metricMeaning(metric, custom);
}

export function metricsSection(record: RunRecord, measured: Intervals, report: TaskReport): Content {
  const { task, metrics, trainMetrics, trainSample, baseline, evaluation } = record;
  if (!isRanked({ task })) return null;
  const hidden = hiddenMetrics([record], rankingMetric(record));
  const custom = customOf(record);
  const names = Object.keys({ ...METRICS, ...custom }).filter(
    (name) => name in { ...metrics, ...trainMetrics } && !hidden.includes(name),
  );
  // Gini is 2 AUC − 1, and its interval follows.
  const { auc } = measured;
  const intervals: Intervals = { gini: auc && { low: 2 * auc.low - 1, high: 2 * auc.high - 1 }, ...measured };
  const all = names.map((name) => {
    const text = (value?: number | null): string => metricText(name, value, custom);
    const interval = Object.hasOwn(intervals, name) && intervals[name];
    // A count, such as k, describes a model and does not judge it.
    const better =
      metricUnit(name, custom) !== 'count' && html` <span class="note">${betterWords(name, custom)} is better</span>`;
    return [
      html`<b>${metricLabel(name, custom)}</b>${better}<small class="meaning">${meaningIn(record, report, name)}</small>`,
      withBelow(text(metrics[name]), interval && range(interval, text)),
      ...(trainMetrics ? [text(trainMetrics[name])] : []),
      ...(baseline ? [text(baseline.metrics[name])] : []),
    ];
  });
  const sides = trainMetrics ? ['Held out', 'Training'] : ['Model'];
  const scored = trainSample ? `a sample of ${grouped(trainSample)} of the rows` : 'the rows';
  const explanation = [
    Object.values(measured).some(Boolean) && 'Under a figure is its 95% interval.',
    trainMetrics &&
      `The training scores are of ${scored} that the model learned from. They do not show how well it predicts.`,
  ]
    .filter(Boolean)
    .join(' ');
  const part = measurementOf({ task }).repeat;
  const headline = [...headlineMetrics(task), ...Object.keys(custom)].filter((name) => names.includes(name));
  const foldRow = (fold: Metrics, i: number): string[] => [
    String(i + 1),
    ...headline.map((name) => metricText(name, fold[name], custom)),
  ];
  const folds = evaluation?.folds?.map(foldRow);
  const overall = table(['Metric', ...sides, ...(baseline ? ['Baseline'] : [])], all);
  return section(
    'All metrics',
    panels(
      all.length > 0 && panel('Overall', explanation, foldedIfLong(all.length, 'metric', overall), true),
      folds &&
        panel(
          `By ${part}`,
          null,
          longTable([capitalised(part), ...headline.map((name) => metricLabel(name, custom))], folds),
          true,
        ),
    ),
  );
}

export function methodSection(
  { config, timings, versions, id, engine, git }: RunRecord,
  { steps }: RunDetails,
): Content {
  const seconds = Object.entries(timings)
    .filter(([, time]) => time >= 0.005)
    .map(([phase, time]) => `${phase}\u00a0${time.toFixed(2)}\u00a0s`);
  const software = Object.entries(versions).map(([name, version]) => `${name} ${version}`);
  // People pass reports on, so it leaves out the data's settings: paths, inline rows, connection options.
  const { data: _data, outputs: _outputs, ...settings } = config;
  return section(
    'How it was made',
    steps.length > 0 && html`<ol>${steps.map((step) => html`<li>${withCode(step)}</li>`)}</ol>`,
    html`<details><summary>The experiment's settings</summary><pre>${stringify(settings)}</pre></details>`,
    note(
      `Run ${id} on the ${engine} engine${git ? `, at commit ${describeGit(git)}` : ''}. ${[software, seconds]
        .map((list) => list.join(', '))
        .filter(Boolean)
        .join('; ')}.`,
    ),
  );
}
