import { throwIfAborted } from '../../../core/errors.js';
import { dot, withDiagonal } from '../../../numeric/cholesky.js';
import type { Steps } from '../../../numeric/steps.js';
import type { Design } from '../design.js';
import { type LinearLoss, type Minimum, moved, type Stopping } from './objective.js';
import { solveDamped } from './quadratic.js';
import { quasiNewton } from './quasi-newton.js';

const FIRST_BAND = 2;
const NARROWING = 5;
const MIN_BAND = 1e-9;
const ROWS_A_COEFFICIENT = 250;
/** Without a Hessian, a narrower band converges too slowly to be worth it. */
const MIN_BAND_WITHOUT_HESSIAN = 1e-3;
/** Makes the minimum unique, and each step finite, when the user asks for no penalty. */
const MIN_RIDGE = 1e-10;

/**
 * A row's dual variable, from 0 to 1. It is the derivative of the hinge, with its corner rounded over a band of this
 * width.
 */
const dualOf = (shortfall: number, band: number): number => Math.min(1, Math.max(0, shortfall / band + 0.5));

/**
 * Minimises the weighted mean hinge loss plus a ridge. The hinge's corner is rounded over a band, which narrows until
 * the duality gap is within `tol` of the objective. Only rows inside the band have curvature, so Newton steps are cheap.
 */
export function minimiseHinge(
  design: Design,
  signs: Float64Array,
  ridge: Float64Array,
  stopping: Stopping,
): Steps<Minimum> {
  const l2 = ridge.map((strength) => Math.max(strength, MIN_RIDGE));
  return design.gram ? new BandedNewton(design, signs, l2).run(stopping) : withoutHessian(design, signs, l2, stopping);
}

class BandedNewton {
  private point: Float64Array;
  private band = FIRST_BAND;
  /** The gradient of the loss, kept up to date from the few rows whose dual changes. */
  private gradient: Float64Array;
  /** 1 − sign × score, for each row. */
  private readonly shortfalls: Float64Array;
  private readonly duals: Float64Array;
  private readonly factors: Float64Array;
  private readonly moves: Float64Array;
  /** Of each row that a step takes into the band: its dual before clamping, its fall over the step, and its weight. */
  private readonly crossing: Float64Array;

  constructor(
    private readonly design: Design,
    private readonly signs: Float64Array,
    private readonly l2: Float64Array,
  ) {
    this.point = new Float64Array(l2.length);
    this.gradient = new Float64Array(l2.length);
    this.shortfalls = new Float64Array(signs.length).fill(1);
    this.duals = new Float64Array(signs.length);
    this.factors = new Float64Array(signs.length);
    this.moves = new Float64Array(signs.length);
    this.crossing = new Float64Array(3 * signs.length);
  }

  *run({ maxIter, tol, signal }: Stopping): Steps<Minimum> {
    let reach = this.band;
    for (let iteration = 0; iteration < maxIter; iteration++) {
      throwIfAborted(signal);
      yield;
      const { objective, gap, inside } = this.updateGradient(reach);
      const downhill = this.gradient.map((slope, j) => -slope - this.l2[j] * this.point[j]);
      const step = solveDamped(withDiagonal(yield* this.hessian(reach, inside), this.l2), downhill);
      const promised = dot(step, downhill);
      yield;
      const length = this.advance(step);
      const wanted = tol * objective;
      const isSettled = reach === this.band && (promised <= Math.max(gap, wanted) / 4 || length === 0);
      if (isSettled && (gap <= wanted || this.band <= MIN_BAND)) return { point: this.point, converged: true };
      // The first step in a narrower band treats the rows of the old one as still inside, which predicts where they go.
      reach = this.band;
      if (isSettled) this.band /= NARROWING;
    }
    return { point: this.point, converged: false };
  }

  private updateGradient(reach: number): { objective: number; gap: number; inside: number } {
    const { shortfalls, duals, factors, signs, band } = this;
    const { shares, matrix } = this.design;
    let hinge = 0;
    let gap = 0;
    let inside = 0;
    const steepness = 1 / band;
    for (let i = 0; i < shortfalls.length; i++) {
      const shortfall = shortfalls[i];
      // These loops avoid branches, because the processor cannot predict which rows are inside the band.
      const isInside = +(Math.abs(shortfall) <= reach / 2);
      const dual = isInside * (shortfall * steepness + 0.5) + (1 - isInside) * +(shortfall > 0);
      inside += isInside;
      const loss = (shortfall + Math.abs(shortfall)) / 2;
      factors[i] = (duals[i] - dual) * shares[i] * signs[i];
      duals[i] = dual;
      hinge += shares[i] * loss;
      gap += shares[i] * (loss - dual * shortfall);
    }
    this.gradient = moved(this.gradient, matrix.combine(factors), 1);
    return { objective: hinge + this.ridgeProduct(this.point, this.point) / 2, gap, inside };
  }

