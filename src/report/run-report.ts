import { countsByKind, countText } from '../core/counts.js';
import { isScoredInSample } from '../core/task.js';
import type { Interval } from '../metrics/intervals.js';
import { customOf, metricNamed } from '../metrics/metrics.js';
import type { Intervals } from '../runs/compare/intervals.js';
import { describeOptions, modelName } from '../runs/compare/options.js';
import { hiddenMetrics, isHeldOut, rankingMetric, shownMetrics } from '../runs/compare/rank.js';
import type { CheckSections, RunDetails } from '../runs/store/details.js';
import type { RunRecord } from '../runs/store/record.js';
import { shortId } from '../runs/store/run-id.js';
import { checkSections } from './check-sections.js';
import { findingBoxes } from './findings.js';
import { type Content, html, notice, type Tile, tiles, withContents } from './html.js';
import { conclusion, page } from './page.js';
import { learnedSection, meaningIn, methodSection, metricsSection, rowsSection } from './run-sections.js';
import type { TaskReport, TaskView } from './task-view.js';
import { generatedDataNotes, grouped, metricLabel, metricText, moment, range } from './wording.js';

const MAX_METRIC_TILES = 4;
const MAX_COUNTS_NAMED = 3;

function standingOf(better: string | undefined, value: number, baseline: number, interval: Interval | null): Standing {
  const ahead = better === 'lower' ? value < baseline : value > baseline;
  if (!ahead) return 'behind';
  return interval && interval.low <= baseline && baseline <= interval.high ? 'unclear' : 'ahead';
}

type Standing = keyof typeof STANDINGS;

const STANDINGS = {
  ahead: 'beats the baseline',
  unclear: 'is ahead of the baseline, but within its own margin of error',
  behind: 'does not beat the baseline',
};

interface Verdict {
  sentence: string;
  /** Added to the headline, whose figures would mislead without it. */
  caution?: string;
}

/** Says how the model compares with the baseline. Only tasks that are measured on held-out rows get such a verdict. */
function verdictOf(record: RunRecord, intervals: Intervals): Verdict | undefined {
  const { task, metrics, baseline } = record;
  const metric = rankingMetric(record);
  if (!metric || isScoredInSample(record)) return undefined;
  const custom = customOf(record);
  const model = `The ${record.kind === 'import' ? 'imported' : (modelName(record) ?? task)} model`;
  if (!isHeldOut(record))
    return { sentence: `${model} was fitted with nothing held out, so how well it predicts is not known.` };
  const [label, value, reference] = [metricLabel(metric, custom), metrics[metric], baseline?.metrics[metric]];
  if (typeof value !== 'number') return { sentence: `${model} has no ${label}: see the warnings.` };
  const interval = intervals[metric];
  const text = (figure: number): string => metricText(metric, figure, custom);
  const figure = `${label} ${text(value)}${interval ? ` (95% interval ${range(interval, text)})` : ''}`;
  if (typeof reference !== 'number') return { sentence: `${model} reaches ${figure}.` };
  const standing = standingOf(metricNamed(metric, custom)?.better, value, reference, interval);
  const caution = `By ${label}, the model ${standing === 'behind' ? 'does not beat' : 'is not clearly better than'} the baseline.`;
  return {
    sentence: `${model} ${STANDINGS[standing]}: ${figure} against ${text(reference)}.`,
    ...(standing !== 'ahead' && { caution }),
  };
}

function sentencesOf(
  record: RunRecord,
  { remarks = [], checks = [] }: RunDetails,
  intervals: Intervals,
  task: TaskReport,
): string[] {
  const verdict = verdictOf(record, intervals);
  if (!verdict) return [...task.conclusions, ...remarks];
  const { evaluation, baseline } = record;
  const basis = isHeldOut(record)
    ? [`Measured on ${evaluation?.description}.${baseline ? ` Baseline: ${baseline.name}.` : ''}`]
    : [];
  const { conclusions, verdictAt = 1 } = task;
  const [headline, ...rest] = conclusions.toSpliced(isHeldOut(record) ? verdictAt : 0, 0, verdict.sentence, ...remarks);
  const caution = headline !== verdict.sentence && verdict.caution;
  const ofChecks = checks.flatMap(({ sections }) => sections).flatMap((one) => one.conclusions ?? []);
  return [caution ? `${headline} ${caution}` : headline, ...rest, ...ofChecks, ...basis];
}

