import { describeCounts } from '../core/counts.js';
import { listOf } from '../core/errors.js';
import { numberColumn, type Table, tableOf, textColumn } from '../core/table/table.js';
import { type GradeOutcome, testedGrades } from '../metrics/grades/outcomes.js';
import { rateText } from '../model/predict/mean-off.js';
import { runLabel } from '../runs/names/names.js';
import { type Monitoring, type Period, periodsOf } from '../runs/release/monitoring.js';
import type { RunSection, RunTable } from '../runs/store/run-section.js';
import { drawSection } from './check-sections.js';
import { findingBoxes } from './findings.js';
import { gradeChart, gradeTable, JEFFREYS_NOTE } from './grades.js';
import { html, note, panels, section, table, withContents } from './html.js';
import { monitoringCharts } from './monitoring-charts.js';
import { monitoringConclusion, monitoringScope } from './monitoring-wording.js';
import { conclusion, page } from './page.js';
import { plainText, renderTable } from './terminal.js';
import { capitalised, grouped, metricLabel, metricMeaning, metricText, percent, range, rounded } from './wording.js';

type Figure = (period: Period) => number | null | undefined;

const IMPACT_RATIO: [string, Figure] = ['impact_ratio', ({ impactRatio }) => impactRatio];

const movedIn = ({ moved }: Period): string[] => (moved ?? []).map(({ column }) => column);

/** The table for `--output`, with every figure unrounded. */
export function monitoringTable({ periods, metric }: Pick<Monitoring, 'periods' | 'metric'>): Table {
  const names = [...new Set(periods.flatMap(({ metrics }) => Object.keys(metrics ?? {})))];
  const figures: [string, Figure][] = [
    ['rows', ({ rows }) => rows],
    ['drift', ({ drift }) => drift],
    ['mean_score', ({ meanScore }) => meanScore],
    ['positive_share', ({ positiveShare }) => positiveShare],
    ['labelled', ({ labelled }) => labelled],
    ['mean_label', ({ meanLabel }) => meanLabel],
    ...(periods.some((period) => 'impactRatio' in period) ? [IMPACT_RATIO] : []),
    ...names.map((name): [string, Figure] => [name, ({ metrics }) => metrics?.[name]]),
    ...(metric ? (['low', 'high'] as const) : []).map((end): [string, Figure] => [
      `${metric}_${end}`,
      ({ interval }) => interval?.[end],
    ]),
  ];
  return tableOf([
    textColumn(
      'period',
      periods.map(({ period }) => period),
    ),
    ...figures.map(([name, of]) =>
      numberColumn(
        name,
        Float64Array.from(periods, (period) => of(period) ?? Number.NaN),
      ),
    ),
    textColumn(
      'moved',
      periods.map((period) => movedIn(period).join(', ') || null),
    ),
  ]);
}

/** The table for the terminal and the report. Empty columns are left out. */
function readable({ periods, changes, metric, by, customMetrics }: Monitoring): [string[], string[][]] {
  const moved = changes
    .filter(({ of }) => of === 'column')
    .map((change) => ({ name: change.name, during: new Set(periodsOf(change, periods)) }));
  const written = (value: number | null): string => metricText(metric ?? '', value, customMetrics);
  const shown =
    (of: Figure, format: (value: number) => string = rounded) =>
    (period: Period): string => {
      const value = of(period);
      return typeof value === 'number' ? format(value) : '';
    };
  const all: [string, (period: Period) => string][] = [
    [capitalised(by), ({ period }) => period],
    ['Rows', ({ rows }) => grouped(rows)],
    [
      'Drift',
      shown(
        ({ drift }) => drift,
        (value) => value.toFixed(2),
      ),
    ],
    ['Mean score', shown(({ meanScore }) => meanScore)],
    ['Called positive', shown(({ positiveShare }) => positiveShare, percent)],
    ['Impact ratio, all rows', shown(({ impactRatio }) => impactRatio)],
    ['Labelled', shown(({ labelled }) => (metric ? labelled : null), grouped)],
    ['Mean label', shown(({ meanLabel }) => meanLabel)],
    [
      metricLabel(metric ?? '', customMetrics),
      ({ metrics, interval }) =>
        metrics && metric ? `${written(metrics[metric])}${interval ? ` (${range(interval, written)})` : ''}` : '',
    ],
    [
      'Moved',
      (period) =>
        listOf(
          moved.flatMap(({ name, during }) => (during.has(period) ? name : [])),
          3,
        ),
    ],
  ];
  const columns = all.filter(([, cell]) => periods.some(cell));
  return [columns.map(([heading]) => heading), periods.map((period) => columns.map(([, cell]) => cell(period)))];
}

export function formatMonitoring(monitoring: Monitoring): string {
  const grades = monitoring.grades && gradeTable(monitoring.grades);
  return [
    monitoringConclusion(monitoring).map(plainText).join('\n'),
    renderTable(...readable(monitoring)),
    ...(grades ? [renderTable(grades.columns, grades.rows)] : []),
    plainText(monitoringScope(monitoring).join(' ')),
  ].join('\n\n');
}

function gradesSection({ grades, periods, by }: Monitoring): RunSection[] {
  if (!grades) return [];
  const isTested = testedGrades(grades).length > 0;
  const byPeriod = (title: string, cell: (outcome: GradeOutcome) => string | null): RunTable => ({
    title: `${title}, by ${by}`,
    columns: [capitalised(by), ...grades.map(({ grade }) => grade)],
    rows: periods.filter(({ rows }) => rows > 0).map(({ period, grades: own = [] }) => [period, ...own.map(cell)]),
  });
  const tables = [
    { title: `All ${by}s together`, ...gradeTable(grades) },
    byPeriod('Share of the rows in each grade', ({ share }) => percent(share)),
    ...(isTested
      ? [byPeriod('Bad rate of each grade', ({ actual }) => (actual === null ? null : rateText(actual)))]
      : []),
  ];
  return [{ title: 'Grades', tables, ...(isTested && { charts: [gradeChart(grades)], notes: [JEFFREYS_NOTE] }) }];
}

export function renderMonitoring(monitoring: Monitoring, fairness?: RunSection): string {
  const { experiment, run, name, by, metric, customMetrics, findings, counts } = monitoring;
  const { lead, moved, overTime } = monitoringCharts(monitoring);
  const terms = [
    monitoring.periods.some(({ drift }) => drift !== null) &&
      'Drift is the population stability index (PSI) of the column that differs most from training. Above 0.25 is a major shift.',
    metric && `${metricLabel(metric, customMetrics)}: ${metricMeaning(metric, customMetrics)}`,
  ];
  return page(
    { kind: 'monitoring report', title: experiment, subtitle: `Run ${runLabel({ id: run, name })}, by ${by}` },
    conclusion([...monitoringConclusion(monitoring), ...(fairness?.conclusions ?? [])]),
    findingBoxes(findings, ['serious']),
    lead && html`<div class="lead">${lead}</div>`,
    findingBoxes(findings, ['warning', 'info']),
    withContents(
      section('What else moved', panels(moved)),
      section('Over time', panels(overTime)),
      gradesSection(monitoring).map(drawSection),
      fairness && drawSection(fairness),
      section(
        `By ${by}`,
        html`<div class="full">${table(...readable(monitoring))}</div>`,
        [...terms, monitoringScope(monitoring).join(' '), ...describeCounts(counts)].map((text) => text && note(text)),
      ),
    ),
  );
}
