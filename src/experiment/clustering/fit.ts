import { Journal, SILENT, withNotes } from '../../core/context.js';
import { atKey } from '../../core/errors.js';
import type { Estimator, Learned, Step } from '../../core/stage.js';
import type { Features } from '../../core/table.js';
import { type ClusterShape, clusterShapes, silhouette } from '../../evaluators/clustering.js';
import type { ClusteringBody } from '../../model/data.js';
import { columnsRead, loadStages, pickFeatures } from '../../model/pipeline.js';
import { profileColumns } from '../../model/profile.js';
import { extent, sum } from '../../numeric/stats.js';
import type { Job } from '../engine.js';
import { completeFeatures, describeStep, type FittedFeatures, fitFeatures, numericTrainingSet } from '../pipeline.js';
import { type Candidate, type Choice, chooseK } from './choose-k.js';
import type { ClusteringPlan } from './plan.js';
import { directionsOf, rankClusters } from './ranking.js';
import { type ClusteringRows, warnOfFeatures } from './rows.js';
import { tagsByRank } from './tags.js';

/** What a fitted estimator makes of the rows. `k` counts the clusters that have rows. */
interface Partition extends Candidate {
  clusters: Float64Array;
  shapes: ClusterShape[];
}

/** A model, fitted or loaded, and its result on the ordered rows. */
export interface Clustering {
  body: ClusteringBody;
  features: Features;
  partition: Partition;
  choice?: Choice;
  steps: string[];
  learned: Learned[];
}

/** Lists at least `least` clusters, as one that wins no row today may win a later one. */
export async function partitionOf(
  features: Features,
  estimator: Estimator,
  state: unknown,
  least: number,
): Promise<Partition> {
  const [clusters] = (await estimator.load(state))(features);
  const shapes = clusterShapes(features, clusters, Math.max(least, extent(clusters)[1] + 1));
  return {
    clusters,
    shapes,
    k: shapes.filter(({ size }) => size > 0).length,
    wssse: sum(shapes.map(({ cost }) => cost)),
    silhouette: silhouette(features, clusters, shapes),
  };
}

function fitStages(job: Job, plan: ClusteringPlan, rows: ClusteringRows): Promise<FittedFeatures> {
  const { measures, steps, mayScale } = plan;
  const estimator = plan.models[0].stage;
  const listed = steps.map(({ stage, options }) => [stage.type, options]);
  return job.shared(
    ['clustering stages', measures, listed, estimator.accepts, mayScale && estimator.prefersScaled],
    async (context) => {
      const fitted = await fitFeatures({ features: rows.ordered, target: { task: 'clustering' } }, steps, context);
      return completeFeatures(fitted, estimator, mayScale, context);
    },
  );
}

export async function fitClustering(job: Job, plan: ClusteringPlan, rows: ClusteringRows): Promise<Clustering> {
  const { context, experiment } = job;
  const { stages, ...fitted } = await job.timed('features', () => fitStages(job, plan, rows));
  const training = numericTrainingSet(fitted.data);
  const names = training.features.columns.map(({ name }) => name);
  // Rows that a stage left out of training still get a cluster.
  const features =
    training.features.rowCount === rows.ordered.rowCount
      ? training.features
      : pickFeatures(loadStages(stages, experiment.registry)(rows.ordered, SILENT), names);
  warnOfFeatures(features, context);

  const fits: { model: Step<Estimator>; state: unknown; partition: Partition; notes: Journal }[] = [];
  for (const model of plan.models) {
    const { stage, options, path } = model;
    const notes = new Journal();
    context.progress(`Fitting ${describeStep(model)}`, fits.length / plan.models.length);
    const state = await job.timed('fit', () =>
      atKey(path, () => stage.fit(training, options, withNotes(context, notes))),
    );
    const partition = await job.timed('evaluate', () => partitionOf(features, stage, state, Number(options.k ?? 0)));
    fits.push({ model, state, partition, notes });
  }
  const choice =
    fits.length > 1
      ? chooseK(
          fits.map((fit) => fit.partition),
          experiment.settings.chooseK,
        )
      : undefined;
  const { model, state, partition, notes } = fits.find((fit) => fit.partition.k === choice?.k) ?? fits[0];
  notes.replayInto(context);

  const pipeline = { stages, features: names, estimator: { type: model.stage.type, state } };
  const ranks = rankClusters(partition.shapes, directionsOf(pipeline, plan.lowerIsBetter));
  const read = columnsRead(pipeline, rows.ordered.columns, experiment.registry);
  const body: ClusteringBody = {
    task: 'clustering',
    columns: columnsRead(pipeline, plan.measures, experiment.registry),
    pipeline,
    profile: profileColumns({ rowCount: rows.ordered.rowCount, columns: read }),
    ranks,
    tags: plan.tags && tagsByRank(plan.tags, partition.k, ranks.length, context),
  };
  return { body, features, partition, choice, steps: [...fitted.steps, describeStep(model)], learned: fitted.learned };
}
