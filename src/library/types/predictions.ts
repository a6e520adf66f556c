// The rows that a fitted model takes, and the predictions that it gives.
import type { Row as AnyRow, Cell } from '../../core/table/table.js';
import type { ColumnOf, Flat } from './columns.js';
import type { NamedBy, ResultsOf, ResultValue } from './facts.js';
import type { FeatureStepsOf, Field, Items, MembersOf } from './plugins.js';

/** A new row cannot be decided without these, even where they are no features. */
type CostColumns<Config> = Field<
  Field<Extract<Field<Config, 'threshold'>, object>, 'cost'>,
  'falsePositive' | 'falseNegative'
>;

/** The columns that a new row need not have. */
type Reserved<Config> = Exclude<NotFeatures<Config>, CostColumns<Config>>;

/** The columns that are, or may be, kept out of the features. */
type NotFeatures<Config> =
  | Items<Field<Config, 'label' | 'id' | 'ignore' | 'weight'>>
  | Field<Field<Config, 'split'>, 'column'>
  | Field<Field<Config, 'model'> | MembersOf<Config>, 'weightCol'>;

/** A new row may have a blank, or a value that training did not see. */
type NewValue<Value> = Value extends string
  ? string | null
  : Value extends number
    ? number | null
    : Value extends boolean
      ? boolean | null
      : Value | null;

/** Where a class with getters keeps its values. They are no columns. */
type Internal = `_${string}` | `$${string}`;

/** By default a model reads numbers, booleans and text. With `features`, any column may go unused. */
type Needed<Row, Config> = [Field<Config, 'features'> | FeatureStepsOf<Config>] extends [never]
  ? {
      [Name in keyof Row]-?: [Row[Name]] extends [string | number | bigint | boolean | null]
        ? `${Name & (string | number)}` extends Reserved<Config> | Internal
          ? never
          : Name
        : never;
    }[keyof Row]
  : never;

type Features<Row, Config> = Row extends unknown
  ? Flat<
      { [Name in Needed<Row, Config> & keyof Row]: NewValue<Row[Name]> } & {
        [Name in Exclude<ColumnOf<Row>, Needed<Row, Config>>]?: Name extends Reserved<Config>
          ? unknown
          : NewValue<Row[Name & keyof Row]>;
      }
    >
  : never;

/** A row that the model can score. After prep, or with rows whose fields are not known, it is any object. */
export type NewRow<Row, Config> = [Field<Config, 'prep'>] extends [never]
  ? string extends ColumnOf<Row>
    ? object
    : Features<Row, Config>
  : object;

/** Rows of this type, or their columns. */
export type NewRows<Row> = readonly Row[] | (object & { readonly [Name in keyof Row]: ArrayLike<Row[Name]> });

type Copied<Given, Names> =
  string extends ColumnOf<Given> ? { [Name in Names & string]: Cell } : Pick<Given, Names & keyof Given>;

/** Prep may make its own ids. */
type IdFields<Config, Given> = [Field<Config, 'prep'>] extends [never]
  ? Copied<Given, NamedBy<Config, 'id'>>
  : [NamedBy<Config, 'id'>] extends [never]
    ? AnyRow
    : { [Name in NamedBy<Config, 'id'>]: ResultValue<Given, Config, Name, Cell> };

type Explanations<Options> = ('contributions' extends keyof Options
  ? Record<`contribution_${string}`, number>
  : unknown) &
  ('reasons' extends keyof Options ? Record<`reason_${number}`, string | null> : unknown);

/** The prediction for a row of the type `Given`. */
export type PredictionFor<Row, Config, Given, Options> = Flat<
  IdFields<Config, Given> &
    Copied<Given, NamedBy<Options, 'keep'>> &
    ResultsOf<Row, Config, 'none', Options>['prediction'] &
    Explanations<Options>
>;

/** A series is named by its ids. A date among them comes back as ISO text, and a blank as null. */
type SeriesIds<Row, Config> = {
  [Name in NamedBy<Config, 'id'>]: Name extends keyof Row
    ? Row[Name] extends string | number | boolean | bigint
      ? Row[Name]
      : Cell
    : Cell;
};

export type SeriesPrediction<Row, Config, Options> = Flat<
  SeriesIds<Row, Config> & ResultsOf<Row, Config, 'none', Options>['prediction']
>;

interface RowNumber {
  /** The row's place in the input, counted from 1. */
  row: number;
}

type DateAsText<Value> = Value extends Date ? string : Value;

/** After prep, a Date id comes back as ISO text. */
type HeldOutIds<Row, Config, Ids = IdFields<Config, Row>> = [Field<Config, 'prep'>] extends [never]
  ? [Field<Config, 'id'>] extends [never]
    ? RowNumber
    : Ids
  : { [Name in keyof Ids]: DateAsText<Ids[Name]> };

export type HeldOutPrediction<
  Row,
  Config,
  Results extends { heldOut: unknown; scoresRows: boolean } = ResultsOf<Row, Config, 'kfold'>,
> = Flat<(Results['scoresRows'] extends true ? HeldOutIds<Row, Config> : SeriesIds<Row, Config>) & Results['heldOut']>;
