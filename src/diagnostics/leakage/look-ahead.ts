// The trials of the check for look-ahead, and what can be concluded from them.

import { counted, listOf } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import { quoteName } from '../../core/sql.js';
import { type ColumnSchema, matchColumn } from '../../core/table/columns.js';
import type { RunContext } from '../../experiment/engine.js';
import { timeText } from '../../experiment/periods.js';
import { originalOf, type TracedColumn } from '../../prep/effects/lineage.js';
import { DAY_MICROS } from '../../prep/events/days.js';
import type { PrepResult } from '../../prep/run.js';
import { lineageOf } from '../columns/lineage.js';
import { type DatedSource, datedSources, orderOf, sourcesUntil, withoutTies } from './earlier-rows.js';
import { leakageFinding } from './findings.js';
import { failedOnAlteredData, prepareAgain, sourcesOf } from './prep-trial.js';
import { type Compared, countChanges, keepsLatestRows, periodEnds, trialTimes } from './trial-times.js';

/** Looking one hour ahead shows only in the rows just before a trial's time. Small sources have few such rows, so they get more trials. */
const TRIALS = { min: 2, max: 16, sourceRows: 200_000 };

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

interface Trial {
  /** The features that change without the later source rows, by the position of their stage. */
  byStage: Map<number, string[]>;
  /** False if most rows at the trial's own time were lost. A short look-ahead shows only in those. */
  sawLatest: boolean;
}

/** Removes the source rows after `until`. With `isWholeDay`, the times of one day count as equal. */
async function leaksAt(
  run: RunContext,
  sources: readonly DatedSource[],
  features: readonly ColumnSchema[],
  compared: Compared,
  { until, isWholeDay }: { until: number; isWholeDay: boolean },
): Promise<Trial> {
  const steps = run.experiment.prep.map((step, at) => ({
    ...step,
    options: { ...step.options, ...run.stages[at].fixed },
  }));
  const prepare = async (given: readonly DatedSource[], limit: number): Promise<Stages> =>
    (await prepareAgain(run, steps, await sourcesUntil(run, given, limit))).stages;
  const changedIn = async (pair: Stages[], suspects: readonly ColumnSchema[]): Promise<ColumnSchema[]> => {
    const results = pair.map((stages) => stages[stages.length - 1].relation);
    const changes = await countChanges(run, results, suspects, compared);
    return suspects.filter((_, at) => changes[at] > 0);
  };
  let pair = [[...run.stages], await prepare(sources, until)];
  let changed = await changedIn(pair, features);
  const sawLatest = await keepsLatestRows(run, pair[1][steps.length - 1].relation, compared);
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
  return { byStage, sawLatest };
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
  findings: RaisedFinding[];
  /** For the report's list of steps. */
  step: string;
}

/** `lead` starts the line in the list of steps. */
const inDoubt = (lead: string, why: string, columns: readonly string[] = []): Verdict => ({
  findings: [
    leakageFinding('leak.not-checked', `P${lead.slice(1).replace(' ', ' was ')}: ${why}.`, {
      subject: 'future-in-prep',
      columns,
    }),
  ],
  step: `${lead}: ${why}`,
});

function atFault({ experiment }: RunContext, time: string, when: string, { byStage }: Trial): Verdict {
  const findings = [...byStage].map(([stage, names]) => {
    const [has, changes] = names.length === 1 ? ['has', 'it changes'] : ['have', 'they change'];
    const quoted = names.map((name) => `"${name}"`);
    const message = `Possible leak: ${listOf(quoted, 20)}, from prep.${stage} (${experiment.prep[stage].stage.type}), ${has} seen the future. For rows up to ${when}, ${changes} when later source rows are taken away. The metrics are then too optimistic, unless those later rows are known in advance. Use only rows before each row's ${time}, as snapshots and as-of-join do.`;
    return leakageFinding('leak.future-in-prep', message, { columns: names });
  });
  return { findings, step: `prep checked for look-ahead at ${when}: ${counted(findings.length, 'stage')} at fault` };
}

