// The sections of a two-class report that are about decisions: cut-offs, stability, segments and the incumbent.

import type { CutOff, GainsBand, Stability } from '../../metrics/gains.js';
import type { Figure, Segment } from '../../metrics/segments.js';
import { sum } from '../../numeric/stats.js';
import type { Point } from '../../runs/store/details.js';
import type { Incumbent, Review } from '../../runs/store/review.js';
import { xyChart } from '../charts.js';
import { describeConcentration, isSuspicious } from '../concentration.js';
import { colour } from '../figure.js';
import { type Content, type Html, html, note, panel, panels, section, table } from '../html.js';
import { describeVerdict } from '../verdict.js';
import { amount, grouped, percent, range, rounded } from '../wording.js';

/** How the page speaks of the rows and their scores. */
export interface Words {
  /** The positive class. */
  bad: string;
  unit: 'Rows' | 'Weight';
  score: 'Probability' | 'Score';
  hasFolds: boolean;
}

const ofPoints = (points: number): string => points.toFixed(1);

function gainsPanel(bands: readonly GainsBand[], { unit, score }: Words): Html {
  const [rows, bads] = [sum(bands.map((band) => band.rows)), sum(bands.map((band) => band.bads))];
  const hasPoints = bands[0].points !== undefined;
  const lines = bands.map((band, at) => [
    at + 1,
    band.points ? band.points.map(ofPoints).join(' to ') : range({ low: band.to, high: band.from }),
    amount(band.rows),
    amount(band.bads),
    percent(band.bads / band.rows),
    score === 'Probability' ? percent(band.meanScore) : null,
    bads ? (band.bads / band.rows / (bads / rows)).toFixed(2) : null,
    bads ? percent(sum(bands.slice(0, at + 1).map((one) => one.bads)) / bads) : null,
  ]);
  const columns = ['Band', hasPoints ? 'Points' : score, unit, 'Bads', 'Bad rate', 'Predicted', 'Lift', 'Bads so far'];
  return panel(
    'Gains',
    'Tenths of the held-out rows, the riskiest first. The bad rate should fall from band to band.',
    table(columns, lines),
    true,
  );
}

function cutOffPanels(cutOffs: readonly CutOff[], { unit, score }: Words): Content {
  const chart = (title: string, text: string, label: string, value: (cut: CutOff) => number): Html =>
    xyChart({
      title,
      note: text,
      x: { label: 'Approved, %', domain: [0, 100] },
      y: { label, zero: true, nice: true },
      series: [
        {
          name: 'Model',
          colour: colour(0),
          style: 'marked-line',
          points: cutOffs.map((cut): Point => [100 * cut.approvalRate, value(cut)]),
        },
      ],
    });
  const [{ points, cost }] = cutOffs;
  const least = Math.min(...cutOffs.map((cut) => cut.cost ?? 0));
  const lines = cutOffs.map((cut) => [
    cut.points === undefined ? rounded(cut.score) : ofPoints(cut.points),
    percent(cut.approvalRate),
    amount(cut.approved),
    amount(cut.approvedBads),
    percent(cut.badRate),
    ...(cut.cost === undefined ? [] : [amount(cut.cost), cut.cost === least ? 'least' : '']),
  ]);
  const columns = [
    points === undefined ? `${score} up to` : 'Points from',
    'Approved',
    unit,
    'Bads',
    'Bad rate',
    ...(cost === undefined ? [] : ['Cost', '']),
  ];
  const pricing =
    cost === undefined
      ? 'To see the cost of each cut-off, give the price of each mistake: "threshold: { cost: { falsePositive: 1, falseNegative: 5 } }".'
      : 'The lowest cost is picked with hindsight, on these rows. The threshold in use was chosen on training rows.';
  return [
    chart(
      'Approval against bad rate',
      'The bad rate among the approved, as the cut-off lets more rows through.',
      'Bad rate, %',
      (cut) => 100 * cut.badRate,
    ),
    cost !== undefined &&
      chart('Cost', 'The total cost of the declined goods and the approved bads.', 'Cost', (cut) => cut.cost ?? 0),
    panel('Cut-offs', pricing, table(columns, lines), cost !== undefined),
  ];
}

