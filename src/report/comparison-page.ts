import { dirname, join } from 'node:path';
import { sha256 } from '../core/codec.js';
import { AssayError, counted, listOf } from '../core/errors.js';
import type { Finding } from '../core/findings.js';
import { writeFileAtomically } from '../core/system/atomic.js';
import type { ComparedRun, Comparison } from '../runs/compare/compare.js';
import type { SeedSummary } from '../runs/compare/seed-summary.js';
import { ONLY_SEEDS } from '../runs/compare/seeds.js';
import { runLabel } from '../runs/names/names.js';
import type { TaskResult } from '../runs/store/details.js';
import type { StoredRun } from '../runs/store/record.js';
import { readDetails } from '../runs/store/run-files.js';
import { type ComparisonPart, partsOf, type TextTable } from './comparison-parts.js';
import { VERDICT_WORDS } from './comparison-wording.js';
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

const textTable = (given: TextTable | undefined): Content =>
  given && html`<div class="full">${table(given.headings, given.rows.slice(0, MAX_ROWS))}</div>`;

function verdictBadge({ verdict, reason, set }: Entry, { view, isOfSeeds }: ComparisonPart): [Content, Content] {
  if (isOfSeeds && set === null && reason === ONLY_SEEDS) return [false, false];
  const seed = isOfSeeds && verdict === 'best' && view.sets.find(({ number }) => number === set)?.seed;
  const words = seed ? `leads with ${seed}` : VERDICT_WORDS[verdict];
  return [html`<span class="verdict ${verdict}">${words}</span>`, reason && note(reason)];
}

function rankingTable(part: ComparisonPart, entries: readonly Entry[], reports: string): Content {
  const { view: comparison } = part;
  const { hidden = [] } = comparison;
  const baseline = part.isOfSeeds ? undefined : comparison.baseline;
  const nameOf = (run: Entry): Html => {
    const [badge, why] = verdictBadge(run, part);
    return html`<div class="run"><span>${swatch(run.colour)}${linkTo(run.report, reports, run.name)}</span>
${badge}</div>${why}`;
  };
  const columns = comparison.columns.filter((metric) => !hidden.includes(metric));
  const rowOf = (run: Entry): Html[] => [
    nameOf(run),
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
  const overlaps = drawn.some(({ common }) => common);
  const ownRows = overlaps ? ' Each is on its own rows, so only the differences rank them.' : '';
  const better = `${capitalised(betterWords(metric, customMetrics))} is better.${ownRows}`;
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
          note: `A run is worse only if its interval does not cross the dashed line.${overlaps ? ' Each difference is on the rows that the run shares with the best.' : ''}`,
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

function variantCharts({ metric, variants }: SeedSummary, { customMetrics }: Comparison): Content {
  const label = metricLabel(metric, customMetrics);
  const drawn = variants.slice(0, MAX_INTERVALS).map((variant, at) => ({ ...variant, colour: colour(at) }));
  const paired = drawn.filter(({ verdict }) => verdict !== 'not-comparable');
  return panels(
    intervalChart(
      { title: `${label} of each variant`, note: 'The dot is the mean over the seeds, and the line is their range.' },
      label,
      drawn.map((one) => ({ ...one, value: one.mean, interval: { low: one.min, high: one.max } })),
    ),
    paired.some(({ differenceInterval }) => differenceInterval) &&
      intervalChart(
        {
          title: 'Difference from the best variant',
          note: 'A variant is worse only if its interval does not cross the dashed line.',
        },
        `Difference in ${label}`,
        paired.map((one) => ({ ...one, value: one.difference ?? 0, interval: one.differenceInterval })),
        0,
      ),
  );
}

/** In a grid over seeds, a run has the colour of its variant. */
function entriesOf({ view: { runs, seeds }, isOfSeeds }: ComparisonPart): Entry[] {
  const placeOf = ({ id, verdict }: ComparedRun, position: number): number => {
    if (isOfSeeds) return seeds?.variants.findIndex((variant) => variant.runs.includes(id)) ?? -1;
    return verdict === 'not-comparable' ? -1 : position;
  };
  return runs.map((run, position) => {
    const place = placeOf(run, position);
    return { ...run, name: runLabel(run), colour: place < 0 ? MUTED : colour(place) };
  });
}

interface PageSetting {
  runs: readonly StoredRun[];
  reports: string;
  overlays: Overlays;
}

async function sectionsOf(part: ComparisonPart, isFirst: boolean, setting: PageSetting): Promise<Content> {
  const { runs, reports, overlays } = setting;
  const { view, title } = part;
  const { metric, seeds } = view;
  const entries = entriesOf(part);
  const method = note(part.method.join(' '));
  const ranking = rankingTable(part, entries, reports);
  const common = section('On the common rows', textTable(part.common));
  if (part.isOfSeeds && seeds) {
    const variants = section('Over the seeds', method, textTable(part.variants), variantCharts(seeds, view));
    return [variants, section('Each run', ranking), common];
  }
  const comparable = entries.filter((run) => run.verdict !== 'not-comparable');
  // A curve on other rows would seem better or worse for its rows alone.
  const onSameRows = comparable.filter((run) => !run.common);
  const overlaid = await Promise.all(
    onSameRows
      .slice(0, MAX_OVERLAID)
      .map(async (entry) => ({ ...entry, result: await resultOf(runs.find((run) => run.id === entry.id)) })),
  );
  const isLone = overlaid.length === 1 && comparable.length > 1;
  const whose = overlaid.length < onSameRows.length ? `The best ${overlaid.length} side by side` : 'Side by side';
  const scope = onSameRows.length < comparable.length ? ", on the best run's rows" : '';
  return [
    section(title ?? 'Ranking', !isFirst && html`<p>${part.conclusion.join(' ')}</p>`, method, ranking),
    common,
    section('How far apart they are', metric && comparable.length > 0 && intervalCharts(view, metric, comparable)),
    section(whose + scope, !isLone && overlaidCharts(overlaid, overlays)),
  ];
}

export async function renderComparison(
  comparison: Comparison,
  runs: readonly StoredRun[],
  reports: string,
  overlays: Overlays,
): Promise<string> {
  const parts = partsOf(comparison);
  const entries = parts.flatMap(entriesOf);
  const metrics = new Set(parts.flatMap(({ view }) => view.metric ?? []));
  const labels = listOf([...metrics].map((metric) => metricLabel(metric, comparison.customMetrics)));
  const title = listOf([...new Set(entries.map((run) => run.experiment))], 3);
  const subtitle = `${counted(entries.length, 'run')}${labels ? `, ranked by ${labels}` : ''}`;
  const apart = `The runs fall into ${parts.length} sets that cannot be compared with each other. This is about the first.`;
  const sections: Content[] = [];
  for (const part of parts) sections.push(await sectionsOf(part, part === parts[0], { runs, reports, overlays }));
  return page(
    { kind: 'comparison', title, subtitle },
    conclusion([...parts[0].conclusion, ...(parts.length > 1 ? [apart] : [])]),
    warningBoxes(entries.slice(0, MAX_ROWS)),
    notice('info', 'Generated data', generatedDataNotes(runs)),
    sections,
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
