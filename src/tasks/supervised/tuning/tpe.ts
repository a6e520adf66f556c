// The tree-structured Parzen estimator (Bergstra, Bardenet, Bengio and Kégl 2011), with one kernel over all axes at once,
// as Watanabe 2023 recommends. It fits one density to the best points and one to the rest, and proposes the point
// where the first is highest relative to the second.
import type { Random } from '../../../numeric/random.js';
import { mean, sum } from '../../../numeric/stats.js';

/** A point has a place from 0 to 1 on each axis. */
export interface SearchAxis {
  /** The number of values, if they have no order. Each then has an equal part of the axis. */
  kinds?: number;
  /** The middle of the part of the axis that gives the same value as this place. */
  snap(place: number): number;
}

export type SearchPoint = readonly number[];

const [BEST_SHARE, MAX_BEST, MAX_OTHERS] = [0.15, 25, 500];
const CANDIDATES = 24;
const [MIN_BANDWIDTH, MAX_BANDWIDTH] = [0.04, 0.3];

/** Folds a number back into 0 to 1, as between two mirrors. */
const reflected = (place: number): number => 1 - Math.abs(1 - (Math.abs(place) % 2));

/** A mixture of a kernel at each point and the uniform density, which has the weight of an average point. */
class ParzenDensity {
  /** On an ordered axis, the kernel's deviation. On any other, the chance that it draws a value at random. */
  private readonly widths: number[];
  private readonly total: number;

  constructor(
    private readonly axes: readonly SearchAxis[],
    private readonly points: readonly SearchPoint[],
    private readonly weights: readonly number[],
  ) {
    const count = points.length;
    this.total = sum(weights) + 1;
    this.widths = axes.map(({ kinds }, axis) => {
      if (kinds) return kinds / (count + kinds + 1);
      const places = points.map((point) => point[axis]);
      const centre = mean(places);
      const deviation = Math.sqrt(mean(places.map((place) => (place - centre) ** 2))) || 0;
      // Scott's rule. The lower limit keeps a few close points from ending the exploration.
      const width = 0.6 * deviation * count ** (-1 / (axes.length + 4)) || 0;
      return Math.min(Math.max(width, MIN_BANDWIDTH, 0.7 / (count + 2)), MAX_BANDWIDTH);
    });
  }

  draw(random: Random): SearchPoint {
    let left = random.next() * this.total;
    const centre = this.points.find((_, at) => {
      left -= this.weights[at];
      return left < 0;
    });
    return this.axes.map(({ kinds, snap }, axis) => {
      if (!centre) return snap(random.next());
      if (kinds) return random.next() < this.widths[axis] ? snap(random.next()) : centre[axis];
      return snap(reflected(centre[axis] + this.widths[axis] * random.normal()));
    });
  }

  at(point: SearchPoint): number {
    const kernels = this.points.map((centre, at) =>
      point.reduce((product, place, axis) => product * this.kernel(axis, place, centre[axis]), this.weights[at]),
    );
    return (1 + sum(kernels)) / this.total;
  }

  private kernel(axis: number, place: number, centre: number): number {
    const [{ kinds }, width] = [this.axes[axis], this.widths[axis]];
    if (kinds) return width + (place === centre ? (1 - width) * kinds : 0);
    const bell = (distance: number): number => Math.exp(-0.5 * (distance / width) ** 2);
    return (bell(place - centre) + bell(place + centre) + bell(2 - place - centre)) / (width * Math.sqrt(2 * Math.PI));
  }
}

/** Points to try next, the most promising first. `ranked` are the points tried so far, the best first. */
export function promisingPoints(
  axes: readonly SearchAxis[],
  ranked: readonly SearchPoint[],
  random: Random,
): SearchPoint[] {
  const count = Math.min(Math.ceil(BEST_SHARE * ranked.length), MAX_BEST);
  const best = ranked.slice(0, count);
  const step = Math.ceil((ranked.length - count) / MAX_OTHERS);
  const others = ranked.slice(count).filter((_, at) => at % step === 0);
  // The weights fall with the rank, and have a mean of 1.
  const good = new ParzenDensity(
    axes,
    best,
    best.map((_, rank) => (2 * (count - rank)) / (count + 1)),
  );
  const bad = new ParzenDensity(axes, others, new Array(others.length).fill(1));
  return Array.from({ length: CANDIDATES }, () => good.draw(random))
    .map((point) => ({ point, ratio: good.at(point) / bad.at(point) }))
    .sort((a, b) => b.ratio - a.ratio)
    .map(({ point }) => point);
}
