// What the terminal shows for `evaluate`.
import type { Review } from '../runs/store/review.js';
import { describeIncumbent } from './tasks/review.js';
import { sizeCells, sizeHeadings, type Words } from './tasks/words.js';
import { plainText, renderTable } from './terminal.js';
import { percent, range, rounded } from './wording.js';

const MAX_SEGMENTS = 20;

export function reviewSummary({ segments = [], rival }: Review, unit: Words['unit']): string[] {
  const rows = segments
    .slice(0, MAX_SEGMENTS)
    .map(({ column, segment, rows, counts, auc, badRate, meanProbability, approvalRate }) => [
      `${column} = ${segment}`,
      ...sizeCells({ rows, counts }),
      auc && rounded(auc.value),
      auc?.interval ? range(auc.interval) : null,
      percent(badRate.value),
      meanProbability === null ? null : percent(meanProbability),
      percent(approvalRate.value),
    ]);
  const sizes = sizeHeadings(segments[0] ?? {}, unit).map((heading) => heading.toLowerCase());
  const table = renderTable(['segment', ...sizes, 'AUC', '95% interval', 'bad rate', 'predicted', 'approved'], rows);
  const rest = segments.length > MAX_SEGMENTS ? `\nThe first ${MAX_SEGMENTS} of ${segments.length} segments` : '';
  return [...(rows.length ? [table + rest] : []), ...(rival ? [plainText(describeIncumbent(rival))] : [])];
}
