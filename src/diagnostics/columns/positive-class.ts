import { classSpelled } from '../../core/table/class-spellings.js';
import { builtInCheck } from '../check.js';

export const positiveClass = builtInCheck({
  type: 'positive-class',
  summary: 'Notices when the positive class is not the one of the last saved model.',
  phase: 'prepared',
  findings: {
    'data.positive-changed': {
      severity: 'warning',
      meaning:
        'By default the rarer class is the positive one. New data has made the other class the rarer, so probabilities, precision and recall are now about that class.',
      hint: 'Name the class with `positive`, so that it never changes.',
    },
  },
  async run({ run, columns: { label }, data: { classes } }) {
    if (classes?.length !== 2 || run.experiment.settings.positive !== undefined) return undefined;
    // A saved model that cannot be read must not stop the training of the next.
    const before = await run.shared(['classes before', run.experiment.name], async () => {
      const body = (await run.savedModel().catch(() => undefined))?.model.body;
      return body && 'classes' in body && body.classes.length === 2 ? body.classes : undefined;
    });
    if (!before || classSpelled(before[1], classes) !== 0 || classSpelled(before[0], classes) !== 1) return undefined;
    const message = `The positive class has changed from "${before[1]}" in the last run to "${classes[1]}", so the probability, precision and recall now describe "${classes[1]}". To keep it, write "positive: ${classes[0]}".`;
    return { findings: [{ code: 'data.positive-changed', message, columns: [label.name] }] };
  },
});
