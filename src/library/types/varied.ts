// The keys of `grid` and of `tune.params`, which are dotted paths into the experiment.
import type { Field, Items, NameOf } from './plugins.js';

interface NumberRange {
  min: number;
  max: number;
  /** Draws evenly on a logarithmic scale. */
  log?: boolean;
}

/** The values to try. Null leaves the key out. */
type Choices<Value, Range> = readonly (Value | null)[] | ([Value & number] extends [never] ? never : Range);

type OptionName<Step> = Step extends unknown ? Exclude<keyof Step, 'type'> & string : never;

type ChosenSteps<Step, Models> = Step extends { type: infer Name }
  ? [Name & Models] extends [never]
    ? never
    : Step
  : never;

type Nested<Step> = {
  [Name in OptionName<Step>]: [Extract<Field<Step, Name>, object>] extends [never] ? never : Name;
}[OptionName<Step>];

type OptionPaths<Step, Range> = {
  [Name in OptionName<Step> as `model.${Name}`]?: Choices<Field<Step, Name>, Range>;
} & { [Name in Nested<Step> as `model.${Name}.${string}`]?: readonly unknown[] | Range };

type Paths<Keys, Models, Range, Open> = { [Key in keyof Keys]?: readonly (Exclude<Keys[Key], undefined> | null)[] } & {
  'model.type'?: readonly NameOf<Field<Keys, 'model'>>[];
} & OptionPaths<ChosenSteps<Field<Keys, 'model'>, Models>, Range> & {
    [Key in Exclude<keyof Keys | Open, 'model'> & string as `${Key}${'.' | '['}${string}`]?: readonly unknown[] | Range;
  };

type TuningPaths<Keys, Models> = Paths<Keys, Models, NumberRange, never>;
type GridPaths<Keys, Models> = Paths<Keys, Models, never, 'data'> & {
  data?: readonly object[];
  reuse?: readonly unknown[];
};

/** The options of `Models` are checked. Paths into other keys, such as `features.0.k`, are checked only by their start. */
export type Tuning<Keys, Models> = { [Path in keyof TuningPaths<Keys, Models>]: TuningPaths<Keys, Models>[Path] };
type Axes<Keys, Models> = { [Path in keyof GridPaths<Keys, Models>]: GridPaths<Keys, Models>[Path] };
export type Grid<Keys, Models> = Axes<Keys, Models> | readonly Axes<Keys, Models>[];

type VariedModels<Axes> = NameOf<Items<Field<Axes, 'model' | 'model.type'>>>;

/** The models that an experiment may fit: its own or the default one, and those that it varies. */
export type ModelsOf<Experiment, Default> =
  | (Experiment extends { model: unknown } ? never : Default)
  | NameOf<Field<Experiment, 'model'>>
  | VariedModels<Items<Field<Experiment, 'grid'>> | Field<Field<Experiment, 'tune'>, 'params'>>;
