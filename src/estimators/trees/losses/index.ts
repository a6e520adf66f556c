import { absolute } from './absolute.js';
import { logistic } from './logistic.js';
import type { TreeLoss } from './loss.js';
import { poisson } from './poisson.js';
import { quantile } from './quantile.js';
import { softmax } from './softmax.js';
import { squared } from './squared.js';
import { tweedie } from './tweedie.js';

/** Every loss of `gbt` and `gam`. The first one that suits a label is the default for it. */
export const TREE_LOSSES = [logistic, softmax, squared, absolute, poisson, tweedie, quantile] as const;

/** A loss with its parameters, as plain data that can be sent to a worker thread. */
export interface LossChoice {
  /** Its position in `TREE_LOSSES`. */
  position: number;
  params: unknown;
}

export const lossOf = ({ position }: LossChoice): TreeLoss => TREE_LOSSES[position];
