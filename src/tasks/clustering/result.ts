// What a clustering run stores for its report.

import type { Cell } from '../../core/table/table.js';
import type { Move } from '../../report/moves.js';
import type { RunDetails } from '../../runs/store/details.js';

export interface ClusteringDetails {
  task: 'clustering';
  measures: string[];
  /** By rank; `means` are in the measures' own units. Cluster -1 is noise. */
  clusters: { cluster: number; size: number; share: number; means: (number | null)[]; tagId?: Cell; tag?: string }[];
  /** When several k were tried. */
  choice?: { k: number; rule: string; candidates: { k: number; wssse: number; silhouette: number | null }[] };
  /** A bounded sample of rows. */
  sample: { cluster: number; values: (number | null)[] }[];
}

/** Between two days. `order` lists the tags from highest to lowest. */
export interface TagMoves {
  days: string[];
  order: string[];
  moves: Move[];
}

export interface ClusteringRunDetails extends RunDetails<ClusteringDetails> {
  moves?: TagMoves;
}
