// A saved model measured on rows that came after it.

import type { Notes } from '../../core/context.js';
import { counted } from '../../core/errors.js';
import { type Measuring, measureCustom } from '../../metrics/custom/compute.js';
import { recordOf } from '../../metrics/custom/probe.js';
import type { Scored } from '../../metrics/metrics.js';
import { policyOf } from '../../metrics/policy.js';
import type { ModelData } from '../../model/file/data.js';
import type { LabelTraits } from '../../model/traits.js';
import type { StoredRun } from '../store/record.js';

export type LabelledModel = ModelData & { file: string; traits: { label: LabelTraits } };

/** Presents the model as a run that held out these rows, so that intervals and verdicts work as usual. The settings come from `like`. */
export function asRunOn(
  model: LabelledModel,
  scored: Scored,
  like: StoredRun | undefined,
  notes: Notes,
  measuring: Measuring,
): StoredRun {
  const { body, run: id, experiment, createdAt, file } = model;
  const { threshold, evaluate, weight } = like?.config ?? {};
  const config = { threshold, evaluate, weight: scored.weights && weight, protected: like?.config.protected };
  const testRows = scored.truth.length;
  const description = `${counted(testRows, 'labelled row')}${scored.weights ? `, weighted by ${weight}` : ''}`;
  const customMetrics = Object.fromEntries(
    measuring.metrics.map((metric) => [metric.name, recordOf(metric, measuring.classes)]),
  );
  return {
    ...{ id, experiment, createdAt, config, task: body.task, metric: like?.metric, model: file },
    metrics: {
      ...model.traits.label.metrics(scored, notes, policyOf(config)),
      ...measureCustom(measuring, scored, notes),
    },
    evaluation: { description, fingerprint: 'the same new rows', trainRows: 0, testRows, customMetrics },
    ...{ batch: '', engine: 'local', folder: '', report: '', fingerprints: { data: '', settings: model.settings } },
    ...{ params: {}, versions: {}, timings: {}, outputs: {}, sources: [], findings: [], warnings: [], counts: [] },
  };
}
