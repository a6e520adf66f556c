// The section of a two-class report on where to cut the score: gains, cut-offs and stability.
import type { CutOff, GainsBand, Stability } from '../../metrics/gains.js';
import { sum } from '../../numeric/stats.js';
import type { Point } from '../../runs/store/details.js';
import type { Review } from '../../runs/store/review.js';
import { xyChart } from '../charts.js';
import { colour } from '../figure.js';
import { type Content, type Html, html, meter, note, panel, panels, section, table, withCode } from '../html.js';
import { amount, grouped, money, percent, rounded } from '../wording.js';
import { pointsTexts, tellingApart, thresholdTexts } from './cut-off-values.js';
import { sizeCells, sizeHeadings, termsOf, type Words } from './words.js';

const MAX_SCORE_LENGTH = 8;

function gainsPanel(bands: readonly GainsBand[], words: Words): Html {
  const { unit, score } = words;
  const { positives, rate } = termsOf(words);
  const [rows, bads] = [sum(bands.map((band) => band.rows)), sum(bands.map((band) => band.bads))];
  const highestRate = Math.max(...bands.map((band) => band.bads / band.rows)) || 1;
  const isSplit = bands[0].isFine;
  const inFull = tellingApart(bands.map((band) => band.from));
  // The probabilities of a rare class span many powers of ten, which equal decimals cannot show.
  const ofScore = isSplit && inFull(0).length > MAX_SCORE_LENGTH ? rounded : inFull;
  const soFar = (at: number, of: 'rows' | 'bads'): number => sum(bands.slice(0, at + 1).map((one) => one[of]));
  const lines = bands.map((band, at) => [
    (band.points?.map((points) => points.toFixed(1)) ?? [band.to, band.from].map(ofScore)).join(' to '),
    ...(isSplit ? [percent(soFar(at, 'rows') / rows)] : []),
    ...sizeCells(band),
    amount((band.counts ?? band).bads),
    meter(percent(band.bads / band.rows), band.bads / band.rows / highestRate),
    ...(score === 'Probability' ? [percent(band.meanScore)] : []),
    bads ? (band.bads / band.rows / (bads / rows)).toFixed(2) : null,
    bads ? percent(soFar(at, 'bads') / bads) : null,
  ]);
  const predicted = score === 'Probability' ? ['Predicted'] : [];
  const columns = [
    bands[0].points ? 'Points' : score,
    ...(isSplit ? ['Top'] : []),
    ...sizeHeadings(bands[0], unit),
    positives,
    rate,
    ...predicted,
    'Lift',
    `${positives} so far`,
  ];
  const split = isSplit ? ` ${positives} are rare, so the first tenth is split further.` : '';
  const weighted = unit === 'Weight' ? ' The tenths, rates and shares are by weight.' : '';
  return panel(
    'Gains',
    `Tenths of the held-out rows, the ${words.isCredit ? 'riskiest' : 'highest scores'} first.${split} The ${rate.toLowerCase()} should fall from each to the next. Lift is that rate divided by the rate of all rows.${weighted}`,
    html`<div class="dense">${table(columns, lines, { staysWhole: true })}</div>`,
    true,
  );
}