export async function verdictByTrial(
  run: RunContext,
  time: ColumnSchema,
  id: readonly ColumnSchema[],
  features: readonly ColumnSchema[],
): Promise<Verdict> {
  const { relation, roles } = run;
  const unchecked = (why: string): Verdict => inDoubt('prep not checked for look-ahead', why);
  const order = await orderOf(run, relation, time);
  if (!order) return unchecked(`${time.name} holds no times`);
  const { clock, isCalendar } = order;
  const lineage = await lineageOf(run);
  const isCutoff = time.name === roles?.snapshots?.cutoff;
  const origin = originalOf(lineage.get(time.name) as TracedColumn);
  const sources = await datedSources(run, time.name, isCalendar, origin.how === 'given' ? origin : undefined);
  if (sources.every(({ clocks }) => clocks.length === 0)) return unchecked('no source has a column of times');

  // Where prep computes the row's time, its source may date the row later, so that the cut removes the very rows in
  // which a leak would show. A second trial therefore leaves that source whole.
  const isComputed = origin.how !== 'given' && !isCutoff;
  const spared = sources.map((one) => (isComputed && origin.sources.includes(one.name) ? { ...one, clocks: [] } : one));
  const canSpare = isComputed && spared.some(({ clocks }) => clocks.length > 0);
  const limits = await trialTimes(run, clock, await trialCount(run));
  const ends = isCalendar ? periodEnds(limits) : limits;
  const tried: string[] = [];
  let [sawLatest, sawSpared] = [false, false];
  for (const [at, limit] of limits.entries()) {
    const compared = { key: [...new Set([...id, time])], clock, limit };
    // A date with no time means the whole day. A cut-off, however, means the midnight at the start of its day.
    const isWholeDay = isCalendar && limit % DAY_MICROS === 0 && !isCutoff;
    const after = (end: number) => ({ until: end + (isWholeDay ? DAY_MICROS - 1 : 0), isWholeDay });
    const when = timeText(isCalendar ? limit / 1000 : limit, { isCalendar });
    try {
      const trial = await leaksAt(run, sources, features, compared, after(limit));
      if (trial.byStage.size > 0) return atFault(run, time.name, when, trial);
      const second = canSpare ? await leaksAt(run, spared, features, compared, after(ends[at])) : undefined;
      if (second?.byStage.size) return atFault(run, time.name, when, second);
      tried.push(when);
      sawLatest ||= trial.sawLatest;
      sawSpared ||= second?.sawLatest === true;
    } catch (error) {
      if (!failedOnAlteredData(error)) throw error;
    }
  }
  if (tried.length === 0) return unchecked('it fails without the later rows');
  tried.sort();
  const times = tried.length > 2 ? `${tried.length} times from ${tried[0]} to ${tried.at(-1)}` : listOf(tried);
  const partly = `prep checked for look-ahead only in part, at ${times}`;
  const madeFrom = (tables: readonly string[], test = (_: TracedColumn) => true): string[] =>
    features
      .map(({ name }) => lineage.get(name) as TracedColumn)
      .filter((column) => column.sources.some((source) => tables.includes(source)) && test(column))
      .map(({ name }) => name);
  // A column that a source holds as it is cannot look ahead.
  const unseen = sawSpared ? madeFrom(origin.sources, (column) => originalOf(column).how !== 'given') : undefined;
  if (!sawLatest && unseen?.length !== 0) {
    const what = unseen ? ` in ${listOf(unseen)}` : '';
    const why = `taking the later source rows away also removes the rows of that ${time.name}, so a short look-ahead${what} would not show`;
    return inDoubt(partly, why, unseen);
  }
  const undated = sources.filter(({ name, clocks }) => clocks.length === 0 && madeFrom([name]).length > 0);
  const [tables, columns] = [undated.map(({ name }) => name), madeFrom(undated.map(({ name }) => name))];
  if (columns.length === 0) return { findings: [], step: `prep checked for look-ahead at ${times}: none found` };
  const why = `${listOf(tables)} ${tables.length > 1 ? 'have' : 'has'} no column of times, so a look-ahead in ${listOf(columns)} would not show`;
  return inDoubt(partly, why, columns);
}
