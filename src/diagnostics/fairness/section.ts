// The part of a report, and of the terminal's summary, on protected groups.

import { joinedWith } from '../../core/errors.js';
import type { Disparity } from '../../metrics/fairness/disparity.js';
import { type ApprovalTotals, hasRatios, LEAST_FAIR_RATIO } from '../../metrics/fairness/impact.js';
import { type Proxies, type ProxyStrength, STRONG_PROXY } from '../../metrics/fairness/proxies.js';
import type { Figure } from '../../metrics/segments.js';
import { grouped, range, valueText } from '../../report/wording.js';
import type { RunChart, RunSection, RunTable } from '../../runs/store/run-section.js';
import { conclusionOf } from './conclusion.js';
import { isClear, newGroups, setBySmallGroup, unmeasured } from './impact-findings.js';
import type { ProxySearch } from './proxies.js';
import { type Line, linesOf } from './table.js';
import { crossed, lowestFirst, ratioWithInterval } from './wording.js';

const [MAX_DRAWN, MAX_PRINTED, MAX_PROXIES] = [24, 12, 5];

const NOT_PROOF =
  'These figures do not prove that the model is lawful or fair, nor that a protected column causes a gap. Only applicants who were accepted have a label, so figures that need one leave out those who were declined. The labels may be biased themselves. Leaving a column out does not remove its proxies. Where bad rates differ between groups, no useful model has equal approval rates, equal error rates and true probabilities all at once.';

const share = (value: number | null | undefined): string => valueText(value, 'percent');
const withRange = (figure: Figure | null): string =>
  share(figure?.value) + (figure?.interval ? ` (${range(figure.interval, (end) => share(end).replace('%', ''))})` : '');
const ratioCell = (line: Line): string => (line.isReference ? 'reference' : ratioWithInterval(line, '') || share(null));
/** In a narrow cell, the line then breaks before the interval, and not inside it. */
const unbroken = (cell: string): string => cell.replace(' to ', '\u00a0to\u00a0');
const namesOf = ({ columns, names, rows }: Line): string[] => [crossed(columns), crossed(names), grouped(rows)];

/** The lines with the lowest ratios, and their references, in the order of the table. */
function lowest(lines: readonly Line[], most: number): readonly Line[] {
  if (lines.length <= most) return lines;
  const references = lines.filter(({ isReference }) => isReference);
  const others = lowestFirst(lines.filter(({ isReference }) => !isReference));
  const kept = new Set([...references, ...others.sort((a, b) => +isClear(b) - +isClear(a))].slice(0, most));
  return lines.filter((line) => kept.has(line));
}

function ratioChart(title: string, lines: readonly Line[]): RunChart {
  const drawn = lowest(lines, MAX_DRAWN);
  const part = drawn.length < lines.length ? ` These are the lowest of ${lines.length} groups.` : '';
  return {
    kind: 'interval',
    title,
    x: 'Impact ratio',
    markX: LEAST_FAIR_RATIO,
    note: `Each group's approval rate as a share of its reference's. The dashed line is four fifths.${part}`,
    estimates: drawn.flatMap(({ columns, names, ratio, isReference, clearlyUnder }) => {
      const name = `${crossed(columns)}: ${crossed(names)}${isReference ? ' (reference)' : ''}`;
      return ratio ? { name, ...ratio, isMarked: Boolean(clearlyUnder) } : [];
    }),
  };
}

const groupTable = (title: string, lines: readonly Line[], note: string): RunTable => ({
  title,
  note,
  columns: [
    'Column',
    'Group',
    'Rows',
    'Approved',
    'Impact ratio',
    'Bad rate',
    'Predicted',
    'Goods declined',
    'Bads approved',
  ],
  rows: lines.map((line) => [
    ...namesOf(line),
    ...[withRange(line.approvalRate), ratioCell(line)].map(unbroken),
    share(line.badRate?.value),
    share(line.meanProbability),
    ...[line.falsePositiveRate, line.falseNegativeRate].map(withRange).map(unbroken),
  ]),
});

