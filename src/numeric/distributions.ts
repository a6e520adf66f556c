const polynomial = (coefficients: readonly number[], x: number): number =>
  coefficients.reduce((total, coefficient) => total * x + coefficient, 0);

/** Hart's approximation: the normal tail beyond x ≥ 0 is exp(−x²/2) times the ratio of these, highest power first. */
export const NORMAL_TAIL = {
  numerator: [
    0.0352624965998911, 0.700383064443688, 6.37396220353165, 33.912866078383, 112.079291497871, 221.213596169931,
    220.206867912376,
  ],
  denominator: [
    0.0883883476483184, 1.75566716318264, 16.064177579207, 86.7807322029461, 296.564248779674, 637.333633378831,
    793.826512519948, 440.413735824752,
  ],
  /** Beyond this the tail is 0 in a double. */
  end: 40,
};

export const normalDensity = (x: number): number => Math.exp((-x * x) / 2) / Math.sqrt(2 * Math.PI);

/** Within about 1e-15. */
export function normalCdf(x: number): number {
  const size = Math.min(Math.abs(x), NORMAL_TAIL.end);
  const ratio = polynomial(NORMAL_TAIL.numerator, size) / polynomial(NORMAL_TAIL.denominator, size);
  const tail = Math.exp((-size * size) / 2) * ratio;
  return x > 0 ? 1 - tail : tail;
}

/** Uses Newton's method on the logarithm of the tail. That is concave, so the method cannot keep overshooting. */
export function normalQuantile(probability: number): number {
  if (probability > 0.5) return -normalQuantile(1 - probability);
  let x = 0;
  for (let round = 0, step = 1; round < 50 && Math.abs(step) > 1e-14; round++) {
    const below = normalCdf(x);
    step = (Math.log(probability / below) * below) / normalDensity(x);
    x = Math.max(x + step, -37);
  }
  return x;
}

const STIRLING = [1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12];

/** For x > 0, by Stirling's series. */
export function logGamma(x: number): number {
  if (x < 15) return logGamma(x + 1) - Math.log(x);
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + polynomial(STIRLING, 1 / (x * x)) / x;
}

/** The regularised incomplete beta function, by its continued fraction (Lentz's method). */
export function incompleteBeta(x: number, a: number, b: number): number {
  if (x > (a + 1) / (a + b + 2)) return 1 - incompleteBeta(1 - x, b, a);
  let [fraction, c, d] = [1, 1, 0];
  for (let term = 1; term < 10_000; term++) {
    const m = term >> 1;
    const numerator = term % 2 ? -(a + m) * (a + b + m) * x : m * (b - m) * x;
    const part = numerator / ((a + term - 1) * (a + term));
    d = 1 / (1 + part * d);
    c = 1 + part / c;
    fraction *= c * d;
    if (Math.abs(c * d - 1) < 1e-15) break;
  }
  const logFront = logGamma(a + b) - logGamma(a) - logGamma(b) + a * Math.log(x) + b * Math.log1p(-x);
  return Math.exp(logFront) / (a * fraction);
}

/** The two-sided p-value of Student's t. With infinite degrees of freedom, it is that of the normal distribution. */
export function twoSidedP(t: number, degreesOfFreedom: number): number {
  if (!Number.isFinite(degreesOfFreedom)) return 2 * normalCdf(-Math.abs(t));
  return incompleteBeta(degreesOfFreedom / (degreesOfFreedom + t * t), degreesOfFreedom / 2, 0.5);
}

/** The chance that a chi-squared variable exceeds x, for a whole number of degrees of freedom. The sum is finite. */
export function chiSquaredTail(x: number, degreesOfFreedom: number): number {
  if (!(x > 0 && degreesOfFreedom > 0)) return 1;
  let tail = degreesOfFreedom % 2 ? 2 * normalCdf(-Math.sqrt(x)) : 0;
  for (let power = degreesOfFreedom / 2 - 1; power >= 0; power--)
    tail += Math.exp(power * Math.log(x / 2) - x / 2 - logGamma(power + 1));
  return Math.min(tail, 1);
}
