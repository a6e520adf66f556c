import type { Predictor } from '../../core/stage/estimator.js';
import { damaged } from './common.js';
import { KdTree } from './kd-tree.js';
import { assigning } from './points.js';

/** Training points with their clusters. A row takes the cluster of the nearest one. */
export interface LabelledPoints {
  width: number;
  /** Row-major. */
  points: Float64Array;
  clusters: Int32Array;
}

/** A row with no point within `radius` is noise. */
export function loadLabelledPoints(
  estimator: string,
  { width, points, clusters }: LabelledPoints,
  radius = Number.POSITIVE_INFINITY,
): Predictor {
  if (!(width >= 1) || points.length !== width * clusters.length) throw damaged(estimator);
  const tree = new KdTree(points, width);
  return assigning((point) => {
    const nearest = tree.nearest(point, radius * radius);
    return nearest < 0 ? -1 : clusters[nearest];
  }, 1);
}

/** Disjoint sets of the whole numbers below `count`. */
export class Groups {
  private readonly parents: Int32Array;

  constructor(count: number) {
    this.parents = new Int32Array(count).map((_, index) => index);
  }

  join(a: number, b: number): void {
    this.parents[this.rootOf(b)] = this.rootOf(a);
  }

  /** Each member's group, numbered in order of first appearance. */
  labels(): Int32Array {
    const numbers = new Map<number, number>();
    return new Int32Array(this.parents.length).map((_, member) => {
      const root = this.rootOf(member);
      return numbers.get(root) ?? numbers.set(root, numbers.size).size - 1;
    });
  }

  private rootOf(member: number): number {
    const { parents } = this;
    let at = member;
    while (parents[at] !== at) {
      parents[at] = parents[parents[at]];
      at = parents[at];
    }
    return at;
  }
}