function cutOffCharts(cutOffs: readonly CutOff[], words: Words): Content {
  const { passed, rate } = termsOf(words);
  const chart = (title: string, text: string, label: string, value: (cut: CutOff) => number): Html =>
    xyChart({
      title,
      note: text,
      x: { label: `${passed}, %`, domain: [0, 100] },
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
  const [title, among, mistakes] = words.isCredit
    ? ['Approval against bad rate', 'approved', 'declined goods and the approved bads']
    : ['Positives that get through', 'rows that are not flagged', 'false alarms and the misses'];
  return [
    chart(
      title,
      `The ${rate.toLowerCase()} among the ${among}, as the cut-off lets more rows through.`,
      `${rate}, %`,
      (cut) => 100 * cut.badRate,
    ),
    cutOffs[0].cost !== undefined &&
      chart('Cost', `The total cost of the ${mistakes}.`, 'Cost', (cut) => cut.cost ?? 0),
  ];
}

type Column = [heading: string, cell: (cut: CutOff, at: number) => string | Html | null];

/** A lender reads what is approved, and others what is flagged. The last cut-off approves all, and so has the totals. */
function countColumns(cutOffs: readonly CutOff[], { isCredit, unit }: Words): Column[] {
  const sizeColumns = (of: (cut: CutOff) => Parameters<typeof sizeCells>[0]): Column[] =>
    sizeHeadings(cutOffs[0], unit).map((heading, at) => [heading, (cut) => sizeCells(of(cut))[at]]);
  if (isCredit) {
    return [
      ['Approved', (cut) => percent(cut.approvalRate)],
      ...sizeColumns(({ approved, counts }) => ({ rows: approved, counts })),
      ['Bads', (cut) => amount(cut.counts?.bads ?? cut.approvedBads)],
      ['Bad rate', (cut) => percent(cut.badRate)],
    ];
  }
  const all = cutOffs[cutOffs.length - 1];
  const flagged = (cut: CutOff): number => all.approved - cut.approved;
  const caught = (cut: CutOff): number => all.approvedBads - cut.approvedBads;
  return [
    ['Flagged', (cut) => percent(flagged(cut) / all.approved)],
    ...sizeColumns((cut) => ({
      rows: flagged(cut),
      counts: all.counts && cut.counts && { rows: all.counts.rows - cut.counts.rows },
    })),
    ['Recall', (cut) => (all.approvedBads ? percent(caught(cut) / all.approvedBads) : null)],
    ['Precision', (cut) => (flagged(cut) ? percent(caught(cut) / flagged(cut)) : null)],
  ];
}

function cutOffPanel(cutOffs: readonly CutOff[], words: Words, inUse: string | undefined): Html {
  const [{ points, cost }] = cutOffs;
  const least = Math.min(...cutOffs.map((cut) => cut.cost ?? 0));
  const [thresholds, ofPoints] = [thresholdTexts(cutOffs), points === undefined ? undefined : pointsTexts(cutOffs)];
  const priced = (cut: CutOff): Html =>
    cut.cost === least ? html`<mark>${money(least)}</mark>` : html`${money(cut.cost ?? 0)}`;
  const columns: Column[] = [
    ...(ofPoints ? [['Points from', (_, at) => ofPoints[at]] satisfies Column] : []),
    [words.takesThreshold ? 'Threshold' : 'Score above', (_, at) => thresholds[at]],
    ...countColumns(cutOffs, words),
    ...(cost === undefined ? [] : [['Cost', priced] satisfies Column]),
  ];
  const notes = [
    inUse,
    words.isByRow && 'Each line here is one cut-off for all rows, and its cost adds up the costs of each row.',
    words.takesThreshold &&
      (words.isByRow
        ? 'To use one, give its value as `threshold`, in place of the costs.'
        : `To use another, copy its ${ofPoints ? 'threshold' : 'value'} to \`threshold\`.`),
    cost === undefined
      ? 'To see the cost of each, give the price of each mistake: `threshold: { cost: { falsePositive: 1, falseNegative: 5 } }`.'
      : 'The lowest cost is marked. It is picked with hindsight, on these rows.',
  ];
  const lines = cutOffs.map((cut, at) => columns.map(([, cell]) => cell(cut, at)));
  const listed = table(
    columns.map(([heading]) => heading),
    lines,
    { staysWhole: true },
  );
  return panel('Cut-offs', withCode(notes.filter(Boolean).join(' ')), html`<div class="dense">${listed}</div>`, true);
}

function stabilityPanel({ psi, bands }: Stability, { score, hasFolds }: Words, wide: boolean): Html {
  const verdict = psi < 0.1 ? 'stable' : psi < 0.25 ? 'some shift' : 'a large shift';
  const ofScore = tellingApart(bands.flatMap(({ upTo }) => upTo ?? []));
  const lines = bands.map(({ upTo, training, heldOut }) => [
    upTo === null ? 'the highest' : ofScore(upTo),
    percent(training),
    percent(heldOut),
  ]);
  const text = `The population stability index compares the scores of training rows with those of held-out ones${hasFolds ? ', in the first fold' : ''}. Under 0.1 is stable and over 0.25 a large shift: either the rows differ, or the model fits its training rows too closely.`;
  const listed = table([`${score} up to`, 'Training', 'Held out'], lines);
  return panel(
    `Stability of the score: PSI ${rounded(psi)}, ${verdict}`,
    text,
    html`<div class="dense">${listed}</div>`,
    wide,
  );
}

export const sampleNote = ({ sampled }: Review): string | undefined =>
  sampled ? ` These figures are from a sample of ${grouped(sampled)} held-out rows.` : undefined;

/** `inUse` is a sentence on the cut-off that the model uses. */
export function gainsSection(review: Review, words: Words, inUse?: string): Content {
  const { gains = [], cutOffs = [], stability } = review;
  const terms = words.isCredit
    ? `A "bad" is a row with ${words.positive}. A row is "approved" when the model does not flag it.`
    : `A "positive" is a row with ${words.positive}.`;
  const hasCosts = cutOffs[0]?.cost !== undefined;
  return (
    gains.length > 0 &&
    section(
      'Gains and cut-offs',
      note([terms, sampleNote(review)]),
      panels(
        gainsPanel(gains, words),
        cutOffs.length > 0 && [cutOffPanel(cutOffs, words, inUse), cutOffCharts(cutOffs, words)],
        stability && stabilityPanel(stability, words, hasCosts),
      ),
    )
  );
}
