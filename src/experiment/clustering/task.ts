import type { Notes } from '../../core/context.js';
import { counted, listOf } from '../../core/errors.js';
import type { Learned } from '../../core/stage.js';
import { cellAt, type NumberColumn, spreadRows, type Table } from '../../core/table.js';
import type { MixtureState } from '../../estimators/clustering/gaussian-mixture.js';
import { meansByCluster } from '../../evaluators/clustering.js';
import type { Metrics } from '../../evaluators/metrics.js';
import { clusterColumns } from '../../model/clusters.js';
import { sum, tally } from '../../numeric/stats.js';
import type { ClusteringDetails } from '../../runs/details.js';
import type { Job, Outcome, Task } from '../engine.js';
import { type Clustering, fitClustering } from './fit.js';
import { planClustering } from './plan.js';
import { reuseClustering } from './reuse.js';
import { type ClusteringRows, readRows, spaceOf } from './rows.js';

const SAMPLED_ROWS = 1000;
const MOST_SAMPLED_VALUES = 20_000;

const isRead = ({ body }: Clustering, name: string): boolean => body.columns.some((column) => column.name === name);

function metricsOf({ partition, body }: Clustering, notes: Notes): Metrics {
  const { k, wssse, silhouette, shapes, clusters } = partition;
  const noise = clusters.length - sum(shapes.map(({ size }) => size));
  notes.count({ step: 'evaluate', what: 'rows of noise left out of WSSSE and silhouette', count: noise });
  if (silhouette === null) notes.warn(`The silhouette is undefined, as it needs two clusters and the model has ${k}.`);
  const { logLikelihood } = body.pipeline.estimator.state as Partial<MixtureState>;
  return {
    silhouette,
    wssse: k > 0 ? wssse : null,
    k,
    ...(noise > 0 && { noise: noise / clusters.length }),
    ...(logLikelihood !== undefined && { logLikelihood }),
  };
}

function detailsOf(clustering: Clustering, { ordered }: ClusteringRows): ClusteringDetails {
  const { body, partition, choice } = clustering;
  const measures = ordered.columns.filter(
    (column): column is NumberColumn => column.kind === 'number' && isRead(clustering, column.name),
  );
  // Noise takes the place after the last rank.
  const noise = body.ranks.length;
  const places = partition.clusters.map((cluster) => body.ranks[cluster] ?? noise);
  const means = measures.map(({ values }) => meansByCluster(values, places, noise + 1));
  const clusters = tally(places, noise + 1).map((size, place) => ({
    cluster: place === noise ? -1 : place,
    size,
    share: size / ordered.rowCount,
    means: means.map((byPlace) => byPlace[place]),
    tagId: body.tags?.[place]?.id,
    tag: body.tags?.[place]?.name,
  }));
  const sampled = spreadRows(
    ordered.rowCount,
    Math.min(SAMPLED_ROWS, Math.ceil(MOST_SAMPLED_VALUES / measures.length)),
  );
  return {
    task: 'clustering',
    measures: measures.map(({ name }) => name),
    clusters: clusters.filter(({ size }) => size > 0),
    choice,
    sample: Array.from(sampled, (row) => ({
      cluster: clusters[places[row]].cluster,
      values: measures.map((column) => cellAt(column, row) as number | null),
    })),
  };
}

/** The centres as ranking saw them, under the numbers that `prediction` uses. */
function centresTable({ body, partition }: Clustering): Learned {
  const rows = partition.shapes.flatMap(({ size, centre, cost }, cluster) =>
    size > 0 ? [[body.ranks[cluster], ...centre, cost]] : [],
  );
  return {
    title: 'Centres, in the units of the features',
    columns: ['cluster', ...body.pipeline.features, 'WSSSE'],
    rows: rows.sort((a, b) => a[0] - b[0]),
  };
}

function assignmentsOf(clustering: Clustering, { input, sources }: ClusteringRows, idCount: number): Table {
  const clusters = new Float64Array(input.rowCount);
  for (let row = 0; row < sources.length; row++) clusters[sources[row]] = clustering.partition.clusters[row];
  const shown = input.columns.filter(({ name }, position) => position < idCount || isRead(clustering, name));
  return { rowCount: input.rowCount, columns: [...shown, ...clusterColumns(clusters, clustering.body)] };
}

async function run(job: Job): Promise<Outcome> {
  const { context } = job;
  const plan = await planClustering(job);
  if (plan.leftOut.length) {
    context.warn(
      `Only numbers are clustered, which leaves out ${listOf(plan.leftOut)}. List such a column under id or ignore, or in a feature stage to use it.`,
    );
  }
  const rows = await job.timed('load', () =>
    job.shared(['clustering rows', plan.id, plan.measures], () => readRows(job, plan)),
  );
  const { reuse } = job.experiment.settings;
  const reused = reuse ? await reuseClustering(job, plan, rows) : undefined;
  const clustering = reused ?? (await fitClustering(job, plan, rows));
  const { body, choice, features } = clustering;
  const { rowCount } = rows.input;
  const how = reused
    ? 'assigned by the saved model, which was loaded'
    : `fitted${reuse ? ', as there was no saved model' : ''}`;

  return {
    metrics: metricsOf(clustering, context),
    evaluation: {
      description: `all ${counted(rowCount, 'row')}, ${how}`,
      fingerprint: rows.fingerprint,
      trainRows: reused ? 0 : rowCount,
      testRows: rowCount,
      space: spaceOf(rows, features),
    },
    params: { ...(choice && { 'model.k': choice.k }), ...(reuse && { reuse: reused ? 'loaded' : 'fitted' }) },
    details: {
      result: detailsOf(clustering, rows),
      steps: clustering.steps,
      learned: [centresTable(clustering), ...clustering.learned],
    },
    model: { id: plan.id.map(({ name }) => name), body },
    tables: { assignments: assignmentsOf(clustering, rows, plan.id.length) },
  };
}

export const clusteringTask: Task = {
  async check(job) {
    await planClustering(job);
  },
  run,
};
