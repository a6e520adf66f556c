import { counted, listOf } from '../core/errors.js';
import { isAtLeast, type Severity } from '../core/findings.js';
import type { Cell } from '../core/table/table.js';
import type { Interval } from '../metrics/intervals.js';
import type { ComparedRun, Comparison } from '../runs/compare/compare.js';
import {
  conclusionOf,
  differenceText,
  hasSeveralExperiments,
  methodOf,
  optionLabel,
  runNames,
  shortId,
  verdictText,
} from './comparison-wording.js';
import { columnsTaken, plainText, renderTable } from './terminal.js';
import { metricLabel, range, rounded } from './wording.js';

export type ComparisonFormat = 'table' | 'markdown' | 'csv';

const MAX_OPTION_COLUMNS = 5;
const MAX_OPTION_CHARACTERS = 40;
const MAX_ROWS = 50;
const USUAL_WIDTH = 120;
const GENERATED = 'The data is generated: these figures say nothing about real data.';

const optionKeys = (runs: readonly ComparedRun[]): string[] => [
  ...new Set(runs.flatMap((run) => Object.keys(run.options))),
];

const clipped = (text: string): string =>
  text.length > MAX_OPTION_CHARACTERS ? `${text.slice(0, 14)}…${text.slice(15 - MAX_OPTION_CHARACTERS)}` : text;

const withInterval = (run: ComparedRun, metric: string): string => {
  const interval = run.intervals[metric];
  return `${rounded(run.metrics[metric])}${interval ? ` (${range(interval)})` : ''}`;
};

/** An interval is lopsided when one end is more than this many times as far from the value as the other. */
const MAX_SKEW = 2;

/**
 * Prints `0.812 ±0.031`, which takes less of a terminal's width than both ends do. The margin is that of the farther
 * end, so it is never too small. A lopsided interval is printed with both ends, as a margin would misstate it.
 */
const withMargin = (run: ComparedRun, metric: string): string => {
  const [value, interval] = [run.metrics[metric], run.intervals[metric]];
  if (typeof value !== 'number' || !interval) return rounded(value);
  const sides = [value - interval.low, interval.high - value];
  const margin = Math.max(...sides);
  if (margin > MAX_SKEW * Math.min(...sides) && rounded(interval.low) !== rounded(interval.high))
    return withInterval(run, metric);
  const decimals = rounded(value).split('.')[1]?.length ?? 0;
  const isLarge = Math.max(margin, Math.abs(value)) >= 1000;
  return `${rounded(value)} ±${isLarge ? rounded(margin) : margin.toFixed(Math.min(decimals, 20))}`;
};

type ColumnOf = [heading: string, cell: (run: ComparedRun, position: number) => string, baseline?: string];

/** Long values are shortened, unless that would hide how they differ. */
function optionColumn(key: string, runs: readonly ComparedRun[]): ColumnOf {
  const values = new Set(runs.map(({ options }) => options[key] ?? ''));
  const mayClip = new Set([...values].map(clipped)).size === values.size;
  return [optionLabel(key), ({ options: { [key]: value = '' } }) => (mayClip ? clipped(value) : value)];
}

function readable(
  comparison: Comparison,
  runs: readonly ComparedRun[],
  figure: typeof withInterval,
  maxOptionColumns = MAX_OPTION_COLUMNS,
): [string[], string[][]] {
  const { baseline, hidden = [] } = comparison;
  const metrics = comparison.columns.filter((metric) => !hidden.includes(metric));
  const keys = optionKeys(runs);
  const names = keys.length > maxOptionColumns ? runNames(comparison) : [];
  const identity: ColumnOf[] =
    keys.length > maxOptionColumns
      ? [['Options', (_, position) => names[position]]]
      : keys.map((key) => optionColumn(key, runs));
  if (keys.length === 0 || (keys.length <= maxOptionColumns && hasSeveralExperiments(comparison))) {
    identity.unshift(['Experiment', (run) => run.experiment]);
  }
  const [first, ...others] = metrics.map(
    (metric): ColumnOf => [
      metricLabel(metric, comparison.customMetrics),
      (run) => figure(run, metric),
      rounded(baseline?.metrics[metric]),
    ],
  );
  const paired = runs.some((run) => run.difference !== null);
  const columns: ColumnOf[] = [
    ['Run', (run) => shortId(run.id), 'baseline'],
    ...identity,
    ...(first ? [first] : []),
    ...(paired ? [['Against the best', differenceText] satisfies ColumnOf] : []),
    ...(runs.length > 1 ? [['Verdict', verdictText] satisfies ColumnOf] : []),
    ...others,
  ];
  const rows = runs.map((run, position) => columns.map(([, cell]) => cell(run, position)));
  if (baseline) rows.push(columns.map(([, , cell = '']) => cell));
  return [columns.map(([heading]) => heading), rows];
}

