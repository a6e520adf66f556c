import type { Stage } from '../core/stage/stage.js';
import { clip } from './clip.js';
import { countEncoder } from './count-encoder.js';
import { dateParts } from './date-parts.js';
import { imputer } from './imputer.js';
import { minMaxScaler } from './min-max-scaler.js';
import { oneHot } from './one-hot.js';
import { recursiveElimination } from './recursive-elimination.js';
import { score } from './score.js';
import { selectTopK } from './select-top-k.js';
import { standardScaler } from './standard-scaler.js';
import { stringIndexer } from './string-indexer.js';
import { targetEncoder } from './target-encoder.js';
import { text } from './text.js';
import { vectorAssembler } from './vector-assembler.js';
import { woe } from './woe/index.js';

export const featureStages: Stage[] = [
  stringIndexer,
  oneHot,
  imputer,
  vectorAssembler,
  minMaxScaler,
  standardScaler,
  selectTopK,
  recursiveElimination,
  score,
  clip,
  dateParts,
  text,
  targetEncoder,
  countEncoder,
  woe,
];
