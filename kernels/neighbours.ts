// Nearest-neighbour search (see src/sampling/neighbours.ts). Points are stored in tiles of 16: a tile holds the
// first coordinate of each of its points, then the second, and so on. Coordinates from `numeric` on are categories.

const TILE_BYTES: usize = 64;

/** Puts a point among the best `keep`, which ascend by distance. An earlier point wins a tie. */
function offer(distance: f32, id: i32, keep: usize, distances: usize, ids: usize): void {
  let at = (keep - 1) << 2;
  if (!(distance < load<f32>(distances + at))) return;
  for (; at > 0 && distance < load<f32>(distances + at - 4); at -= 4) {
    store<f32>(distances + at, load<f32>(distances + at - 4));
    store<i32>(ids + at, load<i32>(ids + at - 4));
  }
  store<f32>(distances + at, distance);
  store<i32>(ids + at, id);
}

function offerFour(four: v128, labels: usize, skip: i32, keep: usize, distances: usize, ids: usize): void {
  for (let lane: usize = 0; lane < 16; lane += 4) {
    const id = load<i32>(labels + lane);
    if (id >= 0 && id !== skip) offer(f32x4.extract_lane(four, 0), id, keep, distances, ids);
    four = f32x4.shuffle(four, four, 1, 2, 3, 0);
  }
}

function squaredGap(a: v128, b: v128): v128 {
  const gap = f32x4.sub(a, b);
  return f32x4.mul(gap, gap);
}

/**
 * Tries the points of the tiles `from` to `to` as neighbours of `query`. It skips the point labelled `skip`, and
 * padding, which is labelled -1. A distance is the sum of the squared numeric differences, plus 1 for each category
 * that differs.
 */
export function scan(
  tiles: usize,
  labels: usize,
  from: usize,
  to: usize,
  numeric: usize,
  width: usize,
  query: usize,
  skip: i32,
  keep: usize,
  distances: usize,
  ids: usize,
): void {
  const one = f32x4.splat(1);
  const numericEnd = query + (numeric << 2);
  const end = query + (width << 2);
  let at = tiles + from * width * TILE_BYTES;
  for (let tile = from; tile < to; tile++) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let coordinate = query; coordinate < numericEnd; coordinate += 4) {
      const own = v128.load32_splat(coordinate);
      a = f32x4.add(a, inline.always(squaredGap(own, v128.load(at))));
      b = f32x4.add(b, inline.always(squaredGap(own, v128.load(at, 16))));
      c = f32x4.add(c, inline.always(squaredGap(own, v128.load(at, 32))));
      d = f32x4.add(d, inline.always(squaredGap(own, v128.load(at, 48))));
      at += TILE_BYTES;
    }
    for (let coordinate = numericEnd; coordinate < end; coordinate += 4) {
      const own = v128.load32_splat(coordinate);
      a = f32x4.add(a, v128.and(one, f32x4.ne(own, v128.load(at))));
      b = f32x4.add(b, v128.and(one, f32x4.ne(own, v128.load(at, 16))));
      c = f32x4.add(c, v128.and(one, f32x4.ne(own, v128.load(at, 32))));
      d = f32x4.add(d, v128.and(one, f32x4.ne(own, v128.load(at, 48))));
      at += TILE_BYTES;
    }
    const worst = v128.load32_splat(distances + ((keep - 1) << 2));
    if (!v128.any_true(f32x4.lt(f32x4.pmin(f32x4.pmin(a, b), f32x4.pmin(c, d)), worst))) continue;
    const own = labels + tile * TILE_BYTES;
    if (v128.any_true(f32x4.lt(a, worst))) offerFour(a, own, skip, keep, distances, ids);
    if (v128.any_true(f32x4.lt(b, worst))) offerFour(b, own + 16, skip, keep, distances, ids);
    if (v128.any_true(f32x4.lt(c, worst))) offerFour(c, own + 32, skip, keep, distances, ids);
    if (v128.any_true(f32x4.lt(d, worst))) offerFour(d, own + 48, skip, keep, distances, ids);
  }
}
