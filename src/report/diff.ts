import { type Difference, definitionKey, type RunDiff } from '../runs/compare/diff.js';
import { differenceText, shortId } from './comparison-wording.js';
import { renderTable } from './terminal.js';
import { metricLabel, rounded, signed } from './wording.js';

function verdictOf({ comparison: { runs, metric, customMetrics } }: RunDiff): string[] {
  const [best, other] = runs;
  if (!other || !metric) return [];
  if (other.verdict === 'not-comparable') return [`The results are not comparable: ${other.reason}.`];
  const gap = `${metricLabel(metric, customMetrics)} ${differenceText(other)}`;
  if (other.verdict === 'worse') return [`${shortId(other.id)} is worse than ${shortId(best.id)}: ${gap}.`];
  return [`Neither is clearly better: ${other.reason ?? gap}.`];
}

/** For a terminal. */
export function formatDiff(diff: RunDiff): string {
  const runs = [shortId(diff.first), shortId(diff.second)];
  const part = (title: string, differences: readonly Difference[]): string =>
    differences.length
      ? renderTable(
          [title, ...runs],
          differences.map(({ key, first, second }) => [key, first, second]),
        )
      : `${title}: the same`;
  const metrics = diff.metrics.filter(({ key }) => !diff.comparison.hidden?.includes(key));
  const isRedefined = (name: string): boolean => diff.code.some(({ key }) => key === definitionKey(name));
  const results = metrics.map(({ key, first, second }) => [
    metricLabel(key, diff.comparison.customMetrics),
    rounded(first),
    rounded(second),
    isRedefined(key)
      ? 'redefined'
      : first === null || second === null || first === second
        ? ''
        : signed(second - first),
  ]);
  const isSame = diff.metrics.every(({ first, second }) => first === second);
  return [
    part('Data', diff.data),
    part('Settings', diff.settings),
    part('Code', diff.code),
    ...(isSame ? [] : [renderTable(['Results', ...runs, 'change'], results), ...verdictOf(diff)]),
    ...(isSame && results.length ? ['Results: the same'] : []),
  ].join('\n\n');
}
