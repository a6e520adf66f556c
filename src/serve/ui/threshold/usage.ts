// The command that puts a threshold to use.
import { policyOf } from '../../../metrics/policy.js';
import type { StoredRun } from '../../../runs/store/record.js';
import { shortId } from '../../../runs/store/run-id.js';
import type { RunStore } from '../../../runs/store/store.js';
import { rerunCommand } from '../rerun-command.js';
import type { Usage } from './api.js';

function importAgain({ of, experiment, config }: StoredRun): Usage {
  const { score, risky } = config.model as { score: string; risky?: string };
  const scores = ['SCORES.csv', '--score', score, ...(risky ? ['--risky', risky] : [])];
  return {
    words: ['import', shortId(of?.run ?? ''), ...scores, '--name', experiment, '--threshold', ''],
    isKey: false,
    remark: 'Put the file that you imported in place of SCORES.csv. This stores its scores as a new run.',
  };
}

/** A number takes the place of the costs, or of the top share, which some metrics need. */
const losesMetric = ({ metric, config: { evaluate } }: StoredRun): boolean =>
  metric === 'cost' ||
  ((metric === 'precisionAtK' || metric === 'recallAtK') && policyOf({ evaluate }).top === undefined);

/** An evaluation has no training to repeat, so the command is for the run of its model. */
export function usageOf(judged: StoredRun, store: RunStore): Usage | undefined {
  if (judged.kind === 'import') return importAgain(judged);
  if (judged.of && !store.has(judged.of.run)) return undefined;
  const run = judged.of ? store.get(judged.of.run) : judged;
  const words = [
    ...rerunCommand(run),
    ...(losesMetric(run) ? ['--set', 'metric=null'] : []),
    ...['--set', 'threshold='],
  ];
  return { words, isKey: true, remark: "This trains the model again on today's data, and stores it as a new run." };
}
