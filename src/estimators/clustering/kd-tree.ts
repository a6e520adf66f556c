import { squaredDistance } from '../../numeric/distance.js';
import { indexes, selectRank } from '../../numeric/stats.js';

const LEAF_SIZE = 24;

interface Node {
  members: Int32Array;
  /** A node is split when a search first reaches it, so that no one call builds the whole tree. */
  split?: { feature: number; cut: number; low: Node; high: Node };
}

const nodeOf = (members: Int32Array): Node => ({ members, split: undefined });

/** Finds neighbours among row-major points. Distances are squared. */
export class KdTree {
  private readonly root: Node;

  constructor(
    private readonly values: Float64Array,
    private readonly width: number,
  ) {
    this.root = nodeOf(indexes(values.length / width));
  }

  /** Calls `visit` on each point within `reach`. It returns the reach for the rest of the search; below 0 ends it. */
  search(point: Float64Array, reach: number, visit: (index: number, distance: number) => number): void {
    const { values, width } = this;
    let limit = reach;
    const descend = (node: Node): void => {
      const { members } = node;
      if (members.length <= LEAF_SIZE) {
        for (let i = 0; i < members.length; i++) {
          const distance = squaredDistance(point, values, members[i] * width);
          if (distance <= limit) limit = visit(members[i], distance);
        }
        return;
      }
      node.split ??= this.splitOf(members);
      const { feature, cut, low, high } = node.split;
      const gap = point[feature] - cut;
      descend(gap < 0 ? low : high);
      if (gap * gap <= limit) descend(gap < 0 ? high : low);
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
  private splitOf(members: Int32Array): NonNullable<Node['split']> {
    const { values, width } = this;
    const feature = widestFeature(values, width, members);
    const along = new Float64Array(members.length);
    for (let i = 0; i < members.length; i++) along[i] = values[members[i] * width + feature];
    const half = members.length >> 1;
    const cut = selectRank(along.slice(), half);
    const arranged = arrange(members, along, cut);
    return { feature, cut, low: nodeOf(arranged.subarray(0, half)), high: nodeOf(arranged.subarray(half)) };
  }
}

function widestFeature(values: Float64Array, width: number, members: Int32Array): number {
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
  return feature;
}

/** Lists the members below the cut, then on it, then above it. Those on it may go either way, which keeps the halves even. */
function arrange(members: Int32Array, along: Float64Array, cut: number): Int32Array {
  const arranged = new Int32Array(members.length);
  let filled = 0;
  for (let side = -1; side <= 1; side++) {
    for (let i = 0; i < members.length; i++) if (Math.sign(along[i] - cut) === side) arranged[filled++] = members[i];
  }
  return arranged;
}
