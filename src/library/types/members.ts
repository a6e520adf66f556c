// What a blend may list.

interface OwnFeatures<Feature> {
  /** Feature stages for this member alone. They come after those of the experiment. */
  features?: readonly Feature[];
}

/** Any of `Model` but those named in `Refused`, with feature stages of its own. */
export type MemberOf<Model, Refused, Feature> = Model extends Refused | { type: Refused }
  ? never
  : Model extends string
    ? Model
    : Model & OwnFeatures<Feature> extends infer Member
      ? { [Key in keyof Member]: Member[Key] }
      : never;
