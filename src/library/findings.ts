import { declareFindings } from '../core/findings.js';

export const libraryFinding = declareFindings({
  'leak.own-label': {
    severity: 'serious',
    meaning:
      'A stage that learns from the label, such as `target-encoder`, transformed the rows that it was fitted to. Each row then carries its own label, and a model trained on these rows looks better than it is.',
    hint: 'Use `transformTrainingRows()`, which encodes each row without its own label.',
  },
  'run.better-exists': {
    severity: 'warning',
    meaning:
      "An experiment's name stands for the best run of its latest grid, and another run of that experiment is clearly better on the same held-out rows. Where those are too few for a verdict, it is far ahead.",
    hint: 'Give the id of the run that you want, or promote it. If the better run is wrong, remove it with `assay runs rm`.',
  },
  'run.page-not-written': {
    severity: 'warning',
    meaning: 'The list of runs or a comparison page could not be written. The runs themselves are stored.',
    hint: 'Check that the folder `reports/` can be written to, and run `assay report`.',
  },
  'run.not-sent': {
    severity: 'warning',
    meaning: 'The runs could not be sent to the MLflow server. They are stored here.',
    hint: 'When the server works again, send them with `assay runs send`.',
  },
  'run.data-changed': {
    severity: 'warning',
    meaning: 'A run was repeated on data that has changed since, so its figures may differ for that reason alone.',
    hint: 'To repeat the run exactly, give the earlier data with `--data`.',
  },
  'run.check-not-repeated': {
    severity: 'warning',
    meaning: "A run was repeated without a plug-in's check that it first had, so that check's findings are missing.",
    hint: 'Pass the plug-in with `--plugin`.',
  },
  'release.unpaired-rows': {
    severity: 'warning',
    meaning: 'Only one of the two models scores some of the labelled rows, so the check leaves those rows out.',
    hint: 'Check that the prep of both experiments keeps the same rows.',
  },
  'release.cannot-fail': {
    severity: 'warning',
    meaning:
      'Part of `assay check`, or a name given to `--fail-on`, could not have failed, so passing it proves nothing.',
    hint: 'Give the rows or the model that the message asks for.',
  },
  'release.unknown-findings': {
    severity: 'warning',
    meaning:
      "`assay check` cannot see some of the findings of training: the model's run is not in this folder, or a plug-in's check was not part of it. Any `--fail-on` then fails.",
    hint: 'Pass `--dir` with the folder that holds the run, or run the experiment again with the plug-in.',
  },
  'time.missing': {
    severity: 'warning',
    meaning: 'Some rows have no time, so `assay monitor` could put them in no period and left them out.',
    hint: 'Fill in their times, or name another column with `--time`.',
  },
});
