export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The factor L of a symmetric, positive semi-definite matrix A = L Lᵀ. Matrices are flat, row after row. */
export class Cholesky {
  /**
   * The columns that depend linearly on earlier ones, to within `tolerance` of their diagonal. Solutions are 0 there.
   */
  readonly dependent: number[] = [];
  private readonly lower: Float64Array;
  private readonly size: number;

  constructor(matrix: Float64Array, tolerance = 1e-15) {
    const size = Math.round(Math.sqrt(matrix.length));
    const lower = new Float64Array(matrix.length);
    for (let i = 0; i < size; i++) {
      const row = i * size;
      for (let j = 0; j <= i; j++) {
        const other = j * size;
        let rest = matrix[row + j];
        for (let k = 0; k < j; k++) rest -= lower[row + k] * lower[other + k];
        if (j < i) lower[row + j] = lower[other + j] > 0 ? rest / lower[other + j] : 0;
        else if (rest > tolerance * matrix[row + i]) lower[row + i] = Math.sqrt(rest);
        else this.dependent.push(i);
      }
    }
    this.lower = lower;
    this.size = size;
  }

  /** The x for which A x = b. */
  solve(b: ArrayLike<number>): Float64Array {
    const { lower, size } = this;
    const x = Float64Array.from(b);
    for (let i = 0; i < size; i++) {
      const row = i * size;
      let rest = x[i];
      for (let k = 0; k < i; k++) rest -= lower[row + k] * x[k];
      x[i] = lower[row + i] > 0 ? rest / lower[row + i] : 0;
    }
    for (let i = size - 1; i >= 0; i--) {
      const row = i * size;
      x[i] = lower[row + i] > 0 ? x[i] / lower[row + i] : 0;
      for (let k = 0; k < i; k++) x[k] -= lower[row + k] * x[i];
    }
    return x;
  }
}

/** The rows and columns of a square matrix at the given positions. */
export function submatrix(matrix: Float64Array, kept: readonly number[]): Float64Array {
  const size = Math.round(Math.sqrt(matrix.length));
  const part = new Float64Array(kept.length ** 2);
  let at = 0;
  for (const i of kept) for (const j of kept) part[at++] = matrix[i * size + j];
  return part;
}

export function matrixTimes(matrix: Float64Array, vector: Float64Array): Float64Array {
  const size = vector.length;
  return vector.map((_, i) => dot(matrix.subarray(i * size, (i + 1) * size), vector));
}

export function withDiagonal(matrix: Float64Array, added: Float64Array): Float64Array {
  const result = matrix.slice();
  for (let i = 0; i < added.length; i++) result[i * added.length + i] += added[i];
  return result;
}
