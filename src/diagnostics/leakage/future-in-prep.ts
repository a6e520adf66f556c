// A feature must be known at its row's time. SQL can look ahead in many ways, so they are found by trial: run prep
// again without the later source rows, and see which features of the earlier rows change.

import { counted, listOf } from '../../core/errors.js';
import { quoteName } from '../../core/sql.js';
import { type ColumnSchema, matchColumn } from '../../core/table/columns.js';
import type { RunContext } from '../../experiment/engine.js';
import { timeText } from '../../experiment/periods.js';
import { effectsOf, mayComputeWith } from '../../prep/effects/index.js';
import type { StepEffects } from '../../prep/effects/step-effects.js';
import { DAY_MICROS } from '../../prep/events/days.js';
import type { PrepResult } from '../../prep/run.js';
import { type BuiltInFinding, builtInCheck } from '../check.js';
import { snapshotKey } from '../split/snapshot-key.js';
import { type DatedSource, datedSources, orderOf, sourcesUntil, withoutTies } from './earlier-rows.js';
import { failedOnAlteredData, prepareAgain, sourcesOf } from './prep-trial.js';
import { type Compared, countChanges, trialTimes } from './trial-times.js';

/** Looking one hour ahead shows only in the rows just before a trial's time. Small sources have few such rows, so they get more trials. */
const TRIALS = { min: 2, max: 16, sourceRows: 200_000 };

/** A label of snapshots holds later events, so a step after the snapshots that reads one brings them in too. */
function needsTrial(steps: readonly StepEffects[], labels: readonly string[]): boolean {
  const isReadLater = (label: string): boolean =>
    mayComputeWith(steps.slice(steps.findIndex((step) => step.writes(label)) + 1), label);
  return steps.some(({ pointInTime }) => !pointInTime) || labels.some(isReadLater);
}

type Stages = PrepResult['stages'];

/** The first stage whose values for this column differ in the trial. */
async function stageOf(
  run: RunContext,
  [whole, part]: Stages[],
  feature: ColumnSchema,
  compared: Compared,
): Promise<number> {
  const isGiven = [...sourcesOf(run).values()].some(({ columns }) => matchColumn(columns, feature.name));
  for (const [at, { relation }] of whole.entries()) {
    const column = matchColumn(relation.columns, feature.name);
    if (!column) continue;
    const isKeyed = compared.key.every(({ name, type }) => matchColumn(relation.columns, name)?.type === type);
    if (isKeyed ? (await countChanges(run, [relation, part[at].relation], [column], compared))[0] > 0 : !isGiven)
      return at;
  }
  return whole.length - 1;
}

/** The features that change without the later source rows, by the position of their stage. */
async function leaksAt(
  run: RunContext,
  sources: readonly DatedSource[],
  features: readonly ColumnSchema[],
  compared: Compared,
  isWholeDay: boolean,
): Promise<Map<number, string[]>> {
  const steps = run.experiment.prep.map((step, at) => ({
    ...step,
    options: { ...step.options, ...run.stages[at].fixed },
  }));
  const until = compared.limit + (isWholeDay ? DAY_MICROS - 1 : 0);
  const prepare = async (given: readonly DatedSource[], limit: number): Promise<Stages> =>
    (await prepareAgain(run, steps, await sourcesUntil(run, given, limit))).stages;
  const changedIn = async (pair: Stages[], suspects: readonly ColumnSchema[]): Promise<ColumnSchema[]> => {
    const results = pair.map((stages) => stages[stages.length - 1].relation);
    const changes = await countChanges(run, results, suspects, compared);
    return suspects.filter((_, at) => changes[at] > 0);
  };
  let pair = [[...run.stages], await prepare(sources, until)];
  let changed = await changedIn(pair, features);
  // Rows with equal times come in any order, which can change even a correct running total. A real leak still shows without them.
  const untied = changed.length > 0 && (await withoutTies(run, sources, isWholeDay ? DAY_MICROS : undefined));
  if (untied) {
    pair = [await prepare(untied, Number.POSITIVE_INFINITY), await prepare(untied, until)];
    changed = await changedIn(pair, changed);
  }
  const byStage = new Map<number, string[]>();
  for (const feature of changed) {
    const stage = await stageOf(run, pair, feature, compared);
    byStage.set(stage, [...(byStage.get(stage) ?? []), feature.name]);
  }
  return byStage;
}

