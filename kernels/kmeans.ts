// Distances for k-means, in f64 and from differences, so that large offsets cost no accuracy. Points are row-major.

/** Adds a point's weighted offset from a centre to that cluster's tally: points, weight, then one sum a feature. */
function tally(to: usize, point: usize, centre: usize, rowBytes: usize, weight: f64, sign: f64): void {
  store<f64>(to, load<f64>(to) + sign);
  store<f64>(to, load<f64>(to, 8) + sign * weight, 8);
  for (let at: usize = 0; at < rowBytes; at += 8) {
    const offset = load<f64>(point + at) - load<f64>(centre + at);
    store<f64>(to + at, load<f64>(to + at, 16) + sign * weight * offset, 16);
  }
}

function addSquare(total: v128, value: v128, centres: v128): v128 {
  const gap = f64x2.sub(value, centres);
  return f64x2.add(total, f64x2.mul(gap, gap));
}

/**
 * Assigns each point to its nearest centre (the first, in a tie), and tallies what each cluster gains and loses. A
 * point's slack is how much nearer its own centre is than any other. The point is skipped until `drifts` have used that
 * up. A point with label -1 is never skipped. `tiles` holds the centres four at a time, feature by feature, padded with
 * infinity. Returns the weighted squared distance of the points that were measured.
 */
export function assign(
  points: usize,
  weights: usize,
  labels: usize,
  slacks: usize,
  count: usize,
  width: usize,
  k: usize,
  centres: usize,
  tiles: usize,
  drifts: usize,
  tallies: usize,
): f64 {
  const rowBytes = width << 3;
  let cost: f64 = 0;
  for (let i: usize = 0; i < count; i++) {
    const label = load<i32>(labels + (i << 2));
    if (label >= 0) {
      const slack = load<f64>(slacks + (i << 3)) - load<f64>(drifts + (usize(label) << 3));
      store<f64>(slacks + (i << 3), slack);
      if (slack > 0) continue;
    }

    const point = points + i * rowBytes;
    let best = f64x2.splat(f64.POSITIVE_INFINITY);
    let second = best;
    let bestIndex = i64x2.splat(0);
    let tile = tiles;
    for (let first: usize = 0; first < k; first += 4) {
      let low = f64x2.splat(0);
      let high = low;
      for (let at = point; at < point + rowBytes; at += 8, tile += 32) {
        const value = v128.load64_splat(at);
        low = addSquare(low, value, v128.load(tile));
        high = addSquare(high, value, v128.load(tile, 16));
      }
      const index = i64x2.add(i64x2.splat(first), i64x2(0, 1));
      bestIndex = v128.bitselect(index, bestIndex, f64x2.lt(low, best));
      second = f64x2.pmin(second, f64x2.pmax(best, low));
      best = f64x2.pmin(best, low);
      bestIndex = v128.bitselect(i64x2.add(index, i64x2(2, 2)), bestIndex, f64x2.lt(high, best));
      second = f64x2.pmin(second, f64x2.pmax(best, high));
      best = f64x2.pmin(best, high);
    }

    // One lane has followed the even centres, the other the odd ones.
    const swapped = v128.shuffle<f64>(best, best, 1, 0);
    const least = f64x2.pmin(best, swapped);
    const winners = v128.bitselect(bestIndex, i64x2.splat(k), f64x2.eq(best, least));
    const nearest = usize(min(i64x2.extract_lane(winners, 0), i64x2.extract_lane(winners, 1)));
    second = f64x2.pmin(f64x2.pmin(second, v128.shuffle<f64>(second, second, 1, 0)), f64x2.pmax(best, swapped));
    const roots = f64x2.sqrt(v128.shuffle<f64>(least, second, 0, 2));
    store<f64>(slacks + (i << 3), f64x2.extract_lane(roots, 1) - f64x2.extract_lane(roots, 0));

    const weight = load<f64>(weights + (i << 3));
    cost += weight * f64x2.extract_lane(least, 0);
    if (i32(nearest) === label) continue;
    store<i32>(labels + (i << 2), i32(nearest));
    tally(tallies + nearest * (rowBytes + 16), point, centres + nearest * rowBytes, rowBytes, weight, 1);
    if (label >= 0) tally(tallies + label * (rowBytes + 16), point, centres + label * rowBytes, rowBytes, weight, -1);
  }
  return cost;
}

/** Writes to `out` the lesser of `known` and the squared distance to one centre. Returns the weighted total. */
export function shorten(
  points: usize,
  weights: usize,
  known: usize,
  out: usize,
  count: usize,
  width: usize,
  centre: usize,
): f64 {
  const rowBytes = width << 3;
  let cost: f64 = 0;
  for (let i: usize = 0; i < count; i++) {
    const point = points + i * rowBytes;
    let total = f64x2.splat(0);
    let at: usize = 0;
    for (; at + 16 <= rowBytes; at += 16) total = addSquare(total, v128.load(point + at), v128.load(centre + at));
    if (at < rowBytes) total = addSquare(total, v128.load64_zero(point + at), v128.load64_zero(centre + at));
    total = f64x2.add(total, v128.shuffle<f64>(total, total, 1, 0));
    const distance = f64x2.extract_lane(f64x2.pmin(total, v128.load64_splat(known + (i << 3))), 0);
    store<f64>(out + (i << 3), distance);
    cost += load<f64>(weights + (i << 3)) * distance;
  }
  return cost;
}
