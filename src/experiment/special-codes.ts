import type { Notes } from '../core/context.js';
import { woe } from '../features/woe/index.js';
import { codesOf } from '../features/woe/numbers.js';
import type { WoeOptions } from '../features/woe/options.js';
import { exceptCodes } from '../model/replay/special-codes.js';
import type { Experiment } from './engine.js';

/** Drops the finding about special codes such as -999 where the experiment gives each code its own bin. */
export function exceptSpecialCodes({ features = [], model }: Experiment, notes: Notes): Notes {
  // In a blend, a code is handled if any member has a bin for it.
  const steps = [...features, ...(model?.members ?? []).flatMap((member) => member.features ?? [])];
  const binnings = steps.filter(({ stage }) => stage.type === woe.type).map(({ options }) => options as WoeOptions);
  return exceptCodes((column) => binnings.flatMap((options) => codesOf(options, column)), notes);
}