  private hessian(reach: number, inside: number): Steps<Float64Array> {
    const { shortfalls, factors, band } = this;
    const { shares, matrix } = this.design;
    // While the band is wide, a sample of its rows estimates the Hessian well enough.
    const every = Math.ceil(inside / (ROWS_A_COEFFICIENT * this.point.length));
    factors.fill(0);
    for (let i = 0; inside > 0 && i < factors.length; i += every) {
      factors[i] = (+(Math.abs(shortfalls[i]) <= reach / 2) * shares[i] * every) / band;
    }
    return matrix.gram(factors);
  }

  private ridgeProduct(a: Float64Array, b: Float64Array): number {
    return this.l2.reduce((total, strength, j) => total + strength * a[j] * b[j], 0);
  }

  /** Goes to the lowest point along the step, and returns how far along it that is. */
  private advance(step: Float64Array): number {
    const { shortfalls, moves, crossing } = this;
    this.design.matrix.times(step, moves);
    const { end, outside } = this.listCrossing();
    const constant = this.ridgeProduct(this.point, step) + outside;
    const curvature = this.ridgeProduct(step, step);
    const length = rootInUnitInterval(
      (along) => constant + along * curvature - crossingDerivative(crossing, end, along),
    );
    for (let i = 0; i < moves.length; i++) shortfalls[i] -= length * moves[i];
    this.point = moved(this.point, step, length);
    return length;
  }

  /** Rows that stay on one side of the band add a constant to the derivative. Only the other rows are visited again. */
  private listCrossing(): { end: number; outside: number } {
    const { shortfalls, moves, crossing, signs, band } = this;
    const { shares } = this.design;
    const steepness = 1 / band;
    let end = 0;
    let outside = 0;
    for (let i = 0; i < moves.length; i++) {
      const move = moves[i] * signs[i];
      moves[i] = move;
      const middle = shortfalls[i] - move / 2;
      const crosses = +(Math.abs(middle) <= (band + Math.abs(move)) / 2);
      crossing[end] = shortfalls[i] * steepness + 0.5;
      crossing[end + 1] = move * steepness;
      crossing[end + 2] = shares[i] * move;
      end += 3 * crosses;
      outside -= ((1 - crosses) & +(middle > 0)) * shares[i] * move;
    }
    return { end, outside };
  }
}

function crossingDerivative(crossing: Float64Array, end: number, along: number): number {
  let total = 0;
  for (let at = 0; at < end; at += 3) {
    const dual = crossing[at] - along * crossing[at + 1];
    total += crossing[at + 2] * (+(dual >= 1) + (+(dual > 0) & +(dual < 1)) * dual);
  }
  return total;
}

/** Where a rising function crosses zero, or the nearer end. False position, with the Illinois rule against stalling. */
function rootInUnitInterval(rising: (at: number) => number): number {
  let [older, olderValue, newer, newerValue] = [0, rising(0), 1, rising(1)];
  if (olderValue >= 0) return 0;
  if (newerValue <= 0) return 1;
  const closeEnough = -olderValue * 1e-3;
  for (let round = 0; round < 200 && Math.abs(newerValue) > closeEnough; round++) {
    const at = (older * newerValue - newer * olderValue) / (newerValue - olderValue);
    const value = rising(at);
    if (value * newerValue < 0) [older, olderValue] = [newer, newerValue];
    else olderValue /= 2;
    [newer, newerValue] = [at, value];
  }
  return newer;
}

function* withoutHessian(
  { matrix, shares }: Design,
  signs: Float64Array,
  l2: Float64Array,
  stopping: Stopping,
): Steps<Minimum> {
  const rowGradients = new Float64Array(signs.length);
  const lossWithin = (band: number): LinearLoss => ({
    evaluate(point) {
      matrix.times(point, rowGradients);
      let value = 0;
      for (let i = 0; i < signs.length; i++) {
        const shortfall = 1 - signs[i] * rowGradients[i];
        const dual = dualOf(shortfall, band);
        value += shares[i] * dual * (shortfall + (band * (1 - dual)) / 2);
        rowGradients[i] = -shares[i] * signs[i] * dual;
      }
      return { value, gradient: matrix.combine(rowGradients) };
    },
  });
  const penalty = { l1: new Float64Array(l2.length), l2 };
  let best: Minimum = { point: new Float64Array(l2.length), converged: false };
  for (let band = FIRST_BAND; band > MIN_BAND_WITHOUT_HESSIAN; band /= NARROWING) {
    best = yield* quasiNewton(lossWithin(band), penalty, best.point, {
      ...stopping,
      tol: Math.sqrt(stopping.tol) / 10,
    });
  }
  return best;
}
