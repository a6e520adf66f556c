// What the types of the rows and of the experiment say about a fit.
import type { Cell } from '../../core/table/table.js';
import type { ValueOf } from './columns.js';
import type { FitTask, ModelsIn, TaskOf } from './experiment.js';
import type { MarginModel } from './generated/stages.js';
import type { ResultsByTask } from './generated/tasks.js';
import type { Field, Items, NameOf } from './plugins.js';

export type Literal<Name> = Name extends string ? (string extends Name ? never : Name) : never;

/** The columns that a key surely names. A key that is optional, as in an annotated config, names none for sure. */
export type NamedBy<Config, Key extends string> = Key extends unknown
  ? [Config] extends [Record<Key, infer Names>]
    ? Literal<Items<Names>>
    : never
  : never;

/** The values of a column as results give them. `Otherwise` is for a column whose type is not known. */
export type ResultValue<Row, Config, Name, Otherwise> = [Name] extends [never]
  ? Otherwise
  : [Name] extends [Exclude<keyof Row, keyof (Config extends { types: infer Types } ? Types : unknown)>]
    ? unknown extends Row[Name & keyof Row]
      ? Otherwise
      : ValueOf<Row, Name>
    : Otherwise;

/** The type of the experiment's split, where `Default` stands in for none. */
export type SplitOf<Config, Default> =
  NameOf<Field<Config, 'split'>> | ([Config] extends [{ split: string | object }] ? never : Default);

type IsAmong<Model, Names> = Model extends Names ? true : false;

interface FactsOf<Row, Config, DefaultSplit, Options> {
  experiment: Config;
  options: Options;
  labelName: NamedBy<Config, 'label'>;
  label: ResultValue<Row, Config, NamedBy<Config, 'label'>, NonNullable<Cell>>;
  givesMargins: IsAmong<ModelsIn<Config>, MarginModel>;
  isKfold: IsKfold<Config, DefaultSplit>;
}

export type IsKfold<Config, DefaultSplit> = [SplitOf<Config, DefaultSplit>] extends ['kfold'] ? true : false;

/** What the experiment's task says of this fit, in its `typed.ts`. */
export type ResultsOf<Row, Config, DefaultSplit = 'none', Options = unknown> = ResultsByTask<
  FactsOf<Row, Config, DefaultSplit, Options>
>[TaskOf<Config, FitTask>];

/** The tasks that `crossValidate` takes. */
export type HeldOutTask = {
  [Task in FitTask]: ResultsOf<object, { task: Task }>['holdsRowsOut'] extends true ? Task : never;
}[FitTask];
