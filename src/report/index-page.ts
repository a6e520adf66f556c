import { dirname } from 'node:path';
import { counted } from '../core/errors.js';
import { describeOptions, modelName } from '../runs/compare-options.js';
import { isHeldOut, rankingMetric } from '../runs/compare-rank.js';
import type { StoredRun } from '../runs/record.js';
import { shortId } from './comparison-wording.js';
import { type Html, html, section, table } from './html.js';
import { linkTo, page } from './page.js';
import { metricLabel, moment, rounded } from './wording.js';

function resultOf(run: StoredRun): string {
  const metric = rankingMetric(run);
  if (!metric) return '';
  return run.task === 'clustering' || isHeldOut(run)
    ? `${metricLabel(metric)} ${rounded(run.metrics[metric])}`
    : 'not tested';
}

function rowOf(run: StoredRun, reports: string): (string | Html)[] {
  const notes = [
    run.warnings.length > 0 && counted(run.warnings.length, 'warning'),
    run.sources.some((source) => source.generated) && 'generated data',
  ];
  return [
    linkTo(run.report, reports, shortId(run.id)),
    describeOptions(run.params) || (modelName(run) ?? run.task),
    resultOf(run),
    html`<time>${moment(run.createdAt)}</time>`,
    notes.filter(Boolean).join(', '),
  ];
}

/** The page for reports/index.html: every run by experiment, the latest first. */
export function renderIndex(runs: readonly StoredRun[]): string {
  const byExperiment = new Map<string, StoredRun[]>();
  for (const run of runs.toSorted((a, b) => Date.parse(b.createdAt) - Date.parse(a.createdAt))) {
    const group = byExperiment.get(run.experiment) ?? [];
    byExperiment.set(run.experiment, group);
    group.push(run);
  }
  const sections = [...byExperiment].map(([experiment, group]) => {
    const rows = group.map((run) => rowOf(run, dirname(run.folder)));
    return section(
      experiment,
      html`<div class="full index">${table(['Run', 'Options', 'Result', 'When', 'Notes'], rows)}</div>`,
    );
  });
  const subtitle = `${counted(runs.length, 'run')} of ${counted(byExperiment.size, 'experiment')}`;
  return page({ kind: 'Assay', title: 'All runs', subtitle }, sections);
}
