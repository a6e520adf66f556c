// The contract of a loss for `gbt` and `gam`. To add one, declare it in a file here and list it in index.ts.
import type { z } from 'zod';
import type { GradientKernel, GradientRange } from '../kernels.js';
import type { TreeLink } from './links.js';

/** What a loss is computed from. */
export interface LossRows<Params = unknown> {
  /** The labels, as the link scales them. */
  targets: Float64Array;
  weights: Float64Array;
  /** The first score of every row, then the second score of every row, and so on. */
  scores: Float64Array;
  params: Params;
}

/** Asks for the derivatives of the rows `from` up to `to`. Both arrays are indexed by row. */
export interface DerivativeRequest {
  from: number;
  to: number;
  /** Which of each row's scores to differentiate by. It is 0 unless each class has a score. */
  score: number;
  /** The first derivative of the row's loss, times its weight. */
  gradients: Float64Array;
  /** The second derivative or its expected value, times the row's weight. A loss that has none writes the weight. */
  hessians: Float64Array;
}

/** What a kernel works on. */
export interface KernelRows<Params = unknown> {
  range: GradientRange;
  params: Params;
  /** The score whose tree is being grown. */
  score: number;
  rowCount: number;
  scoreCount: number;
  /** The address of one number for each row and score, which `beforeRound` fills. */
  perRound: number;
}

/** The fast path of a loss, in kernels/tree-gradients.ts. */
export interface LossKernel<Params = unknown> {
  /** Computes what all trees of a round share. */
  beforeRound?(kernel: GradientKernel, rows: KernelRows<Params>): void;
  writePairs(kernel: GradientKernel, rows: KernelRows<Params>): void;
  /** Upper bounds on the sum of all Hessians, and of all absolute gradients. Default: the total weight, for both. */
  maxSums?(rows: LossRows<Params>, totalWeight: number): [hessians: number, gradients: number];
}

export interface TreeLoss<
  Name extends string = string,
  Options extends z.ZodRawShape = z.ZodRawShape,
  Params = unknown,
> {
  /** The value of `lossType`. Two losses may share one if their links suit different labels. */
  name: Name;
  /** Follows the name in the description of `lossType`, such as "predicts the median". */
  summary: string;
  link: TreeLink;
  /** True if it predicts a quantile, so that its predictions are not meant to add up to the real total. */
  predictsQuantile?: boolean;
  /**
   * The options that only this loss takes. Each must be optional, because all losses share one schema. Zod is passed in
   * and not imported, because worker threads load the losses and must start quickly.
   */
  options?(zod: Pick<typeof z, 'number' | 'int' | 'boolean' | 'enum'>): Options;
  /** Plain data for the functions below, with defaults filled in. Divide by `spread` whatever is in the label's units. */
  paramsOf?(options: z.output<z.ZodObject<Options>>, spread: number): Params;
  /** If the labels do not suit the loss, says what it needs, such as "needs labels above 0". */
  checkLabels?(labels: { min: number; max: number }, params: Params): string | undefined;
  /** The constant scores that boosting starts from. Default: 0, which predicts the mean label. */
  startingScores?(rows: Omit<LossRows<Params>, 'scores'>, totalWeight: number, classCount: number): number[];
  /** Not weighted, and never below 0. */
  lossOfRow(rows: LossRows<Params>, row: number): number;
  /** How reports show it: its name, the usual figure from the mean of `lossOfRow`, and any cap on a row's loss. */
  reported?: { label: string; ofMean?(mean: number): number; maxOfRow?: number };
  /** Each loss has its own loop, because a call for each row would slow `gam` down. */
  writeDerivatives(rows: LossRows<Params>, request: DerivativeRequest): void;
  /** The value of a leaf, in place of a Newton step. It may reorder `leaf`. Such a loss cannot be used by `gam`. */
  refitLeaf?(rows: LossRows<Params>, leaf: Int32Array): number;
  /** True when the Hessian does not depend on the scores, so that `gam` adds it up only once. */
  hasConstantHessian?: boolean;
  /** True when the loss is in the label's units squared, so that `minInfoGain` is too. */
  hasSquaredUnits?: boolean;
  /** Without one, boosting calls `writeDerivatives`. */
  kernel?: LossKernel<Params>;
  /** MLlib's `lossType`. Spark refuses a loss that has none. */
  sparkName?: string;
}

export const defineLoss = <
  const Name extends string,
  Options extends z.ZodRawShape = Record<never, never>,
  Params = undefined,
>(
  loss: TreeLoss<Name, Options, Params>,
): TreeLoss<Name, Options, Params> => loss;

/** Where derivatives have no natural bound, they are capped at this many times one plus the absolute target. */
export const MAX_DERIVATIVE = 16;
