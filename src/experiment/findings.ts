import { declareFindings } from '../core/findings.js';

export const experimentFinding = declareFindings({
  'run.output-not-written': {
    severity: 'warning',
    meaning: 'An entry of `outputs` names a table that this run did not make, so nothing was written for it.',
    hint: 'Remove the entry, or change the settings so that the run makes that table.',
  },
  'run.resumed': {
    severity: 'warning',
    meaning: 'The same grid was interrupted earlier. Its finished runs were kept, and only the others were run.',
    hint: 'To run the whole grid again, add `--fresh`.',
  },
});