function proxyTable({ columns }: ProxySearch): RunTable {
  const rowsOf = ({ column, features, together }: Proxies): string[][] => {
    const row = (name: string, { group, auc, isStrong }: ProxyStrength): string[] => [
      column,
      name,
      group,
      auc.toFixed(2),
      isStrong ? 'strong' : '',
    ];
    const shown = features.filter(({ isStrong }, at) => at < MAX_PROXIES || isStrong);
    return [row('(all features together)', together), ...shown.map((one) => row(one.feature, one))];
  };
  return {
    title: 'Proxies',
    note: `How well the strongest features that the model uses tell one group from the other rows. An AUC of 0.5 is guessing, and ${STRONG_PROXY} or more is strong.`,
    columns: ['Protected column', 'Feature', 'Group told apart', 'AUC', 'Proxy'],
    rows: columns.flatMap(rowsOf),
  };
}

/** Of crossed groups, the terminal has only those that a warning is about, and their reference. */
function worthPrinting(disparity: Disparity, all: readonly Disparity[]): Disparity {
  const { columns, groups } = disparity;
  const told = columns.length > 1 ? newGroups(disparity, all, isClear) : groups;
  return { columns, groups: groups.filter((one) => told.includes(one) || (one.isReference && told.length > 0)) };
}

export interface Described {
  totals: readonly ApprovalTotals[];
  disparities: readonly Disparity[];
  proxies?: ProxySearch;
  /** The positive class. */
  flagged: string;
  /** For a run. A cluster may have sent only some of its rows to be `measured`. */
  heldOut?: Record<'rows' | 'measured' | 'folds' | 'repeats', number>;
  /** What else a reader must know of these rows. */
  remarks?: readonly string[];
}

function runRemarks({ heldOut, proxies, disparities }: Described): string[] {
  if (!heldOut) return [];
  const { rows, measured, folds, repeats } = heldOut;
  const skipped = disparities
    .flatMap(({ columns }) => (columns.length === 1 ? columns : []))
    .filter((name) => proxies?.columns.every(({ column }) => column !== name));
  return [
    measured < rows &&
      `These figures, and \`impactRatio\`, are of a random ${grouped(measured)} of the ${grouped(rows)} held-out rows.`,
    folds > 1 && `The ${folds} folds${repeats > 1 ? ' of the first repeat' : ''} are pooled.`,
    !proxies && 'The scores come from another tool, whose features are not known, so no proxies were sought.',
    proxies?.columns.length &&
      `Proxies are measured on ${grouped(proxies.rows)} held-out rows. "All features together" is an additive model, so a model with interactions may tell the groups apart better.`,
    skipped.length > 0 && `There are too few rows to seek proxies for ${joinedWith('or', skipped)}.`,
  ].filter((remark) => typeof remark === 'string');
}

export function fairnessSection(described: Described): RunSection {
  const { totals, disparities, proxies, flagged, remarks = [] } = described;
  const lacking = totals.filter((column) => !hasRatios(column)).map(({ name }) => name);
  const doubts = [...unmeasured(totals), ...setBySmallGroup(totals)].map(({ message }) => message);
  const lines = linesOf(disparities);
  const [single, pairs] = [1, 2].map((count) => lines.filter(({ columns }) => columns.length === count));
  const printed = lowest(linesOf(disparities.map((one) => worthPrinting(one, disparities))), MAX_PRINTED);
  const brief = {
    columns: ['Protected', 'Group', 'Rows', 'Approved', 'Impact ratio', 'Bad rate'],
    rows: printed.map((line) => [
      ...namesOf(line),
      share(line.approvalRate.value),
      ratioCell(line),
      share(line.badRate?.value),
    ]),
  };
  const tables = [
    groupTable(
      'By group',
      single,
      'In brackets are 95% intervals. "Predicted" is the mean probability: well above the bad rate, it shows that the model overstates that group\'s risk. Goods declined is the false positive rate, and bads approved the false negative rate.',
    ),
    groupTable(
      'By crossed groups',
      pairs,
      'The reference is the crossing of the two references. These ratios are not part of `impactRatio`.',
    ),
    ...(proxies ? [proxyTable(proxies)] : []),
  ];
  return {
    title: 'Fairness',
    conclusions: [conclusionOf(disparities, proxies, lacking)],
    text: `A row is approved when it is not predicted "${flagged}", and it is bad when its label is "${flagged}". ${NOT_PROOF}`,
    charts: [ratioChart('Impact ratio by group', single), ratioChart('Impact ratio by crossed groups', pairs)],
    tables: tables.filter(({ rows }) => rows.length > 0),
    notes: [...doubts, ...runRemarks(described), ...remarks],
    summary: printed.length > 0 ? [brief] : [],
  };
}
