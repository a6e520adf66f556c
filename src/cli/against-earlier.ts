// Whether a change helped: how a new run stands against the earlier runs of its experiment.

import { counted } from '../core/errors.js';
import { figuresText } from '../report/head-to-head.js';
import { plainText } from '../report/terminal.js';
import { rounded } from '../report/wording.js';
import { isHeldOut } from '../runs/compare/rank.js';
import { againstBestRival } from '../runs/compare/rival.js';
import { isSuspect } from '../runs/compare/suspect.js';
import { runLabel } from '../runs/names/names.js';
import type { HeadToHead } from '../runs/release/gates.js';
import type { RunRecord, StoredRun } from '../runs/store/record.js';
import { shortId } from '../runs/store/run-id.js';
import type { RunStore } from '../runs/store/store.js';

const STANDS: Record<HeadToHead['verdict'], string> = {
  better: 'is clearly better than',
  tie: 'is not clearly different from',
  worse: 'is clearly worse than',
};

const resultOf = ({ fingerprints, metrics }: RunRecord): string =>
  JSON.stringify([fingerprints.data, fingerprints.settings, metrics]);

/** The paired interval covers the luck of the held-out rows. Only `diagnose.seeds` measures that of the fit. */
function seedCaveat({ verdict, metric, difference }: HeadToHead, runs: (RunRecord | undefined)[]): string | undefined {
  const luck = Math.max(...runs.map((run) => run?.seedLuck?.[metric] ?? 0));
  if (verdict === 'tie' || !(Math.abs(difference ?? 0) < luck)) return undefined;
  return `But the seed alone can make a difference of ${rounded(luck)}, so the change may not be the cause.`;
}

async function sentencesOn(run: StoredRun, store: RunStore): Promise<string[]> {
  const beside = store.readable().filter(({ experiment }) => experiment === run.experiment);
  const earlier = beside.filter(
    ({ kind, batch, createdAt }) => !kind && batch !== run.batch && createdAt < run.createdAt,
  );
  if (run.kind || !isHeldOut(run) || earlier.length === 0) return [];
  const isOfGrid = beside.some(({ id, batch }) => batch === run.batch && id !== run.id);
  const subject = isOfGrid ? 'The best of these runs' : 'This run';
  const repeated = earlier.find((other) => resultOf(other) === resultOf(run));
  if (repeated) return [`${subject} repeats ${shortId(repeated.id)}: it has the same data, settings and results.`];
  const sound = earlier.filter((other) => !isSuspect(other, run));
  const found = await againstBestRival(run, sound, { beside });
  const leftOut = earlier.length - sound.length;
  const isInDoubt = found?.verdict === 'better' && run.findings.some(({ severity }) => severity === 'serious');
  return [
    found &&
      `${subject} ${STANDS[found.verdict]} the best earlier run, ${runLabel({ id: found.run, name: found.name })}: ` +
        `${figuresText(run, found)}${found.reason ? ` (${found.reason})` : ''}.`,
    found && seedCaveat(found, [run, sound.find(({ id }) => id === found.run)]),
    isInDoubt && 'But it has a serious warning, so the gain may not be real.',
    leftOut > 0 &&
      `It is not compared with ${counted(leftOut, 'earlier run whose warnings put its', 'earlier runs whose warnings put their')} figures in doubt.`,
  ].filter((sentence) => typeof sentence === 'string');
}

/** Lines for the terminal. The run is already stored, so a fault in an earlier run only leaves them out. */
export async function againstEarlier(run: StoredRun, store: RunStore): Promise<string[]> {
  const sentences = await sentencesOn(run, store).catch(() => []);
  return sentences.length > 0 ? [sentences.map(plainText).join('\n')] : [];
}
