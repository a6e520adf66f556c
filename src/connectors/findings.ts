import { declareFindings } from '../core/findings.js';

export const storeFinding = declareFindings({
  'store.not-inspected': {
    severity: 'warning',
    meaning:
      "This machine could not reach the database that Spark reads, so the source's time zone and column types were not checked.",
    hint: 'Make the database reachable from this machine, or check that the cluster reads its times and fixed-width text as you expect.',
  },
  'store.unknown-time-zone': {
    severity: 'warning',
    meaning:
      "MySQL does not know the experiment's time zone, so the source's SQL ran at one fixed offset. Days and hours may be wrong across a change of the clocks.",
    hint: "Load the server's time zone tables, or take days from times in `prep`.",
  },
  'store.rows-not-taken': {
    severity: 'warning',
    meaning:
      'The target table did not take every row, because a trigger or a rule skipped some or sent them elsewhere.',
    hint: "Check the table's triggers and rules. Nothing needs doing if they route rows on purpose.",
  },
  'store.sequence-behind': {
    severity: 'warning',
    meaning:
      'Ids were written to a column that takes its values from a sequence, and the sequence has not moved past them.',
    hint: 'Run the `setval` statement in the message, or the next insert may repeat an id.',
  },
});
