import { squaredDistance } from '../../numeric/distance.js';
import { indexes, selectRank } from '../../numeric/stats.js';

const LEAF_SIZE = 24;

type Node = { members: Int32Array } | { feature: number; cut: number; low: Node; high: Node };

/** Finds neighbours among row-major points. Distances are squared. */
export class KdTree {
  private readonly root: Node;

  constructor(
    private readonly values: Float64Array,
    private readonly width: number,
  ) {
    this.root = this.build(indexes(values.length / width));
  }

  /** Calls `visit` on each point within `reach`. It returns the reach for the rest of the search; below 0 ends it. */
  search(point: Float64Array, reach: number, visit: (index: number, distance: number) => number): void {
    const { values, width } = this;
    let limit = reach;
    const descend = (node: Node): void => {
      if ('members' in node) {
        const { members } = node;
        for (let i = 0; i < members.length; i++) {
          const distance = squaredDistance(point, values, members[i] * width);
          if (distance <= limit) limit = visit(members[i], distance);
        }
        return;
      }
      const gap = point[node.feature] - node.cut;
      descend(gap < 0 ? node.low : node.high);
      if (gap * gap <= limit) descend(gap < 0 ? node.high : node.low);
    };
    descend(this.root);
  }

  /** The nearest point within `reach` (the first, in a tie); or -1. */
  nearest(point: Float64Array, reach = Number.POSITIVE_INFINITY): number {
    let nearest = -1;
    let least = reach;
    this.search(point, reach, (index, distance) => {
      if (nearest < 0 || distance < least || index < nearest) nearest = index;
      least = distance;
      return least;
    });
    return nearest;
  }

  /** Splits at the median of the feature with the widest range. */
  private build(members: Int32Array): Node {
    if (members.length <= LEAF_SIZE) return { members };
    const { values, width } = this;
    let [feature, widest] = [0, -1];
    for (let j = 0; j < width; j++) {
      let low = Number.POSITIVE_INFINITY;
      let high = Number.NEGATIVE_INFINITY;
      for (let i = 0; i < members.length; i++) {
        low = Math.min(low, values[members[i] * width + j]);
        high = Math.max(high, values[members[i] * width + j]);
      }
      if (high - low > widest) [feature, widest] = [j, high - low];
    }
    const along = (index: number): number => values[index * width + feature];
    const half = members.length >> 1;
    const cut = selectRank(Float64Array.from(members, along), half);
    const below = members.filter((index) => along(index) < cut);
    const above = members.filter((index) => along(index) > cut);
    // Points on the cut may go either way, which keeps the halves even.
    const arranged = Int32Array.from([...below, ...members.filter((index) => along(index) === cut), ...above]);
    return { feature, cut, low: this.build(arranged.slice(0, half)), high: this.build(arranged.slice(half)) };
  }
}
