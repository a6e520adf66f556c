import { type Column, numberColumn, textColumn } from '../../core/table/table.js';
import type { ClusteringBody } from '../file/data.js';

/** From the estimator's clusters to `prediction`, and `tag_id` and `tag` if there are tags. Noise is -1, with no tag. */
export function clusterColumns(
  clusters: Float64Array,
  { ranks, tags }: Pick<ClusteringBody, 'ranks' | 'tags'>,
): Column[] {
  const codes = new Int32Array(clusters.length);
  for (let row = 0; row < codes.length; row++) codes[row] = clusters[row] < 0 ? -1 : (ranks[clusters[row]] ?? -1);
  const prediction = numberColumn('prediction', new Float64Array(codes));
  if (!tags) return [prediction];
  const byRank = (name: string, texts: string[]): Column => {
    const column = textColumn(name, texts);
    return { ...column, codes: codes.map((rank) => (rank < 0 ? -1 : column.codes[rank])) };
  };
  const ids = tags.map(({ id }) => id);
  const tagId = ids.every((id) => typeof id === 'number')
    ? numberColumn(
        'tag_id',
        prediction.values.map((rank) => (rank < 0 ? Number.NaN : ids[rank])),
      )
    : byRank('tag_id', ids.map(String));
  return [
    prediction,
    tagId,
    byRank(
      'tag',
      tags.map(({ name }) => name),
    ),
  ];
}
