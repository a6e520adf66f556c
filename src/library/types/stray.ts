// The compiler looks for unknown keys only in an object that is written in place. These types find them in a variable too.
import type { FeatureStepsOf, Field, Items, MembersOf } from './plugins.js';

type KeysOfAny<T> = T extends unknown ? keyof T : never;

type Unknown<Written, Allowed> = keyof {
  [Key in keyof Written as string extends Key
    ? never
    : Key extends KeysOfAny<Allowed>
      ? never
      : [Written[Key]] extends [undefined]
        ? never
        : Key]: true;
};

type StepsNamed<Allowed, Name> = Allowed extends { type: infer Own } ? (Name extends Own ? Allowed : never) : never;

type UnknownInStep<Step, Allowed> = Step extends { type: infer Name }
  ? [StepsNamed<Allowed, Name>] extends [never]
    ? never
    : Unknown<Step, StepsNamed<Allowed, Name>>
  : never;

type UnknownInSteps<Written, Allowed, Key extends string> = Key extends unknown
  ? UnknownInStep<Items<Field<Written, Key>>, Items<Field<Allowed, Key>>>
  : never;

type UnknownKeys<Written, Allowed> = Written extends unknown
  ?
      | Unknown<Written, Allowed>
      | UnknownInStep<MembersOf<Written>, MembersOf<Allowed>>
      | UnknownInStep<FeatureStepsOf<Written>, Items<Field<Allowed, 'features'>>>
      | UnknownInSteps<Written, Allowed, 'prep' | 'split' | 'sampling' | 'model' | 'checks'>
  : never;

declare const unknownKey: unique symbol;

/** No value has this type. Its name and its argument are what the compiler's message shows. */
interface RemoveTheUnknownKey<Key> {
  [unknownKey]: Key;
}

export type WithNoUnknownKey<Written, Allowed> = [UnknownKeys<Written, Allowed>] extends [never]
  ? Allowed
  : Allowed & RemoveTheUnknownKey<`${UnknownKeys<Written, Allowed> & string}`>;
