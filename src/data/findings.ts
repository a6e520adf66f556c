import { declareFindings } from '../core/findings.js';

export const dataFinding = declareFindings({
  'data.sentinel': {
    severity: 'warning',
    meaning: 'A column holds a number, such as -999, that is far from its other values and may stand for "unknown".',
    hint: "If it means a missing value, list it under the data's `blanks`.",
  },
  'data.read-as-text': {
    severity: 'serious',
    meaning:
      'A column of numbers was read as text, because a few values are not numbers or are written in another way.',
    hint: 'Correct those values or list them under `blanks`. If the column is text, say so under `types`.',
  },
  'data.codes-or-numbers': {
    severity: 'warning',
    meaning: 'A column could hold numbers or codes. As numbers, codes such as 1.1 and 1.10 would become one value.',
    hint: 'Set its type to `text` or `number` under `types`.',
  },
  'data.numbers-in-strings': {
    severity: 'warning',
    meaning: 'A program gave strings that look like amounts. They stay text, so each amount is a category of its own.',
    hint: 'Give numbers, or set the type to `number` or `text` under `types`.',
  },
  'data.mixed-values': {
    severity: 'warning',
    meaning: 'A program gave several kinds of value in one column, such as numbers and strings, so it is read as text.',
    hint: 'Give one kind of value, or set the type under `types`.',
  },
  'data.decimal-mark': {
    severity: 'warning',
    meaning: 'A value such as 1,234 could have a decimal mark or a thousands separator, so Assay had to choose.',
    hint: "Set the data's `decimal`.",
  },
  'data.percent-scale': {
    severity: 'warning',
    meaning: 'A column had percent signs in training and has none now, so its values may be on another scale.',
    hint: 'Give 12.5 for 12.5%, not 0.125.',
  },
  'data.lost-digits': {
    severity: 'warning',
    meaning: 'A long number has lost its last digits, either in a spreadsheet or because it was read as a number.',
    hint: 'If the column holds ids, export it as text and set its type to `text` under `types`.',
  },
  'data.encoding': {
    severity: 'warning',
    meaning: 'A file is not in UTF-8, and Assay had to guess its encoding.',
    hint: "If its letters look wrong, set the data's `encoding`.",
  },
  'data.no-header': {
    severity: 'warning',
    meaning: 'The first row of a file looks like data, so the columns were named `column1`, `column2` and so on.',
    hint: 'Name the columns with `columns`, or set `header`.',
  },
  'data.row-names': {
    severity: 'warning',
    meaning: 'The header has one name fewer than the rows have fields, so the first field was read as a row name.',
    hint: 'R writes files in this way. If this file is not from R, add the missing name to the header.',
  },
  'data.repeated-name': {
    severity: 'warning',
    meaning: 'Several columns of a file have the same name. The first keeps it, and the others were renamed.',
    hint: 'Rename them in the file, or name all the columns with `columns`.',
  },
  'data.unnamed-values': {
    severity: 'warning',
    meaning: 'Some rows have values after the last named column. A delimiter inside a value may have shifted them.',
    hint: 'Put quotes around values that hold the delimiter, or name the extra columns.',
  },
  'data.stray-quote': {
    severity: 'warning',
    meaning: 'A quote opens a field that spans several lines, and those lines look like rows of their own.',
    hint: 'Correct the line, or set `quote: ""` if quotes are ordinary characters in this file.',
  },
  'data.line-left-out': {
    severity: 'warning',
    meaning: 'A line of a file looks like a total, a note or a section title, so it was left out.',
    hint: 'Check the line. If it is a row, fill in its empty cells or change its label.',
  },
  'data.several-tables': {
    severity: 'warning',
    meaning: 'A file holds several tables, and only one of them was read.',
    hint: "Choose the table with the data's `skip` and `lastLine`.",
  },
  'data.doubtful-row': {
    severity: 'warning',
    meaning: 'A line of a file was read as a row, but it looks like a total or a section title.',
    hint: 'If it is not a row, remove it from the file or filter it out in prep.',
  },
  'data.json-layout': {
    severity: 'warning',
    meaning: 'A file is one JSON object that can be read as a table in more than one way.',
    hint: 'Save the file as an array of rows, or as JSON Lines.',
  },
  'data.sheet-choice': {
    severity: 'warning',
    meaning: 'Assay chose a sheet of a workbook, and another sheet might be the one that you meant.',
    hint: "Name the sheet with the data's `sheet`.",
  },
  'data.unsaved-formulas': {
    severity: 'warning',
    meaning: 'A workbook has formulas whose results were never saved, so those cells were read as blank.',
    hint: 'Open the workbook in a spreadsheet and save it.',
  },
  'data.merged-cells': {
    severity: 'warning',
    meaning: 'A workbook has cells merged over several rows. Each of those rows was given the value.',
    hint: 'If the value is an amount for all those rows together, unmerge the cells and divide it among them.',
  },
  'time.sentinel': {
    severity: 'warning',
    meaning: 'A column holds a date, such as 9999-12-31, that is far from its other dates and may stand for "no date".',
    hint: "If it means a missing value, list it under the data's `blanks`.",
  },
  'time.read-as-text': {
    severity: 'warning',
    meaning:
      'A column of dates was read as text, because its format is ambiguous or mixed, or a few values are not dates.',
    hint: "Set the data's `dateFormat`, or correct the values that the message names.",
  },
  'time.format-chosen': {
    severity: 'info',
    meaning: 'A column of times, such as 2024040100, fits a rare format better than any other, so it is read that way.',
    hint: "If that is wrong, give the format with the data's `dateFormat`.",
  },
  'time.dates-in-strings': {
    severity: 'warning',
    meaning:
      'A program gave strings that look like dates, but they are not all valid dates that start with the year. They stay text.',
    hint: 'Give Dates, or set the type to `date`, `timestamp` or `text` under `types`.',
  },
  'time.zone-changed': {
    severity: 'warning',
    meaning:
      'New rows have instants in a column whose times had no zone in training, or the reverse, and the model has no `timezone`.',
    hint: 'Give the times as in training, or train again with `timezone`, even if that is UTC.',
  },
  'time.local-midnight': {
    severity: 'warning',
    meaning:
      "Every instant in a column is midnight in another time zone than the experiment's, so it may be read as the day before.",
    hint: 'Set `timezone` to the zone in which they are midnights, or give days as strings such as `2025-01-31`.',
  },
  'time.two-digit-year': {
    severity: 'warning',
    meaning: 'A column has two-digit years that could be in the past or in the future, so Assay chose a century.',
    hint: "Give the first year of the century in the data's `dateFormat`, as the message shows.",
  },
});
