import { absolute } from './absolute.js';
import { logistic } from './logistic.js';
import { poisson } from './poisson.js';
import { quantile } from './quantile.js';
import { softmax } from './softmax.js';
import { squared } from './squared.js';
import { tweedie } from './tweedie.js';

/** Every loss of `gbt` and `gam`. The first one that suits a label is the default for it. */
export const TREE_LOSSES = [logistic, softmax, squared, absolute, poisson, tweedie, quantile] as const;
