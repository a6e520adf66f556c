import type { FitFacts } from '../typed.js';

/** Both are null for noise. */
interface TagFields {
  tag_id: string | number | null;
  tag: string | null;
}

export interface TypedClustering<Facts extends FitFacts> {
  prediction: {
    /** The row's cluster, from 0. Noise is -1. */
    prediction: number;
  } & (Facts['experiment'] extends { tags: unknown }
    ? TagFields
    : 'tags' extends keyof Facts['experiment']
      ? Partial<TagFields>
      : unknown);
  heldOut: never;
  sureMetric: 'k';
  isAlwaysMeasured: true;
  holdsRowsOut: false;
  scoresRows: true;
}