async function trialCount(run: RunContext): Promise<number> {
  const { session } = run;
  if (session.dialect === 'spark') return TRIALS.min;
  const counts = [...sourcesOf(run).values()].map(
    ({ name }) => `(SELECT count(*) FROM ${quoteName(name, session.dialect)})`,
  );
  const [{ n }] = await session.rows(`SELECT ${counts.join(' + ')} AS n`);
  return Math.max(TRIALS.min, Math.min(TRIALS.max, Math.floor(TRIALS.sourceRows / Number(n))));
}

interface Verdict {
  findings: BuiltInFinding<'leak.future-in-prep'>[];
  /** For the report's list of steps. */
  step: string;
}

async function verdictByTrial(
  run: RunContext,
  time: ColumnSchema,
  id: readonly ColumnSchema[],
  features: readonly ColumnSchema[],
): Promise<Verdict> {
  const { relation, experiment, roles } = run;
  const unchecked = (why: string): Verdict => ({ findings: [], step: `prep not checked for look-ahead: ${why}` });
  const order = await orderOf(run, relation, time);
  if (!order) return unchecked(`${time.name} holds no times`);
  const { clock, isCalendar } = order;
  const sources = await datedSources(run, time.name, isCalendar);
  if (sources.every(({ clocks }) => clocks.length === 0)) return unchecked('no source has a column of times');
  const tried: string[] = [];
  for (const limit of await trialTimes(run, clock, await trialCount(run))) {
    const compared = { key: [...new Set([...id, time])], clock, limit };
    // A date with no time means the whole day. A cut-off, however, means the midnight at the start of its day.
    const isWholeDay = isCalendar && limit % DAY_MICROS === 0 && time.name !== roles?.snapshots?.cutoff;
    const when = timeText(isCalendar ? limit / 1000 : limit, { isCalendar });
    try {
      const byStage = await leaksAt(run, sources, features, compared, isWholeDay);
      tried.push(when);
      const findings = [...byStage].map(([stage, names]) => {
        const [has, changes] = names.length === 1 ? ['has', 'it changes'] : ['have', 'they change'];
        const quoted = names.map((name) => `"${name}"`);
        const message = `Possible leak: ${listOf(quoted, 20)}, from prep.${stage} (${experiment.prep[stage].stage.type}), ${has} seen the future. For rows up to ${when}, ${changes} when later source rows are taken away. The metrics are then too optimistic, unless those later rows are known in advance. Use only rows before each row's ${time.name}, as snapshots and as-of-join do.`;
        return { code: 'leak.future-in-prep' as const, message, columns: names };
      });
      if (findings.length > 0)
        return {
          findings,
          step: `prep checked for look-ahead at ${when}: ${counted(findings.length, 'stage')} at fault`,
        };
    } catch (error) {
      if (!failedOnAlteredData(error)) throw error;
    }
  }
  if (tried.length === 0) return unchecked('it fails without the later rows');
  tried.sort();
  const times = tried.length > 2 ? `${tried.length} times from ${tried[0]} to ${tried.at(-1)}` : listOf(tried);
  return { findings: [], step: `prep checked for look-ahead at ${times}: none found` };
}

export const futureInPrep = builtInCheck({
  type: 'future-in-prep',
  summary: "Finds features that prep computes from source rows that are later than the feature's own row.",
  // Only after the fit is it known which columns the model reads.
  phase: 'fitted',
  findings: {
    'leak.future-in-prep': {
      severity: 'serious',
      meaning:
        'A feature changes when later source rows are taken away, so it uses information from the future. That information will not exist at prediction, and the metrics are too optimistic.',
      hint: "Use only source rows from before each row's time, as `snapshots` and `as-of-join` do. If the later rows are known in advance, list the finding under `accept`.",
    },
  },
  async run({ run, columns, body: { columns: read } }) {
    const { experiment, relation, roles } = run;
    const cutoff = snapshotKey(run, columns)?.cutoff;
    const splitTime = experiment.settings.split?.type === 'time' ? columns.splitBy : undefined;
    const time =
      (roles?.snapshots || !splitTime ? cutoff && matchColumn(relation.columns, cutoff) : undefined) || splitTime;
    const labels = Object.keys(roles?.snapshots?.labels ?? {});
    if (!time || !needsTrial(await effectsOf(experiment.prep, run.session), labels)) return undefined;
    const { findings, step } = await run.timed('prep', () =>
      run.shared(['future in prep', time, columns.id, read], () => verdictByTrial(run, time, columns.id, read)),
    );
    return { findings, adds: { steps: [step] } };
  },
});
