import { type Difference, definitionKey, type RunDiff } from '../runs/compare/diff.js';
import { runLabel } from '../runs/names/names.js';
import { shortId } from '../runs/store/run-id.js';
import { leftOutSentences, overlapSentence } from './comparison-parts.js';
import { differenceText } from './comparison-wording.js';
import { plainText, renderTable } from './terminal.js';
import { metricLabel, rounded, signed } from './wording.js';

function verdictOf({ comparison: { runs, metric, customMetrics } }: RunDiff): string[] {
  const [best, other] = runs;
  if (!other || !metric) return [];
  if (other.verdict === 'not-comparable') return [`The results are not comparable: ${other.reason}.`];
  const gap = `${metricLabel(metric, customMetrics)} ${differenceText(other)}`;
  if (other.verdict === 'worse') return [`"${runLabel(other)}" is worse than "${runLabel(best)}": ${gap}.`];
  return [`Neither is clearly better: ${other.reason ?? gap}.`];
}

function resultsTable(diff: RunDiff, title: string, metrics: readonly Difference<number>[], withChange = true): string {
  const isRedefined = (name: string): boolean => diff.code.some(({ key }) => key === definitionKey(name));
  const changeOf = ({ key, first, second }: Difference<number>): string =>
    isRedefined(key)
      ? 'redefined'
      : first === null || second === null || first === second
        ? ''
        : signed(second - first);
  const rows = metrics
    .filter(({ key }) => !diff.comparison.hidden?.includes(key))
    .map((one) => [
      metricLabel(one.key, diff.comparison.customMetrics),
      rounded(one.first),
      rounded(one.second),
      changeOf(one),
    ]);
  return renderTable([title, shortId(diff.first), shortId(diff.second), ...(withChange ? ['change'] : [])], rows);
}

/** Where the runs have other rows or folds, a change is shown only on the rows that they share. */
function resultsOf(diff: RunDiff): string[] {
  const other = diff.comparison.runs.at(1);
  const common = other?.common;
  if (!common) {
    if (diff.metrics.every(({ first, second }) => first === second))
      return diff.metrics.length ? ['Results: the same'] : [];
    return [resultsTable(diff, 'Results', diff.metrics), ...verdictOf(diff).map(plainText)];
  }
  const inOrder = <T>(own: T, ofBest: T): T[] => (other.id === diff.first ? [own, ofBest] : [ofBest, own]);
  const [first, second] = inOrder(common.metrics, common.bestMetrics);
  const shared = Object.keys(first).map((key) => ({ key, first: first[key], second: second[key] ?? null }));
  const [firstRows, secondRows] = inOrder(common.ownRows, common.bestRows);
  const scope = overlapSentence(common.rows, firstRows, secondRows);
  return [
    resultsTable(diff, 'On its own rows', diff.metrics, false),
    resultsTable(diff, 'On the common rows', shared),
    [[scope, ...leftOutSentences(common)].join(' '), ...verdictOf(diff)].map(plainText).join('\n'),
  ];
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
  const names = [diff.firstName, diff.secondName].map((name, at) => plainText(`${runs[at]}  ${name}`));
  return [
    names.join('\n'),
    part('Data', diff.data),
    part('Settings', diff.settings),
    part('Code', diff.code),
    ...resultsOf(diff),
  ].join('\n\n');
}
