// The sections of a two-class report that judge the score by segment, and against the incumbent.
import type { Figure, Segment } from '../../metrics/segments.js';
import type { Incumbent, Review } from '../../runs/store/review.js';
import { describeConcentration, isSuspicious } from '../concentration.js';
import { type Content, type Html, html, note, panel, panels, section, table, withBelow } from '../html.js';
import { describeVerdict } from '../verdict.js';
import { grouped, percent, range, rounded } from '../wording.js';
import { sampleNote } from './gains.js';
import { sizeCells, sizeHeadings, termsOf, type Words } from './words.js';

function segmentPanel(column: string, segments: readonly Segment[], words: Words): Html {
  const { rate, passed, ratePassed } = termsOf(words);
  const cell = (figure: Figure | null, format: (value: number) => string): Html | null =>
    figure && withBelow(format(figure.value), figure.interval && range(figure.interval, format));
  const lines = segments.map((one) => [
    one.segment,
    ...sizeCells(one),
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
    table(
      [column, ...sizeHeadings(segments[0], words.unit), 'AUC', 'KS', rate, 'Predicted', passed, ratePassed],
      lines,
    ),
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
    html`<p>${describeIncumbent(incumbent)}</p>`,
    note(text),
    table(['Score', 'AUC', 'Gini', 'KS'], lines),
  );
}

export const reviewFindings = ({ rival, concentration }: Review): string[] => [
  ...(rival ? [describeIncumbent(rival)] : []),
  // A suspicious one is among the warnings.
  ...(concentration && !isSuspicious(concentration) ? [describeConcentration(concentration)] : []),
];

export function decisionSections(review: Review, words: Words): Content {
  const { segments = [], rival } = review;
  const columns = [...new Set(segments.map(({ column }) => column))];
  const panelOf = (column: string): Html =>
    segmentPanel(
      column,
      segments.filter((one) => one.column === column),
      words,
    );
  const { rate, passed } = termsOf(words);
  return [
    segments.length > 0 &&
      section(
        'By segment',
        note([
          `Under each figure is its 95% interval. Where the model is calibrated, "Predicted" lies inside that of the ${rate.toLowerCase()}. "${passed}" is by ${words.decidedBy}.`,
          words.unit === 'Weight' && ' Rates are by weight.',
          sampleNote(review),
        ]),
        panels(columns.map(panelOf)),
      ),
    rival && incumbentSection(rival),
  ];
}
