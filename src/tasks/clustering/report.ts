import { counted } from '../../core/errors.js';
import type { Cell } from '../../core/table/table.js';
import { extent, median, sampleVariance, sum } from '../../numeric/stats.js';
import { barChart, binned, histogram, xyChart } from '../../report/charts.js';
import { colour, compact, MUTED, swatch } from '../../report/figure.js';
import { type Content, html, type LegendEntry, note, panels, section, table } from '../../report/html.js';
import { movesGrid, movesReport } from '../../report/moves.js';
import type { TaskReport } from '../../report/task-view.js';
import { joinReports, type TaskView } from '../../report/task-view.js';
import { renderTable } from '../../report/terminal.js';
import { grouped, percent, rounded } from '../../report/wording.js';
import type { Point } from '../../runs/store/details.js';
import type { RunRecord } from '../../runs/store/record.js';
import type { ClusteringDetails, ClusteringRunDetails } from './result.js';

type Cluster = ClusteringDetails['clusters'][number] & LegendEntry;

const MAX_CLUSTERS_DRAWN = 20;
const MAX_CLUSTERS_LISTED = 200;
const MAX_MEASURES_DRAWN = 5;

function named({ clusters }: ClusteringDetails): Cluster[] {
  return clusters.map((cluster, rank) => ({
    ...cluster,
    name: cluster.tag ?? (cluster.cluster < 0 ? 'Noise' : `Cluster ${cluster.cluster}`),
    colour: cluster.cluster < 0 ? MUTED : colour(rank),
  }));
}

function profileTable(measures: readonly string[], clusters: readonly Cluster[]): Content {
  const tagged = clusters.some((cluster) => cluster.tag !== undefined);
  const rows = clusters
    .slice(0, MAX_CLUSTERS_LISTED)
    .map((cluster) => [
      html`<span style="white-space:nowrap">${swatch(cluster.colour)}${cluster.name}</span>`,
      ...(tagged ? [cluster.tagId ?? null] : []),
      grouped(cluster.size),
      percent(cluster.share),
      ...cluster.means.map(rounded),
    ]);
  const columns = [...(tagged ? ['Tag', 'Id'] : ['Cluster']), 'Rows', 'Share', ...measures.map((m) => `Mean ${m}`)];
  return [
    html`<div class="full">${table(columns, rows)}</div>`,
    rows.length < clusters.length && note(`The first ${rows.length} of ${counted(clusters.length, 'cluster')}.`),
  ];
}

function profileCharts(measures: readonly string[], clusters: readonly Cluster[]): Content {
  const drawn = clusters.slice(0, MAX_CLUSTERS_DRAWN);
  const sizes = drawn.map((cluster) => ({ ...cluster, value: cluster.size, text: percent(cluster.share) }));
  return [
    barChart({ title: 'Share of rows' }, sizes),
    measures.slice(0, MAX_MEASURES_DRAWN).map((measure, m) =>
      barChart(
        { title: `Mean ${measure}` },
        drawn.map((cluster) => ({ ...cluster, value: cluster.means[m] ?? 0, text: rounded(cluster.means[m]) })),
      ),
    ),
  ];
}

const valuesOf = ({ sample }: ClusteringDetails, measure: number): number[] =>
  sample.flatMap((row) => row.values[measure] ?? []);

/** Orders the measures by the share of their variance that lies between the clusters, largest first. */
function bySeparation(details: ClusteringDetails): number[] {
  const shares = details.measures.map((_, m) => {
    const centres = new Map(details.clusters.map((cluster) => [cluster.cluster, cluster.means[m] ?? 0]));
    const between = sampleVariance(details.sample.map((row) => centres.get(row.cluster) ?? 0));
    return between / sampleVariance(valuesOf(details, m)) || 0;
  });
  return shares.map((_, m) => m).sort((a, b) => shares[b] - shares[a]);
}

/** Uses a log scale if a few very large values would squeeze all the others against the axis. */
function scaleFor(label: string, values: number[]): { label: string; type?: 'symlog'; ticks?: number[] } {
  const max = extent(values)[1];
  if (max < 100 || max < 20 * median(values)) return { label };
  const powers = Array.from({ length: Math.floor(Math.log10(max)) }, (_, power) => 10 ** (power + 1));
  return { label: `${label} (log scale)`, type: 'symlog', ticks: [0, ...powers] };
}