function cautions(comparison: Comparison): string[] {
  const having = (floor: Severity): ComparedRun[] =>
    comparison.runs.filter(({ findings }) => findings.some(({ severity }) => isAtLeast(severity, floor)));
  const [warned, serious] = [having('warning'), having('serious')];
  const ids = listOf(
    serious.map(({ id }) => shortId(id)),
    4,
  );
  return [
    warned.length > 0 && `${counted(warned.length, 'run has', 'runs have')} warnings, which the reports give in full.`,
    serious.length === 1 && `Run ${ids} has a serious warning, so its figures are probably wrong.`,
    serious.length > 1 && `Runs ${ids} have serious warnings, so their figures are probably wrong.`,
    comparison.generated && GENERATED,
  ].filter((line) => typeof line === 'string');
}

const fits = (table: string): boolean => columnsTaken(table.split('\n')[1]) <= (process.stdout.columns || USUAL_WIDTH);

/** When lines would wrap, the metrics that do not rank move to a second table. */
function fittedTable(headings: string[], rows: string[][]): string {
  const whole = renderTable(headings, rows);
  const cut = headings.lastIndexOf('Verdict') + 1;
  if (fits(whole) || cut === 0 || cut === headings.length) return whole;
  const part = (pick: (cells: string[]) => string[]): string => renderTable(pick(headings), rows.map(pick));
  return `${part((cells) => cells.slice(0, cut))}\n\n${part((cells) => [cells[0], ...cells.slice(cut)])}`;
}

function asTable(comparison: Comparison): string {
  const runs = comparison.runs.slice(0, MAX_ROWS);
  const hidden = comparison.runs.length - runs.length;
  const more = hidden > 0 ? [`… and ${counted(hidden, 'more run')}; "assay compare --format csv" lists them all.`] : [];
  const [byOption, byName] = [MAX_OPTION_COLUMNS, 0].map((max) =>
    fittedTable(...readable(comparison, runs, withMargin, max)),
  );
  const table = fits(byOption) || byOption.length < byName.length ? byOption : byName;
  const [headline, ...rest] = conclusionOf(comparison);
  const lines = [[headline], rest, methodOf(comparison), cautions(comparison)].map((line) => line.join(' '));
  return [table, ...more, '', ...lines.filter(Boolean).map(plainText)].join('\n');
}

export const markdownText = (text: string): string => plainText(text).replace(/[\\`*_[\]<>|&~]/g, '\\$&');

export const markdownTable = (headings: string[], rows: readonly string[][]): string =>
  [headings, headings.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.map(markdownText).join(' | ')} |`)
    .join('\n');

function asMarkdown(comparison: Comparison): string {
  const [headings, rows] = readable(comparison, comparison.runs, withInterval);
  const table = markdownTable(headings, rows);
  const paragraph = (sentences: string[]): string => markdownText(sentences.join(' '));
  return [paragraph(conclusionOf(comparison)), table, paragraph([...methodOf(comparison), ...cautions(comparison)])]
    .filter(Boolean)
    .join('\n\n');
}

function csvField(cell: Cell | undefined): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  // A spreadsheet would run text that starts like a formula.
  const text = /^[=+\-@]/.test(cell) && Number.isNaN(Number(cell)) ? `'${plainText(cell)}` : plainText(cell);
  return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function asCsv({ runs, columns }: Comparison): string {
  const keys = optionKeys(runs);
  const named = (name: string): string[] => [name, `${name}_low`, `${name}_high`];
  const ends = (interval: Interval | null): Cell[] => [interval?.low ?? null, interval?.high ?? null];
  const headings = ['run', 'experiment', ...keys, ...[...columns, 'difference'].flatMap(named), 'verdict', 'reason'];
  const rows = runs.map((run) => [
    run.id,
    run.experiment,
    ...keys.map((key) => run.options[key]),
    ...columns.flatMap((metric) => [run.metrics[metric], ...ends(run.intervals[metric])]),
    run.difference,
    ...ends(run.differenceInterval),
    run.verdict,
    run.reason,
  ]);
  return [headings, ...rows].map((row) => row.map(csvField).join(',')).join('\n');
}

/** The ranked table, with no line break at the end. CSV keeps every digit; the others also state the conclusion. */
export function formatComparison(comparison: Comparison, format: ComparisonFormat = 'table'): string {
  return { table: asTable, markdown: asMarkdown, csv: asCsv }[format](comparison);
}
