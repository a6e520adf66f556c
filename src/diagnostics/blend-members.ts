import { blendOf } from '../core/stage/blend.js';
import type { LearnedTable } from '../core/stage/declaration.js';
import { builtInCheck } from './check.js';

export const blendMembers = builtInCheck({
  type: 'blend-members',
  summary: 'Shows the weight of each member of a blend, and its out-of-fold loss.',
  phase: 'fitted',
  run({ body }) {
    const blend = blendOf(body.pipeline);
    return blend?.isListed ? { result: blend.learned[0] } : undefined;
  },
  describe: ({ title, columns, rows }: LearnedTable) => [
    { title, tables: [{ columns, rows }], summary: [{ title: `${title}:`, columns, rows }] },
  ],
});
