// What `fitFeatures` takes and gives.
import type { ColumnKey, ColumnOf, Flat } from './columns.js';
import type { NamedBy } from './facts.js';
import type { FitByTask } from './generated/tasks.js';
import type { PluginsOf } from './plugins.js';

type KeysOfFit<Row, Own> = FitByTask<ColumnKey<Row>, Own>['classification'];

/** `Keys` are those of an experiment that `fitFeatures` takes. */
export type AllowedFeatures<Config, Row, Passed, Keys extends keyof KeysOfFit<object, never>> = Flat<
  Partial<Pick<KeysOfFit<Row, PluginsOf<Config, Passed>>, Exclude<Keys, 'task' | 'features'>>> &
    Required<Pick<KeysOfFit<Row, PluginsOf<Config, Passed>>, 'features'>> & {
      /** What the label is, for stages that learn from it. Default: it follows from the label's values. */
      task?: 'classification' | 'regression' | 'clustering';
    }
>;

/** A number stays a number. A stage may turn any other value into one, or put other columns in its place. */
type Transformed<Value> = [Value] extends [number]
  ? number
  : [Value] extends [number | null | undefined]
    ? number | null
    : unknown;

/** A row of the type `Given`, after the stages. The columns that they add are known only at run time. */
export type TransformedRow<Config, Given> =
  string extends ColumnOf<Given>
    ? Record<string, unknown>
    : Flat<{
        [Name in keyof Given as Name extends ColumnOf<Given> ? Name : never]: Name extends NamedBy<
          Config,
          'label' | 'id' | 'ignore' | 'weight'
        >
          ? Given[Name]
          : Transformed<Given[Name]>;
      }> &
        Record<string, unknown>;
