// A feature must be known at its row's time. SQL can look ahead in many ways, so they are found by trial: run prep
// again without the later source rows, and see which features of the earlier rows change.

import { matchColumn } from '../../core/table/columns.js';
import { effectsOf, mayComputeWith } from '../../prep/effects/index.js';
import type { StepEffects } from '../../prep/effects/step-effects.js';
import { builtInCheck } from '../check.js';
import { usedBy } from '../columns/lineage.js';
import { snapshotKey } from '../split/snapshot-key.js';
import { verdictByTrial } from './look-ahead.js';

/** A label of snapshots holds later events, so a step after the snapshots that reads one brings them in too. */
function needsTrial(steps: readonly StepEffects[], labels: readonly string[]): boolean {
  const isReadLater = (label: string): boolean =>
    mayComputeWith(steps.slice(steps.findIndex((step) => step.writes(label)) + 1), label);
  return steps.some(({ pointInTime }) => !pointInTime) || labels.some(isReadLater);
}

export const futureInPrep = builtInCheck({
  type: 'future-in-prep',
  summary: "Finds features that prep computes from source rows that are later than the feature's own row.",
  // Only after the fit is it known which columns the model reads.
  phase: 'fitted',
  async run({ run, columns, body, final, tested }) {
    const { experiment, relation, roles } = run;
    const cutoff = snapshotKey(run, columns)?.cutoff;
    const splitTime = experiment.settings.split?.type === 'time' ? columns.splitBy : undefined;
    const time =
      (roles?.snapshots || !splitTime ? cutoff && matchColumn(relation.columns, cutoff) : undefined) || splitTime;
    const labels = Object.keys(roles?.snapshots?.labels ?? {});
    if (!time || !needsTrial(await effectsOf(experiment.prep, run.session), labels)) return undefined;
    const read = usedBy([final, ...tested], body.columns, run);
    const { findings, step } = await run.timed('prep', () =>
      run.shared(['future in prep', time, columns.id, read], () => verdictByTrial(run, time, columns.id, read)),
    );
    return { findings, adds: { steps: [step] } };
  },
});
