import { existsSync } from 'node:fs';
import type { Acceptance } from '../core/accept.js';
import type { RaisedFinding } from '../core/findings.js';
import { lossOf } from '../metrics/metrics.js';
import { figuresText } from '../report/head-to-head.js';
import { isBehindOnOwnRows, isFarBehind } from '../runs/compare/far-behind.js';
import { isHeldOut, rankingMetric } from '../runs/compare/rank.js';
import { isSuspect } from '../runs/compare/suspect.js';
import { runLabel } from '../runs/names/names.js';
import type { HeadToHead } from '../runs/release/gates.js';
import type { RunRecord, StoredRun } from '../runs/store/record.js';
import { shortIdIn } from '../runs/store/select-model.js';
import type { RunStore } from '../runs/store/store.js';
import { libraryFinding } from './findings.js';

const CODE = 'run.better-exists';

/** For a run that the paired test does not call worse, perhaps only for lack of rows. */
async function isProbablyWorse(run: StoredRun, rival: StoredRun, found: HeadToHead): Promise<boolean> {
  if (found.common) return isBehindOnOwnRows(run, rival, found);
  return found.reason !== undefined && isFarBehind(run, rival, found.metric);
}

async function lookForBetter(run: StoredRun, store: RunStore): Promise<RaisedFinding[]> {
  const metric = rankingMetric(run);
  const isAccepted = (run.config.accept as Acceptance[] | undefined)?.some(({ code }) => code === CODE);
  if (!metric || !isHeldOut(run) || isAccepted) return [];
  const beside = store.readable();
  const others = beside.filter(
    (other) =>
      other.experiment === run.experiment &&
      // Its own grid has already been judged, with all its runs and seeds.
      other.batch !== run.batch &&
      other.task === run.task &&
      other.model !== null &&
      !isSuspect(other, run) &&
      existsSync(other.model),
  );
  const loss = (one: RunRecord): number => lossOf(one, metric)(one.metrics[metric] ?? Number.NaN);
  if (!others.some((other) => typeof other.metrics[metric] === 'number' && loss(other) < loss(run))) return [];
  const { againstBestRival } = await import('../runs/compare/rival.js');
  const found = await againstBestRival(run, others, { beside });
  if (!found) return [];
  const isUntested = found.verdict !== 'worse';
  if (isUntested && !(await isProbablyWorse(run, store.get(found.run), found))) return [];
  const isOfGrid = beside.some(({ id, batch }) => batch === run.batch && id !== run.id);
  const message =
    `The name "${run.experiment}" stands for ${isOfGrid ? 'the best run of its latest grid' : 'its latest run'}, but ` +
    `${runLabel({ id: found.run, name: found.name })} is ${isUntested ? 'probably' : 'clearly'} better. ` +
    `The run in use has ${figuresText(run, found)}${isUntested ? ', on too few rows to be sure' : ''}. ` +
    `To use the better one, give ${shortIdIn(found.run, store)} in place of the name.`;
  return [libraryFinding(CODE, message, { subject: found.run })];
}

/** Warns if another model of the run's experiment is clearly better. A fault in those other runs must not stop this one's use. */
export const betterRunFindings = (run: StoredRun, store: RunStore): Promise<RaisedFinding[]> =>
  lookForBetter(run, store).catch(() => []);
