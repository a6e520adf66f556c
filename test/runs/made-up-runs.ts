import { fingerprint } from '../../src/core/codec.js';
import { SILENT } from '../../src/core/context.js';
import { numberColumn } from '../../src/core/table/table.js';
import { classificationMetrics } from '../../src/metrics/classification.js';
import { takeScored } from '../../src/metrics/metrics.js';
import { regressionMetrics } from '../../src/metrics/regression.js';
import { sigmoid } from '../../src/numeric/stats.js';
import { headlineEstimates } from '../../src/runs/compare/intervals.js';
import { heldOutParts, withRowsIdentity } from '../../src/runs/held-out/keep.js';

let made = 0;

/** The record of a classification run on a holdout, unless `changes` says otherwise. */
export function recordOf({ evaluation, ...changes } = {}) {
  made++;
  return {
    id: `20240101-000000-${String(made).padStart(6, '0')}`,
    experiment: 'trial',
    task: 'classification',
    batch: 'one',
    createdAt: new Date(Date.UTC(2024, 0, 1, 0, 0, made)).toISOString(),
    engine: 'local',
    params: {},
    config: { model: { type: 'gbt' } },
    fingerprints: { data: 'data', settings: 'settings' },
    versions: {},
    sources: [],
    metrics: {},
    evaluation: { description: 'some rows', fingerprint: 'split', trainRows: 400, testRows: 100, ...evaluation },
    findings: [],
    warnings: [],
    counts: [],
    timings: {},
    ...changes,
  };
}

/** A record whose metrics are those of these held-out rows. */
export function scoredRecord(heldOut, changes = {}) {
  const classes = heldOut.scores?.map((_, k) => String(k));
  const metrics = classes ? classificationMetrics(heldOut, classes, SILENT) : regressionMetrics(heldOut, SILENT);
  return recordOf({ task: classes ? 'classification' : 'regression', metrics, ...changes });
}

export function twoClasses(truth, margins) {
  const chances = Float64Array.from(margins, sigmoid);
  return {
    truth: Float64Array.from(truth),
    predicted: chances.map((chance) => (chance > 0.5 ? 1 : 0)),
    scores: [chances.map((chance) => 1 - chance), chances],
    probabilities: true,
  };
}

/**
 * Classifiers of the same rows. Each one's margin is standard normal noise, partly shared, plus half its
 * `separation` toward the true class. Its true AUC is Φ(separation / √2), and its accuracy Φ(separation / 2).
 */
export function classifiers(random, rows, separations, positiveShare = 0.2) {
  const truth = Float64Array.from({ length: rows }, () => (random.next() < positiveShare ? 1 : 0));
  const shared = truth.map(() => random.normal());
  return separations.map((separation) =>
    twoClasses(
      truth,
      truth.map((label, row) => (label - 0.5) * separation + 0.8 * shared[row] + 0.6 * random.normal()),
    ),
  );
}

/** Stores a run as the runner does. */
export function saveRun(store, record, heldOut) {
  const details = { result: { task: 'regression', label: 'y', sample: [] }, steps: [], learned: [] };
  const estimates = headlineEstimates(record, heldOut);
  const finish = async () => ({ record, report: '' });
  return store.save(record.id, { details, heldOut, estimates, tables: {}, finish });
}

/** Stores a run that held out the rows with these ids. `all` has the scores of every row, by its id. */
export async function saveOnRows(store, all, ids, changes = {}) {
  const sample = takeScored(all, Int32Array.from(ids));
  const classes = all.scores?.map((_, k) => String(k));
  const id = [numberColumn('id', Float64Array.from(ids))];
  const rows = { folds: [{ rowCount: ids.length, sample, id }], repeats: 1, classes, hasId: true };
  const evaluation = { fingerprint: fingerprint(id[0].values, sample.truth), testRows: ids.length };
  const record = await withRowsIdentity(scoredRecord(sample, { ...changes, evaluation }), rows);
  const details = { result: { task: 'regression', label: 'y', sample: [] }, steps: [], learned: [] };
  const finish = async () => ({ record, report: '' });
  return store.save(record.id, { details, ...(await heldOutParts(record, rows)), tables: {}, finish });
}

/** The whole numbers from `first`, up to but not including `end`. */
export const idsBetween = (first, end) => Array.from({ length: end - first }, (_, at) => first + at);