function scatterCharts(details: ClusteringDetails, clusters: readonly Cluster[]): Content {
  const [first, ...others] = bySeparation(details).filter((m) => valuesOf(details, m).length > 0);
  if (first === undefined) return null;
  const { measures, sample } = details;
  const about = `A sample of ${counted(sample.length, 'row')}.`;
  if (others.length === 0) {
    const title = `Spread of ${measures[first]}`;
    return histogram({ title, note: about }, binned(valuesOf(details, first)), measures[first]);
  }
  return others.slice(0, 2).map((second) => {
    const series = clusters.map((cluster) => ({
      ...cluster,
      style: 'dots' as const,
      points: sample
        .filter(
          ({ cluster: id, values }) => id === cluster.cluster && values[first] !== null && values[second] !== null,
        )
        .map(({ values }) => [values[first], values[second]] as Point),
    }));
    return xyChart({
      title: `${measures[second]} against ${measures[first]}`,
      note: about,
      legend: clusters.length <= 10 ? clusters : [],
      x: { ...scaleFor(measures[first], valuesOf(details, first)), inset: 6 },
      y: { ...scaleFor(measures[second], valuesOf(details, second)), inset: 6 },
      series: series.filter(({ points }) => points.length > 0),
    });
  });
}

function choiceCharts({ k, rule, candidates }: NonNullable<ClusteringDetails['choice']>): Content {
  const ticks = candidates.length <= 12 ? candidates.map((candidate) => candidate.k) : 6;
  const chart = (title: string, about: string, label: string, metric: 'wssse' | 'silhouette'): Content => {
    const points = candidates.filter((one) => one[metric] !== null).map((one) => [one.k, one[metric]] as Point);
    const series = [{ name: label, colour: colour(0), points, style: 'marked-line' as const }];
    const x = { label: 'k', ticks, tickFormat: compact, inset: 12 };
    return points.length > 0 && xyChart({ title, note: about, x, y: { label, nice: true }, series, guideAtX: k });
  };
  return [
    note(`The dashed line is the choice, k = ${k} (${rule}).`),
    panels(
      chart('Elbow', 'WSSSE falls as k grows; after the bend, more clusters help little.', 'WSSSE', 'wssse'),
      chart('Silhouette', 'Higher means tighter clusters that lie further apart.', 'Silhouette', 'silhouette'),
    ),
  ];
}

function clustersReport({ metrics, baseline, evaluation }: RunRecord, details: ClusteringDetails): TaskReport {
  const clusters = named(details);
  const found = clusters.filter((cluster) => cluster.cluster >= 0);
  const noise = clusters.find((cluster) => cluster.cluster < 0);
  const kind = found.some((cluster) => cluster.tag !== undefined) ? 'tag' : 'cluster';
  const rows = sum(clusters.map((cluster) => cluster.size));
  const whole = baseline?.metrics.wssse ?? 0;
  const largest = found.toSorted((a, b) => b.size - a.size)[0];
  const conclusions = [
    `${counted(rows, 'row')} fall into ${counted(found.length, kind)}` +
      (largest ? `; the largest, "${largest.name}", holds ${percent(largest.share)} of them.` : '.'),
    kind === 'tag' && largest !== found[0] && `The highest tag, "${found[0].name}", holds ${percent(found[0].share)}.`,
    noise && `${percent(noise.share)} of the rows are noise and belong to no cluster.`,
    typeof metrics.silhouette === 'number' &&
      `The silhouette is ${rounded(metrics.silhouette)}, where 0 is overlapping clusters and 1 is fully separate ones.`,
    typeof metrics.wssse === 'number' &&
      whole > metrics.wssse &&
      `The clusters account for ${percent(1 - metrics.wssse / whole)} of the variance: their WSSSE is ${rounded(metrics.wssse)}, against ${rounded(whole)} for one cluster.`,
  ].filter((sentence) => typeof sentence === 'string');
  return {
    conclusions,
    rowCounts: evaluation && [['Rows clustered', grouped(evaluation.testRows)]],
    tiles: [
      { label: kind === 'tag' ? 'Tags' : 'Clusters', value: grouped(found.length), lines: [counted(rows, 'row')] },
    ],
    sections: [
      section(
        kind === 'tag' ? 'Tag profiles' : 'Cluster profiles',
        profileTable(details.measures, clusters),
        panels(profileCharts(details.measures, clusters)),
      ),
      section('How the clusters lie', panels(scatterCharts(details, clusters))),
      section('Choosing k', details.choice && choiceCharts(details.choice)),
    ],
  };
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

export const clusteringView: TaskView<ClusteringRunDetails> = {
  report: (record, { result, moves }) =>
    joinReports(
      clustersReport(record, result),
      ...(moves ? [movesReport(moves.moves, `Moves from ${moves.days.join(' to ')}`, moves.order)] : []),
    ),
  summary: (_, { result, moves }) => ({
    tables: [...clusterTables(result), ...(moves ? [renderTable(...movesGrid(moves.moves, moves.order))] : [])],
  }),
};
