/** From `point` to the point that begins at `start` in `values`. */
export function squaredDistance(point: ArrayLike<number>, values: ArrayLike<number>, start = 0): number {
  let total = 0;
  for (let j = 0; j < point.length; j++) {
    const gap = point[j] - values[start + j];
    total += gap * gap;
  }
  return total;
}
