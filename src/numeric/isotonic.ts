import { countBelow, indexes } from './stats.js';

/** The corners of a piecewise-linear function; `boundaries` ascend strictly. */
export interface IsotonicFit {
  boundaries: Float64Array;
  predictions: Float64Array;
}

interface Block {
  first: number;
  last: number;
  mean: number;
  weight: number;
}

function absorb(block: Block, last: number, mean: number, weight: number): void {
  block.last = last;
  block.weight += weight;
  block.mean += ((mean - block.mean) * weight) / block.weight;
}

/** The non-decreasing function nearest to the points in weighted least squares, by pooling adjacent violators. */
export function fitIsotonic(x: Float64Array, y: Float64Array, weights?: Float64Array): IsotonicFit {
  const order = indexes(x.length)
    .filter((row) => !weights || weights[row] > 0)
    .sort((a, b) => x[a] - x[b]);
  const blocks: Block[] = [];
  for (let i = 0; i < order.length; ) {
    const at = x[order[i]];
    let block: Block = { first: at, last: at, mean: 0, weight: 0 };
    do absorb(block, at, y[order[i]], weights ? weights[order[i]] : 1);
    while (++i < order.length && x[order[i]] === at);
    while (blocks.length > 0 && blocks[blocks.length - 1].mean >= block.mean) {
      const before = blocks.pop() as Block;
      absorb(before, block.last, block.mean, block.weight);
      block = before;
    }
    blocks.push(block);
  }
  const corners = blocks.flatMap(({ first, last, mean }) =>
    (first === last ? [first] : [first, last]).map((at) => ({ at, mean })),
  );
  return {
    boundaries: Float64Array.from(corners, ({ at }) => at),
    predictions: Float64Array.from(corners, ({ mean }) => mean),
  };
}

/** The straight line between the two nearest corners; beyond either end, the value at that end. */
export function interpolate(boundaries: ArrayLike<number>, predictions: ArrayLike<number>, x: number): number {
  const above = countBelow(boundaries, x);
  if (above === boundaries.length) return predictions[above - 1];
  if (above === 0 || boundaries[above] === x) return predictions[above];
  const share = (x - boundaries[above - 1]) / (boundaries[above] - boundaries[above - 1]);
  return predictions[above - 1] + (predictions[above] - predictions[above - 1]) * share;
}
