import { listening, type Notes, raise } from '../core/context.js';
import type { RaisedFinding } from '../core/findings.js';
import { woe } from '../features/woe/index.js';
import { codesOf } from '../features/woe/numbers.js';
import type { WoeOptions } from '../features/woe/options.js';
import type { Experiment } from './engine.js';

/** Drops the finding about special codes such as -999 where the experiment gives each code its own bin. */
export function exceptSpecialCodes({ features = [], model }: Experiment, notes: Notes): Notes {
  // In a blend, a code is handled if any member has a bin for it.
  const steps = [...features, ...(model?.members ?? []).flatMap((member) => member.features ?? [])];
  const binnings = steps.filter(({ stage }) => stage.type === woe.type).map(({ options }) => options as WoeOptions);
  const isHandled = ({ code, columns: [column], values }: RaisedFinding): boolean =>
    code === 'data.sentinel' &&
    binnings.some((options) => values?.every((value) => codesOf(options, column).includes(value)));
  return listening((finding) => {
    if (!isHandled(finding)) raise(notes, finding);
  }, notes.count);
}
