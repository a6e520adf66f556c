import { declareFindings } from '../core/findings.js';

export const runFinding = declareFindings({
  'run.unreadable': {
    severity: 'warning',
    meaning:
      'A file of a stored run is missing, damaged or from a newer release. The run was left out, or was not compared.',
    hint: 'Restore the file, upgrade Assay, or run the experiment again.',
  },
  'run.unfinished-grid': {
    severity: 'warning',
    meaning:
      'The latest grid of the experiment is still running or was interrupted, so an earlier grid or only a part of this one was used.',
    hint: 'Wait for the grid to finish. If it was interrupted, run it again.',
  },
  'run.files-not-sent': {
    severity: 'warning',
    meaning:
      "MLflow got the run's parameters and metrics, but not its report or model. The MLflow experiment does not keep its files on the tracking server.",
    hint: 'Use an MLflow experiment that was made while the server ran with `--serve-artifacts`.',
  },
  'time.empty-period': {
    severity: 'warning',
    meaning: 'Some of the monitored periods have no rows.',
    hint: 'Check that the data is complete, or choose a longer period with `--by`.',
  },
  'drift.worse-metric': {
    severity: 'warning',
    meaning: 'In some of the monitored periods, the ranking metric is clearly worse than when the model was tested.',
    hint: 'Train again on later rows.',
  },
  'metric.early-labels': {
    severity: 'warning',
    meaning:
      'Many rows of a monitored period have no label yet. Outcomes that are known early are seldom typical, so its metrics may be biased.',
    hint: 'Monitor that period again when more of its outcomes are known.',
  },
});
