// The type that an experiment is checked against, chosen by what the experiment itself says.
import type { TaskName } from '../../core/task.js';
import type { ColumnKey, RowOf } from './columns.js';
import type { DefaultModelByTask, ExperimentByTask, FitByTask } from './generated/tasks.js';
import type { Field, Items, PluginsOf } from './plugins.js';
import type { WithNoUnknownKey } from './stray.js';
import type { ModelsOf } from './varied.js';

/**
 * A parameter of this type is inferred as `Written`, and checked against `Allowed` alone. A constraint on `Written`
 * would let unknown keys through, and would report a mistake far from where it is.
 */
export type CheckedAs<Written, Allowed> = [Written] extends [never] ? Written : NoInfer<Allowed>;

/**
 * An editor first asks what is allowed without looking at the experiment. Given no names that way, it asks again with
 * the experiment, and so offers the names of its plug-ins too.
 */
export type CheckedExperiment<Written, Allowed extends { task: string }> = CheckedAs<
  Written,
  unknown extends Written ? { task: Allowed['task']; [key: string]: unknown } : WithNoUnknownKey<Written, Allowed>
>;

/** The tasks that have a model. */
export type FitTask = keyof FitByTask<string, never>;

/** The experiment's task. If that is not among `Tasks`, it is all of them, so that the error lists them. */
export type TaskOf<Experiment, Tasks> = Experiment extends { task: infer Task extends Tasks } ? Task : Tasks;

/** Prep can make any column. */
export type ColumnsAfter<Experiment, Row> = [
  Field<Experiment | Items<Field<Experiment, 'grid'>>, 'prep'> | Field<Items<Field<Experiment, 'grid'>>, 'data'>,
] extends [never]
  ? ColumnKey<Row>
  : string;

/** The template makes a message show the names, and not the whole experiment that they come from. */
export type ModelsIn<Experiment> =
  `${ModelsOf<Experiment, Field<DefaultModelByTask, TaskOf<Experiment, TaskName>>> & string}`;

/** A type does not know which table comes first, so the columns of every table count. */
type RowIn<Source> = Source extends { rows: infer Rows extends readonly object[] }
  ? RowOf<Rows>
  : Record<string, unknown>;
type RowInTables<Tables> = RowIn<Tables[keyof Tables]>;

export type AllowedExperiment<Experiment> = ExperimentByTask<
  ColumnsAfter<Experiment, RowInTables<Field<Experiment, 'data'>>>,
  PluginsOf<Experiment>,
  ModelsIn<Experiment>
>[TaskOf<Experiment, TaskName>];

export type AllowedFit<Experiment, Row, Passed, Tasks extends FitTask = FitTask> = FitByTask<
  ColumnsAfter<Experiment, Row>,
  PluginsOf<Experiment, Passed>,
  ModelsIn<Experiment>,
  ColumnKey<Row>
>[TaskOf<Experiment, Tasks>];

/**
 * An experiment for `fit` or `crossValidate`, to keep in a variable. `Plugins` are the types of its plug-ins.
 *
 * @example
 * const config = { task: 'classification', label: 'late', model: 'gbt' } satisfies FitConfig<Loan>;
 */
export type FitConfig<Row = object, Task extends FitTask = FitTask, Plugins = never> = FitByTask<
  ColumnKey<Row>,
  Plugins
>[Task];

/** An experiment as it was written, without `readonly`, which `ExperimentConfig` would refuse. */
export type DefinedExperiment<Written> = Written extends { kind: string; options: object } | { kind: 'metric' }
  ? Written
  : { -readonly [Key in keyof Written]: Key extends 'rows' ? Written[Key] : DefinedExperiment<Written[Key]> };
