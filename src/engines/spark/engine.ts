import type { SourcePlace } from '../../connectors/connector.js';
import { locate } from '../../connectors/index.js';
import { type Context, raise, withNotes } from '../../core/context.js';
import { counted } from '../../core/errors.js';
import type { TaskName } from '../../core/task.js';
import { onlyAboutUsed } from '../../data/reading-notes.js';
import { idColumnsOf } from '../../data/values/rules.js';
import { columnUseOf } from '../../experiment/column-use.js';
import { type EngineProvider, type Rows, statedTimezone, type Task } from '../../experiment/engine.js';
import { clusteringTaskOn } from '../../tasks/clustering/task.js';
import { engineFinding } from '../findings.js';
import { readLocally } from '../local/engine.js';
import { sparkPopulation } from './clustering.js';
import { parseAddress } from './connect/address.js';
import { readInCluster, upload } from './io/read.js';
import { readAnywhere } from './io/stores.js';
import { writeTarget } from './io/write.js';
import { checkForSpark } from './refusals.js';
import { SparkSession } from './session.js';
import { supervisedOnSpark } from './supervised/task.js';

const MAX_SAVED_ROWS = 1_000_000;

/** For the tasks that keep their rows in the cluster. */
const RUN_LOOPS: Partial<Record<TaskName, Task>> = {
  classification: supervisedOnSpark,
  regression: supervisedOnSpark,
  clustering: clusteringTaskOn(sparkPopulation),
};

async function portionOf(session: SparkSession, name: string, rows: Rows, context: Context): Promise<Rows> {
  if (!('sql' in rows)) return rows;
  const [count] = await session.totals(`(${rows.sql})`, ['count(*)']);
  if (count <= MAX_SAVED_ROWS) return rows;
  const message = `The run's copy of "${name}" holds the first ${counted(MAX_SAVED_ROWS, 'row')} of ${counted(count, 'row')}. List the table under \`outputs\` to write them all.`;
  raise(context, engineFinding('spark.partial-table', message, { subject: name }));
  return { sql: `SELECT * FROM (${rows.sql}) LIMIT ${MAX_SAVED_ROWS}` };
}

/** Runs experiments on the Spark Connect server at `address`, such as `sc://127.0.0.1:15002`. */
export function sparkProvider(address: string): EngineProvider {
  const server = parseAddress(address);
  return {
    check: checkForSpark,

    async open({ timezone, context: { signal } }) {
      const session = await SparkSession.open(server, { timezone, signal });
      return {
        name: 'spark',
        versions: { spark: session.client.version },
        session,
        runLoop: async (name) => RUN_LOOPS[name],
        read(name, source, experiment, context) {
          const { id = [], prep } = experiment.settings;
          const reading = { session, timezone, context, ids: idColumnsOf(id, prep) };
          return readAnywhere(reading, locate(source as SourcePlace, experiment.folder), {
            database: { timezone: statedTimezone(experiment) },
            async inCluster(inner, place) {
              const { isUsed } = await columnUseOf(experiment, name, 'spark');
              const heard = withNotes(inner.context, onlyAboutUsed(inner.context, isUsed));
              return readInCluster({ ...inner, context: heard }, name, place);
            },
            upload: () => upload(reading, (local) => readLocally(local, name, source, experiment, context, true)),
          });
        },
        write: (rows, output, context, facts) => writeTarget(session, rows, output, { context, timezone, ...facts }),
        portion: (name, rows, context) => portionOf(session, name, rows, context),
        close: () => session.close(),
      };
    },
  };
}
