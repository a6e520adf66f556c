// What the top of the list holds, under `evaluate.top` or `threshold.top`.
import { counted } from '../../core/errors.js';
import type { HeldOutFold } from '../../experiment/labelled.js';
import type { Measured } from '../../experiment/row-set.js';
import { policyOf } from '../../metrics/policy.js';
import { rank } from '../../metrics/ranking.js';
import { placeOfWeight, RunningTotals, totalAt } from '../../metrics/running-totals.js';
import { sizeOfTop, topTotals } from '../../metrics/top.js';
import { sum } from '../../numeric/stats.js';
import { amount, grouped, percent, shareText } from '../../report/wording.js';
import type { RunSection } from '../../runs/store/run-section.js';
import { type BuiltInFinding, scoredCheck } from '../check.js';
import { firstRepeat } from '../review/held-out.js';
import { type Basis, basisOf, hasTwoClassRows, said } from './book.js';

/** Fewer real rows than this are a handful. */
const MIN_ROWS = 10;

/** Each is by weight, but for `rows`. */
type Top = Record<'total' | 'size' | 'rows' | 'hits' | 'positives', number>;

/** A sample has a top of its own, so a cluster's hits come from its metrics, which it measured on all the rows. */
function topOf({ rowCount, sample, metrics }: HeldOutFold & Partial<Measured>, top: number): Top {
  const { truth, weights, scores = [] } = sample;
  const scale = rowCount / truth.length;
  const ranking = rank(scores[1], truth, 1, weights);
  const total = weights ? scale * sum(weights) : rowCount;
  const size = sizeOfTop(top, total);
  const { precisionAtK, recallAtK } = (scale > 1 && metrics) || {};
  const hits = typeof precisionAtK === 'number' ? precisionAtK * size : topTotals(ranking, top).hits;
  const positives = recallAtK ? hits / recallAtK : scale * ranking.positives;
  if (!weights || total === 0) return { total, size, rows: size, hits, positives };
  const totals = new RunningTotals(
    scores[1].map((score) => -score),
    weights,
  );
  const place = placeOfWeight(
    totals.weighted(() => scale),
    size,
  );
  return {
    total,
    size,
    rows: totalAt(
      totals.unweighted(() => scale),
      place,
    ),
    hits,
    positives,
  };
}

interface TopResult extends Top {
  basis: Basis;
  top: number;
}

const isWhole = (count: number): boolean => Math.abs(count - Math.round(count)) < 1e-6;
const countText = (count: number): string =>
  isWhole(count) ? grouped(Math.round(count)) : `about ${grouped(Number(count.toFixed(1)))}`;

function sentenceOf({ basis: { positive, isWeighted, folds }, top, size, rows, hits, positives }: TopResult): string {
  const caught = positives > 0 && percent(Math.min(hits / positives, 1));
  const each = folds > 1 ? ` in each of the ${folds} folds` : '';
  if (isWeighted) {
    const part = top < 1 ? `${shareText(top)} of the weight` : `a weight of ${amount(top)}`;
    return `The likeliest rows that make up ${part}${each} are ${countText(rows)} in number. By weight, ${percent(hits / size)} of them have ${positive}${caught ? `: ${caught} of all such rows` : ''}.`;
  }
  const which =
    top < 1
      ? `the likeliest ${shareText(top)} of the rows${each} (${countText(size)} in all)`
      : folds > 1
        ? `the ${counted(top, 'likeliest row')}${each} (${countText(size)} in all)`
        : `the ${counted(size, 'likeliest row')}`;
  return `Of ${which}, ${countText(hits)} ${countText(hits) === '1' ? 'has' : 'have'} ${positive}${caught ? `: ${caught} of all such rows` : ''}.`;
}

function describe(result: TopResult): RunSection[] {
  const { basis, size, hits, total, positives } = result;
  const sentence = sentenceOf(result);
  return [
    {
      ...{ title: 'The top of the list', conclusions: [sentence], summary: [sentence] },
      text: said(
        sentence,
        positives > 0 &&
          `That is ${(hits / size / (positives / total)).toFixed(1)} times what as many rows taken at random would hold.`,
      ).join(' '),
      notes: said(
        'The rows are taken by their score, whatever the threshold. Rows that tie for the last place count in proportion.',
        basis.folds > 1 &&
          'The top is taken in each fold apart, and these figures add the folds up. The metrics `precisionAtK` and `recallAtK` are means over the folds.',
        basis.sample && basis.isWeighted && 'The number of rows is estimated from a sample.',
      ),
    },
  ];
}

function findingsOf(
  tops: readonly Top[],
  top: number,
  isWeighted: boolean,
): BuiltInFinding<'metric.top-is-all' | 'metric.top-is-few'>[] {
  if (top < 1) return [];
  const [asked, where] = [`\`evaluate.top\` is ${grouped(top)}`, tops.length > 1 ? 'a fold' : 'the held-out set'];
  const smallest = Math.min(...tops.map(({ total }) => total));
  if (top >= smallest) {
    const size = isWeighted ? `a weight of only ${amount(smallest)}` : `only ${counted(smallest, 'row')}`;
    const message = `${asked}, and ${where} has ${size}. So the top is all of it, and precisionAtK and recallAtK say nothing of the model there. Give a smaller number, or a share such as 0.05.`;
    return [{ code: 'metric.top-is-all', message }];
  }
  const rows = sum(tops.map((one) => one.rows)) / tops.length;
  if (rows >= MIN_ROWS || rows > top / 2) return [];
  const few = rows < 1 ? 'only a part of one row' : `only ${counted(Math.round(rows), 'row')}`;
  const message = `${asked}, and under \`weight\` that is a total weight. In ${where}, it is ${few}, so precisionAtK and recallAtK rest on almost nothing. Give a share instead, such as 0.05.`;
  return [{ code: 'metric.top-is-few', message }];
}

export const topOfList = scoredCheck({
  type: 'top-of-list',
  summary: 'Says what the likeliest rows hold, under `evaluate.top` or `threshold.top`.',
  findings: {
    'metric.top-is-all': {
      severity: 'warning',
      meaning:
        'The number under `evaluate.top` is at least that of the held-out rows, or of the rows of a fold. `recallAtK` is then 1 for any model, and `precisionAtK` is the share of the positive class.',
      hint: 'Give a smaller number, or a share such as 0.05.',
    },
    'metric.top-is-few': {
      severity: 'warning',
      meaning:
        'Under `weight`, a number under `evaluate.top` is a total weight. Here, fewer than 10 real rows make up that weight.',
      hint: 'Give a share instead, such as 0.05.',
    },
  },
  run(subject) {
    const { top } = policyOf(subject.settings);
    if (top === undefined || !hasTwoClassRows(subject)) return undefined;
    const tops = firstRepeat(subject).map((fold) => topOf(fold, top));
    const [total, size, rows, hits, positives] = (['total', 'size', 'rows', 'hits', 'positives'] as const).map((key) =>
      sum(tops.map((one) => one[key])),
    );
    if (size === 0) return undefined;
    const basis = basisOf(subject);
    const result: TopResult = { basis, top, total, size, rows, hits, positives };
    return { result, findings: findingsOf(tops, top, basis.isWeighted) };
  },
  describe,
});
