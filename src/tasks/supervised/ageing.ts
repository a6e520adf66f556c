// Snapshots change as their history grows: tenure and all-time totals rise, and long windows fill. That is not drift.
import { SILENT } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { nameQuoter } from '../../core/sql.js';
import { sourcesOf } from '../../diagnostics/leakage/prep-trial.js';
import type { RunContext } from '../../experiment/engine.js';
import { type ColumnProfile, MAX_ROWS, withLatest } from '../../model/predict/drift.js';
import { runPrep } from '../../prep/run.js';

/** Adds to the profiles how the columns stand at the end of the training data, as `predict` would find them. */
export async function withAgeing(run: RunContext, profiles: ColumnProfile[]): Promise<ColumnProfile[]> {
  const { session, experiment, roles } = run;
  const { entity = '', ageing } = roles?.snapshots ?? {};
  if (!ageing || profiles.length === 0) return profiles;
  const quote = nameQuoter(session.dialect);
  const list = profiles.map(({ name }) => quote(name)).join(', ');
  try {
    // The stages run as the saved model has them.
    const steps = experiment.prep.map((step, at) => ({
      ...step,
      options: { ...step.options, ...run.stages[at].saved },
    }));
    const context = { ...SILENT, session, timezone: experiment.settings.timezone, replay: {} };
    const { relation } = await runPrep(steps, sourcesOf(run), context);
    const key = relation.columns.some(({ name }) => name === entity) ? quote(entity) : list;
    const latest = await session.collect(
      `SELECT ${list} FROM ${quote(relation.name)} ORDER BY hash(${key}), ${key} LIMIT ${MAX_ROWS}`,
    );
    return profiles.map((profile, at) => withLatest(profile, latest.columns[at], ageing.get(profile.name)));
  } catch (error) {
    // Prep may need an as-of date, or a stage that is only for training.
    if (error instanceof AssayError && !['ABORTED', 'SERVICE_FAILED'].includes(error.code)) return profiles;
    throw error;
  }
}
