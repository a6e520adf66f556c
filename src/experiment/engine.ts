import type { z } from 'zod';
import type { ResultFacts } from '../connectors/connector.js';
import type { Context, Notes } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import type { Relation, SqlSession } from '../core/sql.js';
import type { Check, CheckOutput, CheckPhase } from '../core/stage/check.js';
import type { Estimator } from '../core/stage/estimator.js';
import type { Roles } from '../core/stage/prep.js';
import type { Registry } from '../core/stage/registry.js';
import type { PrepStep, StageKind, Step } from '../core/stage/stage.js';
import type { Table } from '../core/table/table.js';
import type { TaskName } from '../core/task.js';
import type { ReadRecord } from '../data/options.js';
import type { Metrics, Scored } from '../metrics/metrics.js';
import type { ModelBody, ModelData } from '../model/file/data.js';
import type { TaskModel } from '../model/task-model.js';
import type { StageResult } from '../prep/run.js';
import type { TaskView } from '../report/task-view.js';
import type { RowsToKeep } from '../runs/held-out/keep.js';
import type { RunDetails } from '../runs/store/details.js';
import type { Evaluation } from '../runs/store/record.js';
import type { ModelRows } from './row-set.js';
import type { Output, Settings, Source } from './schema.js';
import type { SearchJournal } from './search-journal.js';
import type { Split } from './split.js';

/** How a task finds and checks its model and its feature stages. */
export interface Modelling {
  /** The types of `split` that it takes. */
  splits: readonly Split['type'][];
  /** The split of `crossValidate`, where the experiment names none. Absent if the task holds no rows out. */
  crossValidation?: Split['type'];
  /** The keys without which a call of `fit` does not compile. The task's run loop checks them for everyone else. */
  requiredKeys?: readonly string[];
  defaultModel: string;
  modelKinds: StageKind[];
  featureKinds: StageKind[];
  /** An estimator suits the task if its `tasks` lists this. */
  estimatorTask: Estimator['tasks'][number];
}

export type NoKeys = Record<never, never>;

/** Everything that experiments and reports need to know about one task. Each folder under tasks/ has one. */
export interface TaskDescriptor<Keys = z.ZodRawShape, Details extends RunDetails = RunDetails>
  extends TaskView<Details> {
  /** The keys that this task adds to the experiment's schema. */
  keys: Keys;
  /** Keys that another task declares, and that this one takes too. */
  borrowedKeys?: readonly string[];
  /** Those of its keys that do not change the model, so the fingerprint leaves them out. A borrowed key must be listed too. */
  keysWithoutEffect?: readonly string[];
  /** Absent if the task fits no model. With it, the task takes `label`, `split`, `model` and the other `modelKeys`. */
  modelling?: Modelling;
  /** The light half: how its saved models are read and used. Absent if the task saves none. */
  model?: TaskModel;
  /** True if the columns of the data go into the result as they are, so that reading must keep every value exact. */
  copiesColumns?: boolean;
  /** True if it reads only the columns that its keys name. Otherwise it reads all that are not under `ignore`. */
  readsOnlyNamedColumns?: boolean;
  /** The tables of its own that `outputs` may name, as far as the settings tell. */
  outputTables(experiment: Experiment): string[];
  /** The tables under `data` or in prep that its keys name. */
  inputTables?(settings: Settings): string[];
  /** Loads a run loop that needs only SQL, and so works on every engine. Without one, each engine supplies its own. */
  runLoop?(): Promise<Task>;
}

/** All tasks, and the schema that their keys make. */
export interface TaskCatalog {
  tasks: Readonly<Record<TaskName, TaskDescriptor>>;
  schema: z.ZodType<Settings>;
  models: readonly TaskModel[];
}

/** One combination of a grid, with every stage found and its options checked. */
export interface Experiment {
  name: string;
  /** What relative paths are relative to. */
  folder: string;
  task: TaskDescriptor;
  settings: Settings;
  /** The keys as written, with the grid's values set and no defaults. */
  written: Record<string, unknown>;
  /** The grid's values for this combination. */
  params: Record<string, unknown>;
  registry: Registry;
  catalog: TaskCatalog;
  prep: PrepStep[];
  /** Undefined when the experiment lists none. */
  features?: Step[];
  sampling?: Step;
  model?: Step;
}

/** The data after prep. */
export interface Prepared {
  relation: Relation;
  /** Every source and named result. */
  tables: ReadonlyMap<string, Relation>;
  roles?: Roles;
  /** What each prep stage gave. */
  stages: readonly StageResult[];
}

