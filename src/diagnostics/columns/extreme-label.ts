import { Journal } from '../../core/context.js';
import { warnOfDominantLabel } from '../../metrics/regression.js';
import { builtInCheck } from '../check.js';

export const extremeLabel = builtInCheck({
  type: 'extreme-label',
  summary: 'Finds one value of a numeric label that outweighs all the others.',
  tasks: ['regression'],
  phase: 'fitted',
  async run({ run, columns: { label }, final: { rows }, sample }) {
    const findings = await run.shared(['extreme label', rows.key], async () => {
      const journal = new Journal();
      warnOfDominantLabel(label.name, (await sample(rows)).data.target.values, journal);
      return journal.raised;
    });
    return { findings };
  },
});
