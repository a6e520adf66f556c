/** From `point` to the point that begins at `start` in `values`. */
export function squaredDistance(point: ArrayLike<number>, values: ArrayLike<number>, start = 0): number {
  let total = 0;
  for (let j = 0; j < point.length; j++) {
    const gap = point[j] - values[start + j];
    total += gap * gap;
  }
  return total;
}

/**
 * Writes the squared distance to each of the row-major `centres`. Four sums run side by side, so that no addition waits
 * for the last.
 */
export function squaredDistances(point: Float64Array, centres: Float64Array, out: Float64Array): void {
  const width = point.length;
  let centre = 0;
  for (; centre + 4 <= out.length; centre += 4) {
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let j = 0, at = centre * width; j < width; j++, at++) {
      const value = point[j];
      a += square(value - centres[at]);
      b += square(value - centres[at + width]);
      c += square(value - centres[at + 2 * width]);
      d += square(value - centres[at + 3 * width]);
    }
    out[centre] = a;
    out[centre + 1] = b;
    out[centre + 2] = c;
    out[centre + 3] = d;
  }
  for (; centre < out.length; centre++) out[centre] = squaredDistance(point, centres, centre * width);
}

const square = (value: number): number => value * value;