export interface RunContext extends Prepared {
  experiment: Experiment;
  session: SqlSession;
  /** True under `fit` and `crossValidate`, which give their result to a program and store no run. */
  isInMemory: boolean;
  context: Context;
  /** Adds the seconds that `work` takes to the run's timing of that name. */
  timed<T>(name: string, work: () => T | Promise<T>): Promise<T>;
  /** Does `work` once for all the runs of a grid that share this data and `key`. Every run gets its findings and counts. */
  shared<T>(key: unknown, work: (context: Context) => Promise<T>, notes?: Notes): Promise<T>;
  /** Opens the journal of the run's next search of `tune`. Absent where nothing is stored. */
  nextSearch?(): SearchJournal;
  /** Loads the experiment's latest saved model, if any. `changed` lists the settings that differ from this run's. */
  savedModel(): Promise<{ path: string; model: ModelData; changed: string[] } | undefined>;
}

/** Rows to write: in memory, or a query of the run's session. */
export type Rows = Table | { sql: string };

export interface Outcome {
  metrics: Metrics;
  trainMetrics?: Metrics;
  trainSample?: number;
  /** From `diagnose.seeds`: the difference in the ranking metric, under its name, that the seed alone can make. */
  seedLuck?: Record<string, number>;
  baseline?: { name: string; metrics: Metrics };
  evaluation?: Evaluation;
  /** Options that the run chose itself, such as by tuning. */
  params?: Record<string, unknown>;
  details: RunDetails;
  model?: { id: string[]; body: ModelBody };
  /** The held-out predictions, which are stored for paired comparisons. */
  heldOut?: Scored;
  /** The same rows with their ids, and also those of folds. */
  heldOutRows?: RowsToKeep;
  /** The rows of the saved model. The run stores marks of them, so that a later test can be checked for overlap. */
  modelRows?: ModelRows;
  /** Each is saved with the run as `<name>.csv`, and can be named in `outputs`. */
  tables: Record<string, Rows>;
  /** What a store needs to know about the tables, beyond what the model tells. */
  facts?: ResultFacts;
}

/** Runs the checks of one phase, and raises their findings. Built-in checks are given `subject` itself. */
export interface CheckRunner {
  run(phase: CheckPhase, subject: object): Promise<CheckOutput[]>;
}

export interface Task {
  /** The task's built-in checks. A task that has some calls the runner for each phase itself. */
  checks?: readonly Check[];
  /** Throws any error that the names and types of the columns reveal. A whole grid is checked before anything is fitted. */
  check(run: RunContext): void | Promise<void>;
  run(run: RunContext, checks: CheckRunner): Promise<Outcome>;
}

/** Where an experiment runs: this process, or a Spark cluster. */
export interface Engine {
  readonly name: string;
  readonly versions: Record<string, string>;
  readonly session: SqlSession;
  /** Loads this engine's own run loop for a task, if it has one. */
  runLoop(name: TaskName): Promise<Task | undefined>;
  /** Makes a source available under `name`. A relative path is relative to the experiment's folder. */
  read(
    name: string,
    source: Source,
    experiment: Experiment,
    context: Context,
  ): Promise<{ relation: Relation; record: ReadRecord }>;
  /** Writes to an output that `locate` has resolved, and returns where the rows went. */
  write(rows: Rows, output: Omit<Output, 'table'>, context: Context, facts?: ResultFacts): Promise<string>;
  /** The part of a table that is saved with the run. If that is all of it, the result is `rows` itself, which is the default. */
  portion?(name: string, rows: Rows, context: Context): Promise<Rows>;
  close(): Promise<void>;
}

export interface EngineProvider {
  /** Refuses, before any work, whatever this engine cannot do. */
  check(experiment: Experiment): void;
  /** One engine serves all the runs that share data, prep and time zone. */
  open(options: { timezone: string; context: Context }): Promise<Engine>;
}

/** Undefined where the experiment leaves `timezone` at its default. */
export const statedTimezone = ({ written, settings }: Experiment): string | undefined =>
  written.timezone === undefined ? undefined : settings.timezone;

/** The engine's own run loop for the experiment's task, or else the one that the task has for every engine. */
export async function runLoopOf({ task, settings }: Experiment, engine: Engine): Promise<Task> {
  const loop = (await engine.runLoop(settings.task)) ?? (await task.runLoop?.());
  if (loop) return loop;
  throw new AssayError('UNSUPPORTED', `The ${engine.name} engine cannot run a ${settings.task}.`, { path: ['task'] });
}
