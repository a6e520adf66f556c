// What a built-in check is given, and what it may add to a run. Unlike a plug-in's subject, none of this is public.

import { z } from 'zod';
import type { Context } from '../core/context.js';
import type { FindingKinds, RaisedFinding } from '../core/findings.js';
import type { Check, CheckFinding, CheckOutput, CheckPhase } from '../core/stage/check.js';
import type { Awaitable, LearnedTable } from '../core/stage/declaration.js';
import type { Estimator } from '../core/stage/estimator.js';
import type { FeatureStage } from '../core/stage/feature.js';
import type { Registry } from '../core/stage/registry.js';
import type { Step } from '../core/stage/stage.js';
import type { ColumnSchema } from '../core/table/columns.js';
import type { Table } from '../core/table/table.js';
import type { Experiment, Outcome, RunContext } from '../experiment/engine.js';
import type { HeldOutFold, LabelledData, SupervisedColumns, Tested, Trained } from '../experiment/labelled.js';
import type { Refitter } from '../experiment/refit.js';
import type { Partition, RowSet, Selection } from '../experiment/row-set.js';
import type { Settings } from '../experiment/schema.js';
import type { Tuned } from '../experiment/tuning.js';
import type { Metrics, Scored } from '../metrics/metrics.js';
import type { RowBody } from '../model/file/data.js';
import type { ClassRule } from '../model/predict/decision.js';
import type { CutoffDetails } from '../runs/store/details.js';
import type { Evaluation } from '../runs/store/record.js';
import type { Review } from '../runs/store/review.js';
import type { RunSection } from '../runs/store/run-section.js';

export interface LoadedRun {
  run: RunContext;
  columns: SupervisedColumns;
  data: LabelledData;
  estimator: Estimator;
  /** As the experiment lists them, or else the estimator's defaults. */
  featureSteps: readonly Step<FeatureStage>[];
  /** As `RowSet.sample`, but a cluster is asked only once for all the checks of a run. */
  sample(rows: RowSet): Promise<Selection>;
}

export interface SplitRun extends LoadedRun {
  /** Empty when no rows are held out. */
  partitions: readonly Partition<RowSet>[];
  /** How many times the partitions hold each row out. */
  repeats: number;
}

/** Held-out rows and their scores. A run that trains has them, and so do `evaluate` and `import`. */
export interface ScoredRun {
  settings: Pick<
    Settings,
    | 'task'
    | 'seed'
    | 'metric'
    | 'threshold'
    | 'evaluate'
    | 'protected'
    | 'reasons'
    | 'split'
    | 'model'
    | 'sampling'
    | 'calibration'
    | 'grades'
    | 'limits'
  >;
  registry: Registry;
  context: Context;
  label: ColumnSchema;
  classes?: readonly string[];
  /** How the saved model decides. Scores from another tool have no rule. */
  rule?: ClassRule;
  /** One for each partition. Empty when no rows are held out. */
  tested: readonly HeldOutFold[];
  /** How many times `tested` holds each row. */
  repeats: number;
  evaluation: Evaluation;
  metrics: Metrics;
}

export interface FittedRun extends SplitRun, ScoredRun {
  /** The model of the first partition, if there is one. */
  first?: Trained;
  /** The model that is saved, and its file's body. */
  final: Trained & { tuned: Tuned };
  body: RowBody;
  tested: readonly Tested[];
  /** The scored rows of all partitions. */
  pooled?: Scored;
  /** The experiment with the options that tuning chose for the saved model. */
  chosen: Experiment;
  refit: Refitter;
}

interface RunAtPhase {
  prepared: LoadedRun;
  split: SplitRun;
  fitted: FittedRun;
}

/** Parts of a run that have a stored form of their own. For anything new, give a `result` and `describe` it. */
export interface RunAdditions {
  review?: Review;
  cutoffs?: CutoffDetails;
  /** Further figures for the run's record. */
  figures?: Pick<Outcome, 'trainMetrics' | 'trainSample' | 'seedLuck'>;
  /** Lines for the report's list of steps. */
  steps?: string[];
  learned?: LearnedTable[];
  /** Each is saved with the run, and can be named in `outputs`. */
  tables?: Record<string, Table>;
}

/** A finding with one of the check's own codes, or one that was made with a code declared elsewhere. */
export type BuiltInFinding<Code extends string> = (CheckFinding & { code: Code; subject?: string }) | RaisedFinding;

interface BuiltInOutput<Code extends string, Result> extends CheckOutput<Result> {
  findings?: readonly BuiltInFinding<Code>[];
  adds?: RunAdditions;
}

interface BuiltInDefinition<Options extends z.ZodObject, Subject, Code extends string, Result>
  extends Pick<Check<Options, Result>, 'type' | 'summary' | 'tasks'> {
  describe?(result: Result): readonly RunSection[];
  options?: Options;
  findings?: FindingKinds<Code>;
  run(subject: Subject, options: z.output<Options>): Awaitable<BuiltInOutput<NoInfer<Code>, Result> | undefined>;
}

const NO_OPTIONS = z.strictObject({});

/** Declares a check for the tasks that learn from labelled rows. */
export const builtInCheck = <
  Options extends z.ZodObject,
  Phase extends CheckPhase,
  Code extends string = never,
  Result = never,
>(
  check: { phase: Phase } & BuiltInDefinition<Options, RunAtPhase[Phase], Code, Result>,
): Check =>
  ({ kind: 'check', tasks: ['classification', 'regression'], options: NO_OPTIONS, findings: {}, ...check }) as Check;

const scoredChecks = new WeakSet<Check>();

/** Declares a check that needs no training rows, so that it also runs under `evaluate` and `import`. */
export function scoredCheck<Options extends z.ZodObject, Code extends string = never, Result = never>(
  check: BuiltInDefinition<Options, ScoredRun, Code, Result>,
): Check {
  const declared = builtInCheck({ ...check, phase: 'fitted' });
  scoredChecks.add(declared);
  return declared;
}

export const needsOnlyScores = (check: Check): boolean => scoredChecks.has(check);

/** What the checks of one phase add to the run, in their order. */
export function additionsOf(
  outputs: readonly BuiltInOutput<string, unknown>[],
): RunAdditions & Required<Pick<RunAdditions, 'steps' | 'learned' | 'tables'>> {
  const all = outputs.flatMap(({ adds }) => adds ?? []);
  const reviews = all.flatMap(({ review }) => review ?? []);
  const figures = all.flatMap(({ figures }) => figures ?? []);
  return {
    review: reviews.length > 0 ? Object.assign({}, ...reviews) : undefined,
    cutoffs: all.find(({ cutoffs }) => cutoffs)?.cutoffs,
    ...(figures.length > 0 && { figures: Object.assign({}, ...figures) }),
    steps: all.flatMap(({ steps = [] }) => steps),
    learned: all.flatMap(({ learned = [] }) => learned),
    tables: Object.assign({}, ...all.map(({ tables }) => tables)),
  };
}

/** For work that several checks need: it is done once for each run, or for each set of rows. */
export function oncePer<Key extends object, T>(work: (key: Key) => T): (key: Key) => T {
  const results = new WeakMap<Key, T>();
  return (key) => {
    if (!results.has(key)) results.set(key, work(key));
    return results.get(key) as T;
  };
}
