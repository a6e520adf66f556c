// What plug-ins add to the names and options that an experiment may use.
import type { z } from 'zod';
import type { MetricTask } from '../../core/stage/custom-metric.js';

/** The value of a key, without `undefined`. It is `never` if there is no such key. */
export type Field<Keys, Key extends PropertyKey> = Keys extends unknown
  ? Key extends keyof Keys
    ? Exclude<Keys[Key], undefined>
    : never
  : never;

/** The items of a list, or else the value itself. */
export type Items<T> = T extends readonly (infer Item)[] ? Item : T;

/** The type of each step. */
export type NameOf<Step> = Step extends string ? Step : Step extends { type: infer Name } ? Name : never;

/** Stands for the plug-ins whose types are not known, such as those that are named by their module's path. */
interface Unchecked<Name> {
  kind: 'unchecked';
  type: Name;
}

type VariedValues<Axes> = Axes extends unknown ? Items<Items<Axes[keyof Axes]>> : never;

/** The members of the experiment's blend. */
export type MembersOf<Experiment> = Items<Field<Extract<Field<Experiment, 'model'>, object>, 'members'>>;

/** The feature stages of the experiment and of its members. */
export type FeatureStepsOf<Experiment> = Items<Field<Experiment | Extract<MembersOf<Experiment>, object>, 'features'>>;

type NamesUsed<Experiment> = NameOf<
  | MembersOf<Experiment>
  | FeatureStepsOf<Experiment>
  | Field<Extract<FeatureStepsOf<Experiment>, object>, 'model'>
  | Items<Field<Experiment, 'prep' | 'sampling' | 'model' | 'metric' | 'checks'>>
  | VariedValues<Items<Field<Experiment, 'grid'>> | Field<Field<Experiment, 'tune'>, 'params'>>
>;

type Checkable<Plugin, Experiment> = Plugin extends { kind: 'metric' }
  ? Plugin
  : Plugin extends { type: infer Name }
    ? string extends Name
      ? Unchecked<NamesUsed<Experiment>>
      : Plugin
    : Unchecked<NamesUsed<Experiment>>;

/** The plug-ins of an experiment, and those that are `Passed` beside it. */
export type PluginsOf<Experiment, Passed = never> = Checkable<
  Passed | Items<Field<Experiment, 'plugins'>> | Extract<Field<Experiment, 'metric'>, object>,
  Experiment
>;

type Frozen<T> = T extends (...parameters: never[]) => unknown ? T : { readonly [Key in keyof T]: Frozen<T[Key]> };

/** Zod writes an object with no keys as a record of nothing, which would refuse `type` too. */
type OptionsOf<Schema> = z.input<Schema> extends Record<string, never> ? unknown : Frozen<z.input<Schema>>;

/** A name that is not known must not swallow the known ones, or an editor would stop offering them. */
type Offered<Name> = string extends Name ? string & Record<never, never> : Name;

type UncheckedStep<Name> = Name extends unknown ? Offered<Name> | { type: Name; [option: string]: unknown } : never;

type CheckedStep<Name, Options, Shared> =
  | (Record<never, never> extends Options ? Offered<Name> : never)
  | ({ type: Name } & Options & Shared extends infer Step ? { [Key in keyof Step]: Step[Key] } : never);

/** The steps that the plug-ins `Own` add beside `BuiltIn`. Each also takes the keys of `Shared`. */
export type OwnStep<Own, Kind, BuiltIn = never, Shared = unknown, Task = never> =
  Own extends Unchecked<infer Name>
    ? UncheckedStep<Exclude<Name, NameOf<BuiltIn>>>
    : Own extends { kind: Kind; type: infer Name; options: infer Schema }
      ? Suits<Own, Task> extends true
        ? CheckedStep<Name, OptionsOf<Schema>, Shared>
        : never
      : never;

/** What `defineMetric` gives, as far as an experiment's type needs to know. */
interface MetricObject<Name = string> {
  readonly kind: 'metric';
  readonly name: Name;
}

type Suits<Own, Task> = [Task] extends [Own extends { tasks: readonly (infer Suited)[] } ? Suited : unknown]
  ? true
  : false;

export type OwnMetricName<Own, Task> =
  Own extends MetricObject<infer Name> ? (Suits<Own, Task> extends true ? Name : never) : never;

export type OwnMetric<Own, Task> = Task extends MetricTask
  ? MetricObject | Offered<OwnMetricName<Own, Task> | (Own extends Unchecked<infer Name> ? Name : never)>
  : never;
