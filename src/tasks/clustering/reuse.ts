import { type Context, SILENT } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { findColumn } from '../../core/table/columns.js';
import type { Table } from '../../core/table/table.js';
import type { RunContext } from '../../experiment/engine.js';
import { plannedColumn } from '../../experiment/pipeline.js';
import { DriftMonitor } from '../../model/predict/drift.js';
import { rangeMonitorOf } from '../../model/predict/range.js';
import type { ClusteringBody } from './model.js';
import type { ClusteringPlan } from './plan.js';
import type { Clustering, Population } from './population.js';
import { tagsByRank } from './tags.js';

/** The experiment's saved model applied to these rows, or undefined when it has none. */
export async function reuseClustering(
  run: RunContext,
  plan: ClusteringPlan,
  population: Population,
): Promise<Clustering | undefined> {
  const saved = await run.savedModel();
  if (!saved) return undefined;
  const { body } = saved.model;
  const refuse = (what: string): AssayError =>
    new AssayError('INVALID_EXPERIMENT', `The saved model ${saved.path} was fitted with other ${what}.`, {
      path: ['reuse'],
      hint: `Restore them, or fit a new model ${run.experiment.settings.reuse === true ? 'once with --set reuse=false' : 'by removing that file'}.`,
    });
  if (saved.changed.length || body.task !== 'clustering') throw refuse(`settings: ${saved.changed.join(', ')}`);
  const current = plan.tags && tagsByRank(plan.tags, 0, body.ranks.length, SILENT);
  if (JSON.stringify(current) !== JSON.stringify(body.tags)) throw refuse('tags');

  const { stages, estimator } = body.pipeline;
  const { registry } = run.experiment;
  const space = await population.applyStages(body, readAsSaved(population, body, run.context));
  return {
    body,
    features: space.features,
    partition: await run.timed('evaluate', () => space.partition(estimator, body.ranks.length)),
    steps: [
      `loaded the saved model of run ${saved.model.run}: ${[...stages, estimator].map(({ type }) => type).join(', ')}`,
    ],
    learned: stages.flatMap(({ type, state }) => registry.saved('feature', type).describe?.(state) ?? []),
  };
}

/** The columns that the saved model reads, checked against its types, its ranges and for drift. */
function readAsSaved({ ordered }: Population, body: ClusteringBody, context: Context): Table {
  const columns = body.columns.map((saved) => {
    const column = findColumn(ordered.columns, saved.name);
    if (column.kind === plannedColumn(saved).kind) return { ...column, name: saved.name };
    throw new AssayError(
      'INVALID_DATA',
      `Column "${saved.name}" now holds ${column.kind}, unlike in the saved model.`,
      {
        hint: 'Declare its type under data, or fit a new model with --set reuse=false.',
      },
    );
  });
  const table = { rowCount: ordered.rowCount, columns };
  const monitor = new DriftMonitor(body.profile);
  monitor.watch(table, context, table.rowCount);
  monitor.report(context);
  const ranges = rangeMonitorOf(body);
  ranges.watch(table);
  ranges.report(context);
  return table;
}
