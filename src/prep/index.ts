import type { Stage } from '../core/stage/stage.js';
import { aggregate } from './aggregate.js';
import { lifecycle } from './customers/lifecycle.js';
import { psm } from './customers/psm.js';
import { rfe } from './customers/rfe.js';
import { rfm } from './customers/rfm.js';
import { derive } from './derive.js';
import { asOfJoin } from './events/as-of-join.js';
import { moves } from './events/moves.js';
import { snapshots } from './events/snapshots.js';
import { extractNumber } from './extract-number.js';
import { filter } from './filter.js';
import { histogram } from './histogram.js';
import { join } from './join.js';
import { select } from './select.js';
import { sort } from './sort.js';
import { sql } from './sql.js';
import { topN } from './top-n.js';

export const prepStages: Stage[] = [
  filter,
  derive,
  extractNumber,
  select,
  join,
  aggregate,
  topN,
  histogram,
  sort,
  sql,
  rfm,
  rfe,
  psm,
  lifecycle,
  snapshots,
  asOfJoin,
  moves,
];
