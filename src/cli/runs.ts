import { AssayError, counted, suggest } from '../core/errors.js';
import { refreshIndex, summarise } from '../library/run.js';
import { customOf } from '../metrics/metrics.js';
import { renderTable } from '../report/terminal.js';
import { metricLabel, moment, rounded } from '../report/wording.js';
import { rankingMetric } from '../runs/compare/rank.js';
import { MlflowClient } from '../runs/mlflow/client.js';
import { sendRun } from '../runs/mlflow/send.js';
import { type NamedRun, withNames } from '../runs/names/named.js';
import { RunStore } from '../runs/store/store.js';
import { terminalNotes } from './findings.js';
import { type CommonFlags, print, printJson, shortPath } from './output.js';

function rowOf(run: NamedRun): string[] {
  const metric = rankingMetric(run);
  const result = metric ? `${metricLabel(metric, customOf(run))} ${rounded(run.metrics[metric])}` : '';
  const serious = run.findings.filter(({ severity }) => severity === 'serious').length;
  const warnings = `${run.warnings.length || ''}${serious ? ` (${serious} serious)` : ''}`;
  return [run.id, run.experiment, run.name, result, warnings, moment(run.createdAt)];
}

export function listRuns(selectors: string[], { dir, json }: CommonFlags): void {
  const store = new RunStore(dir, terminalNotes);
  const runs = withNames(selectors.length ? store.select(selectors, { every: true }) : store.list(), store);
  if (json) printJson({ runs: runs.map(summarise) });
  else if (runs.length === 0) print(`There are no runs in ${shortPath(store.reports)}.`);
  else {
    const promoted = store.aliases.all();
    const remarks = runs.map(({ id, note }) =>
      [...promoted.filter(({ run }) => run === id).map(({ name }) => name), ...(note ? [note] : [])].join('; '),
    );
    const headings = [
      'run',
      'experiment',
      'name',
      'result',
      'warnings',
      'when',
      ...(remarks.some(Boolean) ? ['notes'] : []),
    ];
    print(
      renderTable(
        headings,
        runs.map((run, at) => [...rowOf(run), remarks[at]]),
      ),
    );
  }
}

export async function removeRuns(selectors: string[], { dir, json }: CommonFlags): Promise<void> {
  const store = new RunStore(dir);
  const all = store.list();
  // Runs are found by id without being read, so that a damaged run can be removed too.
  const idsOf = (selector: string): string[] => {
    const named = all.filter(({ experiment }) => experiment === selector).map(({ id }) => id);
    const id = named.length ? undefined : (store.aliases.current(selector)?.run ?? store.matchId(selector));
    if (named.length || id) return id ? [id] : named;
    const hint = suggest(selector, [...new Set(all.map(({ experiment }) => experiment))]);
    throw new AssayError('RUN_NOT_FOUND', `There is no run or experiment "${selector}", so nothing was removed.`, {
      hint,
    });
  };
  const removed = [...new Set(selectors.flatMap(idsOf))];
  store.refusePromoted(removed);
  for (const id of removed) await store.remove(id);
  await refreshIndex(store, terminalNotes);
  if (json) printJson({ removed });
  else print(`Removed ${counted(removed.length, 'run')}.`);
}

export async function sendRuns(
  selectors: string[],
  { dir, json, mlflow }: CommonFlags & { mlflow: string },
): Promise<void> {
  const client = new MlflowClient(mlflow);
  const sent: { id: string; name: string; mlflowRun: string }[] = [];
  const store = new RunStore(dir, terminalNotes);
  for (const run of withNames(store.select(selectors), store)) {
    sent.push({ id: run.id, name: run.name, mlflowRun: await sendRun(run, client, terminalNotes) });
  }
  if (json) printJson({ sent });
  else print(`MLflow at ${client.address} has ${counted(sent.length, 'run')}.`);
}
