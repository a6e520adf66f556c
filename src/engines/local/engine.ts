import type { Read, SourcePlace } from '../../connectors/connector.js';
import { checkAt, checkSource, checkTarget, locate, readSource, writeTarget } from '../../connectors/index.js';
import { describePlace } from '../../connectors/place.js';
import { type Context, withNotes } from '../../core/context.js';
import { onlyAboutUsed } from '../../data/reading-notes.js';
import { type LocalSession, openSession } from '../../data/session.js';
import { idColumnsOf } from '../../data/values/rules.js';
import { columnUseOf } from '../../experiment/column-use.js';
import { type EngineProvider, type Experiment, statedTimezone } from '../../experiment/engine.js';
import { givenUsesOf } from '../../experiment/given-uses.js';
import type { Source } from '../../experiment/schema.js';
import { keepsInstants } from '../../prep/zones/needs-instants.js';
import { localRunLoop } from './run-loops.js';

/** Reads a source on this machine, through its connector. */
export async function readLocally(
  session: LocalSession,
  name: string,
  source: Source,
  experiment: Experiment,
  context: Context,
  isForSpark = false,
): Promise<Read> {
  const { prep, id = [] } = experiment.settings;
  const use = await columnUseOf(experiment, name, isForSpark ? 'spark' : session);
  return readSource(locate(source as SourcePlace, experiment.folder), {
    session,
    name,
    context: withNotes(context, onlyAboutUsed(context, use.isUsed)),
    isUsed: use.isUsed,
    omitsUnread: isForSpark,
    database: { timezone: statedTimezone(experiment) },
    use: isForSpark ? use : { ...use, keepsInstants: keepsInstants(experiment.prep, session.timezone) },
    given: 'rows' in source ? givenUsesOf(experiment.settings, use) : undefined,
    ids: idColumnsOf(id, prep),
    exact: experiment.task.copiesColumns,
    // With no prep the task takes the rows just once, and a copy in between would be wasted.
    lazy: prep.length === 0,
    isLikelyNeeded: use.isNamedInPrep,
  });
}

export const localProvider: EngineProvider = {
  check({ settings, folder }) {
    for (const [name, source] of Object.entries(settings.data))
      checkAt(['data', name], () => checkSource(locate(source as SourcePlace, folder)));
    for (const [index, { table: _, ...output }] of settings.outputs.entries())
      checkAt(['outputs', index], () => checkTarget(locate(output, folder)));
  },

  async open({ timezone, context }) {
    const session = await openSession({ threads: context.threads, timezone, signal: context.signal });
    return {
      name: 'local',
      versions: { duckdb: session.version },
      session,
      runLoop: localRunLoop,
      read: (name, source, experiment, inner) => readLocally(session, name, source, experiment, inner),
      async write(rows, output, inner, facts) {
        await writeTarget(output, rows, { context: inner, timezone, session, ...facts });
        return describePlace(output);
      },
      close: () => session.close(),
    };
  },
};
