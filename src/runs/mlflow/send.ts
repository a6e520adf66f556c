import { readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { Notes } from '../../core/context.js';
import { raise } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { SEVERITIES } from '../../core/findings.js';
import { customOf } from '../../metrics/metrics.js';
import { MODEL_EXTENSION } from '../../model/file/file.js';
import { runFinding } from '../findings.js';
import type { NamedRun } from '../names/named.js';
import type { StoredRun } from '../store/record.js';
import { RECORD_FILE } from '../store/run-files.js';
import { type MlflowClient, MlflowRefusal } from './client.js';

const RUN_TAG = 'assay.run';
const MAX_KEY_LENGTH = 250;
const MAX_VALUE_LENGTH = 5000;
/** With the longest values, a batch of this many stays under MLflow's limit of 1 MB. */
const BATCH = 40;
const PROXIED = /^mlflow-artifacts:(?:\/\/[^/]*)?\/+/;

interface RunInfo {
  run_id: string;
  status: string;
  artifact_uri: string;
}

const isRefusal = (error: unknown, reason: string): boolean =>
  error instanceof MlflowRefusal && error.reason === reason;

async function experimentId(client: MlflowClient, name: string): Promise<string> {
  const find = (): Promise<{ experiment: { experiment_id: string; lifecycle_stage: string } }> =>
    client.get('experiments/get-by-name', { experiment_name: name });
  const { experiment } = await find().catch(async (error) => {
    if (!isRefusal(error, 'RESOURCE_DOES_NOT_EXIST')) throw error;
    await client.post('experiments/create', { name }).catch((second) => {
      if (!isRefusal(second, 'RESOURCE_ALREADY_EXISTS')) throw second;
    });
    return find();
  });
  if (experiment.lifecycle_stage === 'active') return experiment.experiment_id;
  throw new AssayError('SERVICE_FAILED', `The MLflow experiment "${name}" is deleted.`, {
    hint: 'Restore it there, or give this experiment another name.',
  });
}

/** Nested settings as `features.0.type`; a list of plain values stays one setting. */
function flatten(value: unknown, key: string): [string, string][] {
  const isPlain = (item: unknown): boolean => item === null || typeof item !== 'object';
  if (isPlain(value)) return [[key, String(value)]];
  if (Array.isArray(value) && value.every(isPlain)) return value.length ? [[key, value.join(', ')]] : [];
  return Object.entries(value as object).flatMap(([inner, item]) => flatten(item, key ? `${key}.${inner}` : inner));
}

/** Cuts keys and values to the characters and lengths that MLflow allows. The run's record is sent too, and has them whole. */
function allowed(entries: readonly (readonly [string, string])[]): { key: string; value: string }[] {
  const byKey = new Map<string, string>();
  for (const [name, value] of entries) {
    const clean = name.replace(/[^\p{L}\p{N}_. -]|^\./gu, '_').slice(0, MAX_KEY_LENGTH - 10);
    byKey.set(
      byKey.has(clean) ? `${clean}_${byKey.size}` : clean,
      value.length > MAX_VALUE_LENGTH ? `${value.slice(0, MAX_VALUE_LENGTH - 1)}…` : value,
    );
  }
  return [...byKey].map(([key, value]) => ({ key, value }));
}

function paramsOf({ config, params }: StoredRun): { key: string; value: string }[] {
  // What tuning chose overrules what the experiment wrote.
  return allowed([...new Map([...flatten(config, ''), ...flatten(params, '')])]);
}

function metricsOf({ metrics, trainMetrics = {}, baseline, timings }: StoredRun, timestamp: number): object[] {
  const groups = Object.entries({
    '': metrics,
    'training.': trainMetrics,
    'baseline.': baseline?.metrics ?? {},
    'seconds.': timings,
  });
  return groups.flatMap(([prefix, values]) =>
    Object.entries(values)
      .filter(([, value]) => Number.isFinite(value))
      .map(([name, value]) => ({ key: prefix + name, value, timestamp, step: 0 })),
  );
}

/** The codes of each severity, so that MLflow's search can filter runs by them. */
function findingTags({ findings }: StoredRun): [string, string][] {
  return SEVERITIES.flatMap((severity): [string, string][] => {
    const codes = new Set(findings.filter((finding) => finding.severity === severity).map(({ code }) => code));
    return codes.size > 0 ? [[`assay.findings.${severity}`, [...codes].join(', ')]] : [];
  });
}

/** MLflow does not know which way a metric of the user's own is better, or when its definition has changed. */
const metricTags = (run: StoredRun): [string, string][] =>
  Object.entries(customOf(run)).flatMap(([name, { better, definition }]): [string, string][] => [
    [`assay.metric.${name}.better`, better],
    [`assay.metric.${name}.definition`, definition],
  ]);

/** Sends a run and returns MLflow's id for it. Sending again makes no second copy, and completes an unfinished one. */
export async function sendRun(run: NamedRun, client: MlflowClient, notes: Notes): Promise<string> {
  const experiment_id = await experimentId(client, run.experiment);
  const search = { experiment_ids: [experiment_id], filter: `tags.\`${RUN_TAG}\` = '${run.id}'` };
  const copies = async (): Promise<{ info: RunInfo }[]> =>
    (await client.post<{ runs?: { info: RunInfo }[] }>('runs/search', search)).runs ?? [];
  const earlier = await copies();
  const sent = earlier.find(({ info }) => info.status === 'FINISHED');
  if (sent) return sent.info.run_id;
  const end_time = Date.parse(run.createdAt);
  const start_time =
    end_time - Math.round(Object.values(run.timings).reduce((total, seconds) => total + seconds * 1000, 0));
  const tags = allowed([
    [RUN_TAG, run.id],
    ['assay.name', run.name],
    ['assay.version', run.versions.assay],
    ['assay.data', run.fingerprints.data],
    ['assay.warnings', run.warnings.join('\n')],
    ...findingTags(run),
    ...metricTags(run),
  ]);
  const create = { experiment_id, run_name: run.id, start_time, tags };
  let wasRetried = false;
  const created = async (): Promise<{ run: { info: RunInfo } } | undefined> => {
    wasRetried = true;
    const [copy] = await copies();
    return copy && { run: copy };
  };
  const { run_id, artifact_uri } = (earlier[0] ?? (await client.post('runs/create', create, created)).run).info;
  for (const [kind, items] of Object.entries({ params: paramsOf(run), metrics: metricsOf(run, end_time) })) {
    for (let start = 0; start < items.length; start += BATCH)
      await client.post('runs/log-batch', { run_id, [kind]: items.slice(start, start + BATCH) });
  }
  if (PROXIED.test(artifact_uri)) {
    const files = [run.report, join(run.folder, RECORD_FILE)].map((path) => [basename(path), path]);
    for (const [name, path] of run.model ? [...files, [`model${MODEL_EXTENSION}`, run.model]] : files) {
      const content = await readFile(path).catch(() => {
        throw new AssayError('INVALID_RUN', `The file ${path} is missing, so the run cannot be sent whole.`);
      });
      await client.upload(`${artifact_uri.replace(PROXIED, '')}/${name}`, content);
    }
  } else {
    raise(
      notes,
      runFinding(
        'run.files-not-sent',
        `MLflow has the params and metrics, but not the report or the model: the experiment keeps its files at ${artifact_uri.split(':')[0].replace(/^\/.*/, 'file')}://, and Assay sends files only through the server. Use an experiment that was made under --serve-artifacts.`,
      ),
    );
  }
  await client.post('runs/update', { run_id, end_time, status: 'FINISHED' });
  // A `create` call that timed out may have taken effect later, and left an empty copy.
  for (const { info } of wasRetried ? await copies() : []) {
    if (info.run_id !== run_id && info.status === 'RUNNING') await client.post('runs/delete', { run_id: info.run_id });
  }
  return run_id;
}
