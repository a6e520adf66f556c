import { declareFindings } from '../core/findings.js';

export const experimentFinding = declareFindings({
  'plugin.check-skipped': {
    severity: 'warning',
    meaning:
      "A plug-in's check did not run, because its phase is `split` and the run has no training and test rows. Only a classification or a regression has them, and not with `split: none`. Any `--fail-on` then fails.",
    hint: 'Give the check another `phase`, or list the `tasks` that it is for.',
  },
  'run.output-not-written': {
    severity: 'warning',
    meaning: 'An entry of `outputs` names a table that this run did not make, so nothing was written for it.',
    hint: 'Remove the entry, or change the settings so that the run makes that table.',
  },
  'run.reordered': {
    severity: 'info',
    meaning: 'Of several experiments, one ran before its turn, because another reads what it writes.',
    hint: 'Nothing needs to change. Give the files in that order, and this note goes away.',
  },
  'run.resumed': {
    severity: 'info',
    meaning:
      'The same experiment was interrupted earlier. Its finished runs and tuning trials were kept, and only the others were run.',
    hint: 'To run everything again, add `--fresh`.',
  },
});
