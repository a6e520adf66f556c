import { counted, listOf } from '../../core/errors.js';
import { eliminatedBy } from '../../features/recursive-elimination.js';
import { builtInCheck } from '../check.js';

const MAX_NAMED = 20;

export const keptColumns = builtInCheck({
  type: 'kept-columns',
  summary: 'Says which columns recursive elimination kept.',
  phase: 'fitted',
  run({ body }) {
    const choices = body.pipeline.stages.flatMap((stage) => eliminatedBy(stage) ?? []);
    const sentences = choices.map(({ kept, dropped }) => {
      const all = counted(kept.length + dropped.length, 'column');
      return `Recursive elimination kept ${kept.length} of ${all} for the saved model: ${listOf(kept, MAX_NAMED)}.`;
    });
    return sentences.length > 0 ? { result: sentences } : undefined;
  },
  describe: (summary: string[]) => [{ title: 'The columns that were kept', text: summary.join(' '), summary }],
});
