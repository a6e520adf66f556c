// A segment is often a protected group, which a model may not be allowed to know.
import { adviceOnReading } from '../../report/verdict.js';
import { scoredCheck } from '../check.js';
import { inputsFrom } from './inputs-from.js';

export const segmentFeatures = scoredCheck({
  type: 'segment-features',
  summary: 'Notes each column under `evaluate.by` that the model reads.',
  findings: {
    'fairness.segment-is-feature': {
      severity: 'info',
      meaning:
        'The model reads a column under `evaluate.by`, or a column that prep computes from it. Listing a column there does not hide it from the model.',
      hint: 'If the column is a protected one, such as sex, list it under `protected`. The model then never reads it, and its groups are compared.',
    },
  },
  async run(subject) {
    const columns = subject.tested[0]?.evaluated.slice(0, subject.settings.evaluate?.by?.length ?? 0) ?? [];
    const findings = [];
    for (const name of new Set(columns.map((column) => column.name))) {
      const inputs = await inputsFrom(subject, name);
      if (inputs.length === 0) continue;
      const message = `${adviceOnReading(name, inputs, 'hide it from the model')} A column such as sex belongs under protected.`;
      findings.push({ code: 'fairness.segment-is-feature' as const, message, columns: [name] });
    }
    return { findings, result: findings.length > 0 ? findings.map(({ message }) => message) : undefined };
  },
  describe: (sentences: string[]) => [
    { title: 'Segments that the model reads', text: sentences.join(' '), summary: sentences },
  ],
});