/** The metric that ranks comes first. A metric that has no value gets no tile. */
function tilesOf(record: RunRecord, intervals: Intervals, task: TaskReport): Tile[] {
  const [ranking, custom] = [rankingMetric(record), customOf(record)];
  const hidden = hiddenMetrics([record], ranking);
  const chosen = task.tileMetrics ?? shownMetrics([record], ranking);
  const metrics = [...new Set([ranking ?? '', ...Object.keys(custom), ...chosen])]
    .filter((metric) => typeof record.metrics[metric] === 'number' && !hidden.includes(metric))
    .slice(0, MAX_METRIC_TILES);
  const metricTiles = metrics.map((metric): Tile => {
    const text = (value?: number | null): string => metricText(metric, value, custom);
    const [interval, baseline] = [intervals[metric], record.baseline?.metrics[metric]];
    const training = record.trainMetrics?.[metric];
    return {
      label: metricLabel(metric, custom),
      value: text(record.metrics[metric]),
      lines: [
        interval && `95% interval ${range(interval, text)}`,
        typeof baseline === 'number' && `baseline ${text(baseline)}`,
        typeof training === 'number' && `training ${text(training)}`,
      ],
      meaning: meaningIn(record, task, metric),
    };
  });
  return metricTiles.toSpliced(1, 0, ...(task.tiles ?? []));
}

/** The bookkeeping comes last, so rows that were left out are also named at the top. */
function droppedRows({ counts }: RunRecord): Content {
  const dropped = countsByKind(counts).filter((count) => count.dropped);
  const named = dropped.slice(0, MAX_COUNTS_NAMED).map((count) => `${countText(count)} (${count.step})`);
  const more = dropped.length > named.length && `; and ${dropped.length - named.length} more`;
  const message = html`${named.join('; ')}${more}. See <a href="#where-the-rows-went">where the rows went</a>.`;
  return dropped.length > 0 && notice('info', 'Dropped rows', [message]);
}

/** The name of an import already starts with its experiment's. */
const titleOf = ({ experiment, kind, name }: RunRecord & { name?: string }): string =>
  name === undefined ? experiment : kind === 'import' ? name : `${experiment}: ${name}`;

/** An evaluation or an import has no training rows to count. */
function rowsOfJudged({ kind, evaluation }: RunRecord): Pick<TaskReport, 'rowCounts' | 'rowPanels'> {
  if (!kind || !evaluation) return {};
  const scope = evaluation.folds ? ', in an average fold' : '';
  return { rowCounts: [[`Rows measured${scope}`, grouped(evaluation.testRows)]], rowPanels: undefined };
}

/** One self-contained page. */
export function renderRunReport(
  record: RunRecord & { name?: string },
  details: RunDetails,
  intervals: Intervals,
  view: TaskView,
): string {
  const task = { ...view.report(record, details, intervals), ...rowsOfJudged(record) };
  const { checks = [] } = details;
  // The section of an evaluation or an import is what its reader came for. So is one that the conclusion draws on.
  const leads = ({ check, sections }: CheckSections): boolean =>
    check === record.kind || sections.some(({ conclusions }) => conclusions);
  const { description } = record.config;
  const subtitle = [`Run ${shortId(record.id)}`, describeOptions(record.params), moment(record.createdAt), record.note]
    .filter(Boolean)
    .join(' · ');
  return page(
    { kind: `${record.task} ${record.kind ?? 'report'}`, title: titleOf(record), subtitle, index: '../index.html' },
    typeof description === 'string' && html`<p>${description}</p>`,
    conclusion(sentencesOf(record, details, intervals, task)),
    findingBoxes(record.findings, ['serious']),
    notice('info', 'Generated data', generatedDataNotes([record])),
    droppedRows(record),
    html`<div class="glance">${tiles(tilesOf(record, intervals, task))}${task.lead && html`<div class="lead">${task.lead}</div>`}</div>\n`,
    findingBoxes(record.findings, ['warning', 'info']),
    withContents(
      checkSections(checks.filter(leads)),
      task.sections,
      learnedSection(details),
      checkSections(checks.filter((one) => !leads(one))),
      metricsSection(record, intervals, task),
      rowsSection(record, task),
      methodSection(record, details),
    ),
  );
}
