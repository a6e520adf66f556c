import { listOf } from '../core/errors.js';
import { runLabel } from '../runs/names/names.js';
import type { CheckResult, HeadToHead } from '../runs/release/gates.js';
import { markdownTable, markdownText } from './comparison.js';
import { leftOutSentences, overlapSentence } from './comparison-parts.js';
import { differenceText } from './comparison-wording.js';
import { byCode, findingLine } from './findings.js';
import { formatNumber, plainText, renderTable } from './terminal.js';
import { metricLabel } from './wording.js';

const VERDICTS: Record<HeadToHead['verdict'], string> = {
  better: 'passed: clearly better',
  tie: 'passed: no clear difference',
  worse: 'FAILED: clearly worse',
};

function findingRows(failedOn: CheckResult['failedOn']): string[][] {
  if (!failedOn) return [];
  const codes = [...new Set(failedOn.map(({ code }) => code))];
  return [['findings', listOf(codes) || 'none that --fail-on names', codes.length ? 'FAILED' : 'passed']];
}

function rowsOf({ requirements, against, metrics, failedOn }: CheckResult): string[][] {
  const rows = requirements.map(({ metric, relation, limit, value, met }) => {
    // A figure that misses must not be rounded to one that would meet the limit.
    const shown = value !== limit && Number(formatNumber(value)) === limit ? String(value) : formatNumber(value);
    return [`${metric} ${relation} ${limit}`, value === null ? 'undefined' : shown, met ? 'passed' : 'FAILED'];
  });
  rows.push(...findingRows(failedOn));
  if (!against) return rows;
  const { run, name, metric, difference, interval: differenceInterval, verdict } = against;
  const { common } = against;
  const both = (common ? [common.metrics, common.otherMetrics] : [metrics, against.metrics])
    .map((figures) => formatNumber(figures[metric]))
    .join(' against ');
  const found = `${both}${common ? ' on the common rows' : ''}: ${differenceText({ difference, differenceInterval })}`;
  return [...rows, [`${metricLabel(metric)} against ${runLabel({ id: run, name })}`, found, VERDICTS[verdict]]];
}

function commonRowsNote({ against }: CheckResult): string[] {
  if (!against?.common) return [];
  const { rows, ownRows, otherRows } = against.common;
  return [[overlapSentence(rows, ownRows, otherRows), ...leftOutSentences(against.common)].join(' ')];
}

export function formatCheck(result: CheckResult, format: 'text' | 'markdown'): string {
  const { passed, run, name, experiment, scoredOn, findings } = result;
  const headline = `Run ${runLabel({ id: run, name })} of ${experiment} ${passed ? 'passed' : 'FAILED'}${scoredOn ? `, on ${scoredOn}` : ''}.`;
  const headings = ['Check', 'Found', 'Result'];
  if (format === 'text')
    return [plainText(headline), renderTable(headings, rowsOf(result)), ...commonRowsNote(result)].join('\n\n');
  const cautions = byCode(findings.filter(({ severity }) => severity !== 'info'))
    .flat()
    .map((finding) => `> ${markdownText(findingLine([finding]))}`);
  return [
    `**${markdownText(headline)}**`,
    markdownTable(headings, rowsOf(result)),
    ...commonRowsNote(result),
    ...cautions,
  ].join('\n\n');
}