function stabilityPanel({ psi, bands }: Stability, { score, hasFolds }: Words): Html {
  const verdict = psi < 0.1 ? 'stable' : psi < 0.25 ? 'some shift' : 'a large shift';
  const lines = bands.map(({ upTo, training, heldOut }) => [
    upTo === null ? 'the highest' : rounded(upTo),
    percent(training),
    percent(heldOut),
  ]);
  const text = `Training rows against held-out ones${hasFolds ? ', in the first fold' : ''}. Under 0.1 is stable and over 0.25 a large shift: either the rows differ, or the model fits its training rows too closely.`;
  return panel(
    `Stability of the score: PSI ${rounded(psi)}, ${verdict}`,
    text,
    table([`${score} up to`, 'Training', 'Held out'], lines),
    true,
  );
}

function segmentPanel(column: string, segments: readonly Segment[], { unit }: Words): Html {
  const cell = (figure: Figure | null, format: (value: number) => string): Html | null =>
    figure && html`${format(figure.value)}${figure.interval && html`<small>${range(figure.interval, format)}</small>`}`;
  const lines = segments.map((one) => [
    one.segment,
    amount(one.rows),
    cell(one.auc, rounded),
    one.ks === null ? null : rounded(one.ks),
    cell(one.badRate, percent),
    one.meanProbability === null ? null : percent(one.meanProbability),
    cell(one.approvalRate, percent),
    one.approvedBadRate === null ? null : percent(one.approvedBadRate),
  ]);
  return panel(
    `By ${column}`,
    null,
    html`<div class="segments">${table(['Segment', unit, 'AUC', 'KS', 'Bad rate', 'Predicted', 'Approved', 'Bad among approved'], lines)}</div>`,
    true,
  );
}

export function describeIncumbent({ column, auc, interval, verdict, readAs }: Incumbent): string {
  return describeVerdict({ column, label: 'AUC', ...auc, interval, verdict, readAs });
}

function incumbentSection(incumbent: Incumbent): Content {
  const { column, auc, ks, risky, rows, blanks } = incumbent;
  const lines = (['model', 'rival'] as const).map((side) => [
    side === 'model' ? 'This model' : column,
    ...[auc[side], 2 * auc[side] - 1, ks[side]].map(rounded),
  ]);
  const text = `A paired test on the same ${grouped(rows)} held-out rows${blanks ? `; ${grouped(blanks)} more lack that score` : ''}. A ${risky} ${column} is treated as risky, because it ranks better that way.`;
  return section(
    'Against the score in use',
    panels(panel(describeIncumbent(incumbent), text, table(['Score', 'AUC', 'Gini', 'KS'], lines), true)),
  );
}

export const reviewFindings = ({ rival, concentration }: Review): string[] => [
  ...(rival ? [describeIncumbent(rival)] : []),
  // A suspicious one is among the warnings.
  ...(concentration && !isSuspicious(concentration) ? [describeConcentration(concentration)] : []),
];

export function decisionSections(
  { gains = [], cutOffs = [], stability, segments = [], rival, sampled }: Review,
  words: Words,
): Content {
  const sample = sampled && ` These figures are from a sample of ${grouped(sampled)} held-out rows.`;
  const columns = [...new Set(segments.map(({ column }) => column))];
  return [
    gains.length > 0 &&
      section(
        'Gains and cut-offs',
        note([
          `A "bad" is a row of class "${words.bad}". A row is "approved" when the model does not flag it.`,
          sample,
        ]),
        panels(
          gainsPanel(gains, words),
          cutOffs.length > 0 && cutOffPanels(cutOffs, words),
          stability && stabilityPanel(stability, words),
        ),
      ),
    segments.length > 0 &&
      section(
        'By segment',
        note([
          'Under each figure is its 95% interval. Where the model is calibrated, "Predicted" lies inside that of the bad rate. Approval is at the threshold in use.',
          sample,
        ]),
        panels(
          columns.map((column) =>
            segmentPanel(
              column,
              segments.filter((one) => one.column === column),
              words,
            ),
          ),
        ),
      ),
    rival && incumbentSection(rival),
  ];
}
