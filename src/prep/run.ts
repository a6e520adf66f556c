import { z } from 'zod';
import { AssayError, atKey } from '../core/errors.js';
import type { Relation } from '../core/sql.js';
import type { Awaitable, StepConfig } from '../core/stage/declaration.js';
import type { PrepContext, PrepOutput, Roles } from '../core/stage/prep.js';
import type { Registry } from '../core/stage/registry.js';
import type { PrepStep } from '../core/stage/stage.js';
import type { ColumnSchema } from '../core/table/columns.js';
import { validate } from '../core/validate.js';
import { effectsOf } from './effects/index.js';
import { inheritedRoles } from './follow-roles.js';
import { findTable, freshName } from './stage-input.js';
import { withInstants, withWallClocks } from './zones/instants.js';

/** The keys that every prep stage takes, besides its own options. */
export const wiringKeys = z.object({
  from: z.string().min(1).optional().describe('The table to read. Default: the result of the stage before.'),
  as: z.string().min(1).optional().describe('A name for the result, for later stages and for `outputs`.'),
  trainOnly: z
    .boolean()
    .optional()
    .describe(
      'Skips the stage when a saved model predicts. Held-out rows still pass through it: to filter only the training side, use `split.train`.',
    ),
});

const formatsByColumn = z.record(z.string(), z.array(z.string()));

export interface PrepResult {
  relation: Relation;
  /** Every source and named result. */
  tables: Map<string, Relation>;
  roles?: Roles;
  /** The sources that prediction needs, the main one first. */
  used: string[];
  /** The stages that prediction needs: those that the last table depends on. */
  replayed: StepConfig[];
  /** What each stage gave, in order. */
  stages: StageResult[];
}

export interface StageResult extends Pick<PrepOutput, 'fixed' | 'saved'> {
  relation: Relation;
  /** Whether the last table depends on the stage, so that a saved model keeps it. */
  isReplayed: boolean;
}

/** A table, with the sources and steps that are needed to make it again at prediction. */
interface Lineage {
  relation: Relation;
  roles?: Roles;
  sources: string[];
  steps: PrepStep[];
}

interface Compiled extends Omit<PrepOutput, 'sql'> {
  relation: Relation;
  /** The tables that the stage asked for, its input first. */
  read: Lineage[];
}

type RunContext = Omit<PrepContext, 'input' | 'tables'>;

export function resolvePrep(configs: StepConfig[], registry: Registry): PrepStep[] {
  return configs.map(({ from, as, trainOnly, trainedTimes, ...config }, index) => {
    const path = ['prep', index];
    return {
      ...registry.step('prep', config, path),
      ...validate(wiringKeys, { from, as, trainOnly }, path),
      ...(trainedTimes !== undefined && { trainedTimes: validate(formatsByColumn, trainedTimes, path) }),
    };
  });
}

/** Runs the stages from the first source on. Each result is a view, so rows stay in the SQL engine. */
export async function runPrep(
  steps: readonly PrepStep[],
  sources: ReadonlyMap<string, Relation>,
  context: RunContext,
): Promise<PrepResult> {
  const named = new Map<string, Lineage>();
  const holdsInstants = [...sources.values()].some(({ columns }) => columns.some(({ instants }) => instants));
  for (const [name, source] of sources)
    named.set(name, {
      relation: holdsInstants ? await withInstants(source, context) : source,
      sources: [name],
      steps: [],
    });
  const [first] = named.keys();
  const start = named.get(first);
  if (!start) throw new AssayError('INVALID_EXPERIMENT', 'There is no table to read.', { path: ['data'] });

  let last = start;
  const configs = new Map<PrepStep, StepConfig>();
  const stages: Omit<StageResult, 'isReplayed'>[] = [];
  const dated = new Set<PrepStep>();
  for (const step of steps) {
    const replay = context.replay && {
      carried: context.replay.carried,
      get asOf(): string | undefined {
        dated.add(step);
        return context.replay?.asOf;
      },
    };
    const timeFormats = new Map(Object.entries((replay && step.trainedTimes) ?? {}));
    const own = { ...context, holdsInstants, replay, timeFormats };
    const { result, saved, fixed } = await atKey(step.path, () => runStep(step, last, named, own));
    const times = timeFormats.size > 0 && { trainedTimes: Object.fromEntries(timeFormats) };
    configs.set(step, { ...configOf(step), ...saved, ...times });
    stages.push({ relation: result.relation, fixed, saved });
    last = result;
  }
  if (context.replay?.asOf !== undefined && !last.steps.some((step) => dated.has(step))) throw asOfUnused();

  const shown = (result: Relation): Awaitable<Relation> =>
    holdsInstants ? withWallClocks(result, [...sources.values()], context) : result;
  const tables = new Map<string, Relation>();
  for (const [name, { relation }] of named) tables.set(name, sources.get(name) ?? (await shown(relation)));
  const needed = last.sources;
  return {
    relation: withBigints(await shown(last.relation), start.relation),
    tables,
    roles: last.roles,
    used: needed.includes(first) ? [...new Set([first, ...needed])] : needed,
    replayed: [...configs].filter(([step]) => last.steps.includes(step)).map(([, config]) => config),
    stages: stages.map((stage, at) => ({ ...stage, isReplayed: last.steps.includes(steps[at]) })),
  };
}

