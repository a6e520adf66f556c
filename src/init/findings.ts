import { declareFindings } from '../core/findings.js';

export const initFinding = declareFindings({
  'init.repeated-steps': {
    severity: 'warning',
    meaning:
      'A few times have several rows in one series. `init` wrote prep that adds them up, or keeps one if their values are equal.',
    hint: 'Look at those rows. If one corrects another, remove the wrong one from the data.',
  },
  'init.stray-times': {
    severity: 'warning',
    meaning:
      'A few times lie far from all the others, or between the steps of a series. The message says what `init` did with them.',
    hint: 'Correct those times in the data, and run `init` again.',
  },
  'init.few-repeat-customers': {
    severity: 'warning',
    meaning: 'Hardly any customer has a second order. The id may be one that is issued anew for each order.',
    hint: 'Name the column that stays the same for a customer with `--customer`. If it is in another table, join that first.',
  },
  'init.mixed-currencies': {
    severity: 'warning',
    meaning: 'The orders are in several currencies, and the experiment adds up their amounts as they are.',
    hint: 'Convert the amounts with the prep stage `derive`, or keep one currency with `filter`.',
  },
});
