import { dirname, join } from 'node:path';
import { sha256 } from '../core/codec.js';
import { AssayError, counted, listOf } from '../core/errors.js';
import type { Finding } from '../core/findings.js';
import { writeFileAtomically } from '../core/system/atomic.js';
import type { ComparedRun, Comparison } from '../runs/compare/compare.js';
import type { TaskResult } from '../runs/store/details.js';
import type { StoredRun } from '../runs/store/record.js';
import { readDetails } from '../runs/store/run-files.js';
import { conclusionOf, methodOf, runNames, VERDICT_WORDS } from './comparison-wording.js';
import { colour, MUTED, swatch } from './figure.js';
import { findingBoxes } from './findings.js';
import { type Content, type Html, html, type LegendEntry, note, notice, panels, section, table } from './html.js';
import { intervalChart } from './interval-chart.js';
import { conclusion, linkTo, page } from './page.js';
import type { Overlays } from './task-view.js';
import { betterWords, capitalised, generatedDataNotes, metricLabel, range, rounded, signed } from './wording.js';

const MAX_ROWS = 200;
const MAX_INTERVALS = 20;
const MAX_OVERLAID = 6;
const MAX_WARNINGS = 12;

type Entry = ComparedRun & LegendEntry;

const cell = (value: Content, below: Content): Html => html`${value}${below && html`<small>${below}</small>`}`;

function rankingTable(comparison: Comparison, entries: readonly Entry[], reports: string): Content {
  const { baseline, hidden = [] } = comparison;
  const columns = comparison.columns.filter((metric) => !hidden.includes(metric));
  const rowOf = (run: Entry): Html[] => [
    html`<div class="run"><span>${swatch(run.colour)}${linkTo(run.report, reports, run.name)}</span>
<span class="verdict ${run.verdict}">${VERDICT_WORDS[run.verdict]}</span></div>${run.reason && note(run.reason)}`,
    ...columns.map((metric) =>
      cell(rounded(run.metrics[metric]), run.intervals[metric] && range(run.intervals[metric])),
    ),
  ];
  const rows = entries.slice(0, MAX_ROWS).map(rowOf);
  if (baseline) {
    rows.push([
      html`Baseline: ${baseline.name}`,
      ...columns.map((metric) => html`${rounded(baseline.metrics[metric])}`),
    ]);
  }
  return [
    html`<div class="full">${table(['Run', ...columns.map((metric) => metricLabel(metric, comparison.customMetrics))], rows)}</div>`,
    entries.length > MAX_ROWS && note(`The first ${MAX_ROWS} of ${counted(entries.length, 'run')}.`),
  ];
}

function intervalCharts({ customMetrics }: Comparison, metric: string, comparable: readonly Entry[]): Content {
  const drawn = comparable.slice(0, MAX_INTERVALS);
  const label = metricLabel(metric, customMetrics);
  const scope = drawn.length < comparable.length ? ` The best ${drawn.length} are drawn.` : '';
  const better = `${capitalised(betterWords(metric, customMetrics))} is better.`;
  const differences = drawn.map((run) => ({
    ...run,
    name: run.difference === null ? run.name : `${run.name}: ${signed(run.difference)}`,
    value: run.difference ?? 0,
    interval: run.differenceInterval,
  }));
  return panels(
    intervalChart(
      { title: `${label} of each run`, note: better + scope },
      label,
      drawn.map((run) => ({ ...run, value: Number(run.metrics[metric]) })),
    ),
    drawn.some((run) => run.differenceInterval) &&
      intervalChart(
        {
          title: 'Difference from the best run',
          note: 'A run is worse only if its interval does not cross the dashed line.',
        },
        `Difference in ${label}`,
        differences,
        0,
      ),
  );
}

/** Runs that can be compared have the same task. Nothing is drawn if the details of the best run are damaged. */
function overlaidCharts(runs: readonly (Entry & { result?: TaskResult })[], overlays: Overlays): Content {
  const first = runs[0]?.result;
  const drawn = runs.flatMap(({ result, ...run }) => (result && result.task === first?.task ? { ...run, result } : []));
  return first && overlays[first.task]?.draw(drawn);
}

/** A run whose details are damaged keeps its place in the table, and only loses its curve. */
async function resultOf(run: StoredRun | undefined): Promise<TaskResult | undefined> {
  try {
    return run && (await readDetails(run)).result;
  } catch (error) {
    if (error instanceof AssayError) return undefined;
    throw error;
  }
}

/** Each warning once, with the names of the runs that have it unless all do. The most severe are kept. */
function warningBoxes(entries: readonly Entry[]): Content {
  const merged = new Map<string, { finding: Finding; names: Set<string> }>();
  for (const { name, findings } of entries) {
    for (const finding of findings.filter(({ severity }) => severity !== 'info')) {
      const key = `${finding.severity} ${finding.code} ${finding.message}`;
      merged.set(key, { finding, names: (merged.get(key)?.names ?? new Set<string>()).add(`"${name}"`) });
    }
  }
  const all = [...merged.values()]
    .map(({ finding, names }) =>
      names.size === entries.length ? finding : { ...finding, message: `${listOf([...names], 3)}: ${finding.message}` },
    )
    .sort((a, b) => Number(b.severity === 'serious') - Number(a.severity === 'serious'));
  const more = all.length - MAX_WARNINGS;
  return [
    findingBoxes(all.slice(0, MAX_WARNINGS)),
    more > 0 && note(`The runs' own reports have ${counted(more, 'more warning')}.`),
  ];
}

export async function renderComparison(
  comparison: Comparison,
  runs: readonly StoredRun[],
  reports: string,
  overlays: Overlays,
): Promise<string> {
  const names = runNames(comparison);
  const entries = comparison.runs.map((run, position) => ({
    ...run,
    name: names[position],
    colour: run.verdict === 'not-comparable' ? MUTED : colour(position),
  }));
  const comparable = entries.filter((run) => run.verdict !== 'not-comparable');
  const overlaid = await Promise.all(
    comparable
      .slice(0, MAX_OVERLAID)
      .map(async (entry) => ({ ...entry, result: await resultOf(runs.find((run) => run.id === entry.id)) })),
  );
  const { metric } = comparison;
  const title = listOf([...new Set(entries.map((run) => run.experiment))], 3);
  const subtitle = `${counted(entries.length, 'run')}${metric ? `, ranked by ${metricLabel(metric, comparison.customMetrics)}` : ''}`;
  const curves = overlaidCharts(overlaid, overlays);
  return page(
    { kind: 'comparison', title, subtitle },
    conclusion(conclusionOf(comparison)),
    warningBoxes(entries.slice(0, MAX_ROWS)),
    notice('info', 'Generated data', generatedDataNotes(runs)),
    section('Ranking', note(methodOf(comparison).join(' ')), rankingTable(comparison, entries, reports)),
    section(
      'How far apart they are',
      metric && comparable.length > 0 && intervalCharts(comparison, metric, comparable),
    ),
    section(overlaid.length < comparable.length ? `The best ${overlaid.length} side by side` : 'Side by side', curves),
  );
}

/** Writes the page beside the runs and returns its path. The same runs and metric always get the same file. */
export async function saveComparisonPage(
  comparison: Comparison,
  runs: readonly StoredRun[],
  overlays: Overlays,
): Promise<string> {
  const reports = dirname(runs[0].folder);
  const key = sha256([comparison.metric, ...runs.map((run) => run.id).sort()].join(' ')).slice(0, 8);
  const path = join(reports, `comparison-${key}.html`);
  await writeFileAtomically(path, await renderComparison(comparison, runs, reports, overlays));
  return path;
}