/** A column that a program gave as bigints stays so, if prep leaves it with the same name and type. */
function withBigints(result: Relation, source: Relation): Relation {
  const bigints = source.columns.filter(({ bigint }) => bigint);
  if (bigints.length === 0) return result;
  const marked = (column: ColumnSchema): ColumnSchema =>
    bigints.some(({ name, type }) => name === column.name && type === column.type)
      ? { ...column, bigint: true }
      : column;
  return { ...result, columns: result.columns.map(marked) };
}

const asOfUnused = (): AssayError =>
  new AssayError('INVALID_ARGUMENT', "No stage of the model's prep takes an as-of date, so it would have no effect.", {
    hint: 'Leave it out, or train with a stage that does: snapshots, rfm and its like, or sql with $as_of in its query.',
  });

async function runStep(
  step: PrepStep,
  previous: Lineage,
  named: Map<string, Lineage>,
  context: RunContext,
): Promise<{ result: Lineage } & Pick<Compiled, 'saved' | 'fixed'>> {
  const input = step.from === undefined ? previous : findTable(named, step.from, 'from');
  if (step.as !== undefined) refuseTakenName(step.as, named);
  const made: Compiled =
    step.trainOnly && context.replay ? { ...input, read: [] } : await compile(step, input, named, context);
  // A skipped stage returns its input, so prediction needs nothing else that the stage reads.
  const parents = step.trainOnly || made.read.length === 0 ? [input] : made.read;
  const result = {
    relation: made.relation,
    roles: made.roles,
    sources: [...new Set(parents.flatMap((parent) => parent.sources))],
    steps: [...new Set(parents.flatMap((parent) => parent.steps)), step],
  };
  if (step.as !== undefined) named.set(step.as, result);
  return { result, saved: made.saved, fixed: made.fixed };
}

/** Defines the stage's result, and notes which tables it asked for. */
async function compile(
  step: PrepStep,
  input: Lineage,
  named: ReadonlyMap<string, Lineage>,
  context: RunContext,
): Promise<Compiled> {
  const read = new Set<Lineage>(step.from === undefined ? [] : [input]);
  const tables = relationsOf(named);
  tables.get = (name: string): Relation | undefined => {
    const table = named.get(name);
    if (table) read.add(table);
    return table?.relation;
  };
  const {
    sql,
    roles,
    saved,
    fixed,
    trainOnlyTables = [],
  } = await step.stage.compile(step.options, {
    ...context,
    tables,
    get input(): Relation {
      read.add(input);
      return input.relation;
    },
  });
  const relation = await context.session.define(freshName(context.session), sql);
  context.clocks?.defined(relation, sql);
  for (const name of trainOnlyTables) if (named.get(name) !== input) read.delete(named.get(name) as Lineage);
  const parents = read.has(input) ? [...new Set([input, ...read])] : [...read];
  const given = parents.map((parent) => parent.roles);
  const [effects] = !roles && given.some(Boolean) ? await effectsOf([step], context.session) : [];
  return { relation, roles: effects ? inheritedRoles(given, effects, relation) : roles, read: parents, saved, fixed };
}

function refuseTakenName(name: string, named: ReadonlyMap<string, Lineage>): void {
  // SQL ignores letter case in table names.
  if (![...named.keys()].some((taken) => taken.toLowerCase() === name.toLowerCase())) return;
  throw new AssayError('INVALID_EXPERIMENT', `There is already a table "${name}".`, {
    path: ['as'],
    hint: 'Give the result a different name.',
  });
}

const relationsOf = (named: ReadonlyMap<string, Lineage>): Map<string, Relation> =>
  new Map([...named].map(([name, { relation }]) => [name, relation]));

function configOf({ stage, given, from, as, trainOnly }: PrepStep): StepConfig {
  const wiring = Object.entries({ from, as, trainOnly }).filter(([, value]) => value !== undefined);
  return { type: stage.type, ...given, ...Object.fromEntries(wiring) };
}
