import { counted } from '../core/errors.js';
import { isYes } from '../core/table/class-spellings.js';
import type { Cell } from '../core/table/table.js';
import type { GridResult } from '../experiment/runner.js';
import { DEFAULT_LEVEL } from '../metrics/declarations/errors.js';
import { formatComparison } from '../report/comparison.js';
import { saveComparisonPage } from '../report/comparison-page.js';
import { cutoffTable } from '../report/cutoffs.js';
import { movesGrid } from '../report/moves.js';
import { reviewSummary } from '../report/review-summary.js';
import { plainText, renderTable } from '../report/terminal.js';
import { percent } from '../report/wording.js';
import { compare } from '../runs/compare/compare.js';
import { describeOptions } from '../runs/compare/options.js';
import type { ClusteringDetails, ForecastDetails, QueryDetails } from '../runs/store/details.js';
import type { StoredRun } from '../runs/store/record.js';
import { bestRun } from '../runs/store/select-model.js';
import { readDetails } from '../runs/store/store.js';
import { commandName, print, shellWord, shortPath } from './output.js';

const HEAD_ROWS = 20;
const FORECAST_DAYS = 7;

function queryHead({ columns, head, rowCount }: QueryDetails): string {
  const table = renderTable(
    columns.map(({ name }) => name),
    head.slice(0, HEAD_ROWS),
  );
  return `${table}\n${rowCount > HEAD_ROWS ? `The first ${HEAD_ROWS} of ` : ''}${counted(rowCount, 'row')}`;
}

function clusterTables({ measures, clusters, choice }: ClusteringDetails): string[] {
  const tagged = clusters.some(({ tag }) => tag !== undefined);
  const rows = clusters.map(({ cluster, tagId = null, tag = null, size, share, means }): Cell[] => [
    cluster < 0 ? 'noise' : cluster,
    ...(tagged ? [tagId, tag] : []),
    size,
    percent(share),
    ...means,
  ]);
  const profile = renderTable(
    ['cluster', ...(tagged ? ['tag_id', 'tag'] : []), 'rows', 'share', ...measures.map((name) => `mean ${name}`)],
    rows,
  );
  if (!choice) return [profile];
  const tried = choice.candidates.map(({ k, wssse, silhouette }) => [
    k,
    wssse,
    silhouette,
    k === choice.k ? `chosen: ${choice.rule}` : '',
  ]);
  return [renderTable(['k', 'WSSSE', 'silhouette', ''], tried), profile];
}

function forecastHead({ series: all, step = 'day', many }: ForecastDetails): string {
  const series = many?.totals ? all.slice(0, many.totals) : all;
  const days = series[0].forecast;
  const rows = days
    .slice(0, FORECAST_DAYS)
    .map(({ date }, day) => [date, ...series.map(({ forecast }) => forecast[day].value)]);
  const table = renderTable([step, ...series.map(({ label }) => label)], rows);
  return days.length > FORECAST_DAYS ? `${table}\nThe first ${FORECAST_DAYS} of ${days.length} ${step}s` : table;
}

async function resultTables(run: StoredRun): Promise<string[]> {
  const { result, cutoffs, moves, review = {} } = await readDetails(run);
  if (cutoffs || result.task === 'classification')
    return [...(cutoffs ? [renderTable(...cutoffTable(cutoffs))] : []), ...reviewSummary(review)];
  if (result.task === 'query') return [queryHead(result)];
  if (result.task === 'forecast') return [forecastHead(result)];
  return result.task === 'clustering'
    ? [...clusterTables(result), ...(moves ? [renderTable(...movesGrid(moves.moves, moves.order))] : [])]
    : [];
}

/** A `1`, `true` or `yes` needs no telling. */
async function positiveClassOf(run: StoredRun): Promise<string | undefined> {
  if (run.task !== 'classification') return undefined;
  const { result } = await readDetails(run);
  if (result.task !== 'classification' || result.classes.length !== 2 || isYes(result.classes[1])) return undefined;
  return `"${result.classes[1]}"${run.config.positive === undefined ? ', the rarer class; "positive:" fixes the choice' : ''}`;
}

function predictCommand({ task, experiment, config }: StoredRun, dir: string): string {
  const prep = (config.prep ?? []) as { type: string; cutoffs?: object; query?: unknown; asOf?: unknown }[];
  const isDated = prep.some(({ cutoffs, query, asOf }) => (cutoffs ? !('table' in cutoffs) : query && asOf));
  const rest =
    task === 'forecast' ? `--horizon ${config.horizon}` : isDated ? 'events.csv --as-of DAY' : 'new-rows.csv';
  return `${commandName()} predict ${shellWord(experiment)} ${rest} -o predictions.csv${dir === '.' ? '' : ` --dir ${shellWord(dir)}`}`;
}

export async function printResult({ runs, files }: GridResult, dir: string): Promise<void> {
  const best = bestRun(runs) as StoredRun;
  const sources = best.sources.map(
    ({ name, rows, generated }) => `${name} (${counted(rows, generated ? 'generated row' : 'row')})`,
  );
  const blocks = [plainText(`${best.experiment}: ${counted(runs.length, 'run')} on ${sources.join(', ')}`)];
  const links: [string, string][] = [];
  if (best.task === 'query') {
    for (const run of runs)
      blocks.push(...(runs.length > 1 ? [plainText(describeOptions(run.params))] : []), ...(await resultTables(run)));
  } else {
    const comparison = await compare(runs);
    blocks.push(formatComparison(comparison), ...(await resultTables(best)));
    if (runs.length > 1) links.push(['Comparison', shortPath(await saveComparisonPage(comparison, runs))]);
  }
  const positive = await positiveClassOf(best);
  if (positive) links.push(['Positive', plainText(positive)]);
  const { coverage } = best.metrics;
  if (best.task === 'regression' && typeof coverage === 'number') {
    const level = percent(Number(best.config.level ?? DEFAULT_LEVEL));
    links.push(['Coverage', `${percent(coverage)} of held-out rows, by intervals that aim at ${level}`]);
  }
  const [[table, path] = ['', '']] = Object.entries(best.outputs);
  if (path) links.push([table[0].toUpperCase() + table.slice(1), shortPath(path)]);
  for (const file of files) links.push(['Written', shortPath(file)]);
  links.push(['Report', shortPath(best.report)]);
  if (best.model) links.push(['Model', shortPath(best.model)], ['To predict', predictCommand(best, dir)]);
  print(`${[...blocks, links.map(([label, text]) => `${`${label}:`.padEnd(13)}${text}`).join('\n')].join('\n\n')}\n`);
}
