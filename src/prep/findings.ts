import { declareFindings } from '../core/findings.js';

export const prepFinding = declareFindings({
  'prep.no-rows': {
    severity: 'warning',
    meaning: 'A prep stage was given rows, but its result has none.',
    hint: "Check the stage's condition, columns and dates against the values in the data.",
  },
  'prep.unmatched-rows': {
    severity: 'warning',
    meaning: 'An inner join left out the rows that have no match in the other table.',
    hint: 'Set `how: left` to keep those rows, with blanks in the added columns.',
  },
  'prep.no-match': {
    severity: 'warning',
    meaning: 'No row has a match in the other table, so the columns that come from that table are empty.',
    hint: 'Check that both tables write the key, and the time if there is one, in the same way.',
  },
  'prep.multiplied-rows': {
    severity: 'warning',
    meaning: 'A key occurs several times in the other table, so the join made several copies of a row.',
    hint: 'If you did not mean that, aggregate the other table to one row for each key first.',
  },
  'prep.renamed-column': {
    severity: 'warning',
    meaning:
      "Both tables of a join have a column of one name. The other table's column got that table's name as a suffix.",
    hint: "Rename one of the columns first, or list the ones that you want under the stage's `columns`.",
  },
  'prep.unrepeatable-sql': {
    severity: 'warning',
    meaning: 'Some SQL uses the clock or random numbers, so two runs on the same data give different results.',
    hint: 'Write a fixed date in place of the clock, and a hash of an id in place of a random number.',
  },
  'prep.text-comparison': {
    severity: 'warning',
    meaning: 'Some SQL compares a text column with a number in quotes. As text, 10 sorts below 5.',
    hint: 'Turn the column into numbers first, with an `extract-number` stage.',
  },
  'prep.ambiguous-number': {
    severity: 'warning',
    meaning: '`extract-number` met texts that it may have misread, such as "3-5", "5k" or "100 CR".',
    hint: "Give the number for each such text under the stage's `values`.",
  },
  'prep.dominant-customer': {
    severity: 'warning',
    meaning: 'One customer id has a large share of all orders or visits. It may stand for guests or unknown customers.',
    hint: 'If it does, remove its rows with a `filter` stage first.',
  },
  'prep.repeated-amounts': {
    severity: 'warning',
    meaning: 'Nearly every order with several lines has the same amount on each line, so `monetary` may be too high.',
    hint: "If the rows are copies, or the amount is the order's total, keep one row for each order first.",
  },
  'prep.negative-discount': {
    severity: 'warning',
    meaning: 'Some discounts are below zero. `psm` ignores the sign.',
    hint: 'If a negative value is a surcharge or a refund, set it to 0 with a `derive` stage first.',
  },
  'prep.no-repeat-events': {
    severity: 'warning',
    meaning: 'No customer has a second order or event. The id may be one that is issued anew for each order.',
    hint: 'Use the column that stays the same for a customer. It may be in another table, which a `join` can add.',
  },
  'prep.tied-events': {
    severity: 'warning',
    meaning:
      '`latest` or `earliest` met different events of one entity and time, in a table whose rows are not in order of time. For the default features, and at prediction, it is `info`.',
    hint: 'Name a column that orders such events, such as an entry number, under `thenBy`.',
  },
  'time.zone-needed': {
    severity: 'warning',
    meaning:
      'Instants, such as times with an offset, meet times that have no zone, and the experiment has no `timezone`. Only the instants are moved to UTC, so the two may be hours apart.',
    hint: 'Set `timezone` to the zone in which the other times were written, even if that is UTC.',
  },
  'time.wall-clock': {
    severity: 'warning',
    meaning:
      'Prep cannot hold some instants as such, so a duration or an order across a change of the clocks may be wrong by an hour. It is `info` if no SQL seems to compute a duration.',
    hint: 'Run locally, and without the SQL or the stage that the message names. Or use `timezone: UTC`, whose clocks never change.',
  },
  'time.repeated-hour': {
    severity: 'warning',
    meaning:
      'Prep got times in the hour that repeats when the clocks go back, from rows in memory or with no offset. It cannot tell which of the two hours they mean.',
    hint: 'If their order or a duration matters, give the rows in a file or a store, with their offsets.',
  },
  'time.stray-first-day': {
    severity: 'warning',
    meaning: 'A few rows are dated long before all the others, so their dates may be mistakes or placeholders.',
    hint: 'If they are, correct them, or remove their rows with a `filter` stage.',
  },
  'time.stray-last-day': {
    severity: 'warning',
    meaning: 'A few rows are dated long after all the others, so their dates may be mistakes or placeholders.',
    hint: 'If they are, correct them, or remove their rows with a `filter` stage. If not, set `until` or `asOf` on the stage, or `--as-of` at prediction.',
  },
  'time.as-of-assumed': {
    severity: 'warning',
    meaning: 'No as-of date was given for new rows, so they were measured from the day after their last one.',
    hint: 'Give the day to measure from with `--as-of`, or as `asOf` in a program or a request.',
  },
  'time.stale-events': {
    severity: 'warning',
    meaning: 'The events end long before the cut-off, so every customer looks inactive.',
    hint: 'Give newer events, or an earlier cut-off.',
  },
  'time.late-cutoff': {
    severity: 'warning',
    meaning: 'Some cut-offs were left out, because their label windows run past the end of the data.',
    hint: 'Use earlier cut-offs or a shorter `within`. If the data is complete up to a later day, set `until`.',
  },
  'data.partly-generated': {
    severity: 'serious',
    meaning: 'The experiment reads a generated table together with a file of yours, so its result is not real.',
    hint: 'Give a file for the generated table too, with `--data NAME=FILE`.',
  },
});

export type PrepFindingCode = keyof typeof prepFinding.kinds;
