# Does tuning help? A search by TPE tries options for gbt on folds inside the training rows, beside a run with the defaults.
# The loans are generated. To use your own, add --data loans=FILE. If its label has another name, add --set label=COLUMN.
task: classification
data:
  loans: { sample: loans, rows: 3000 }
label: is_default
id: [loan_id]
ignore: [user_id, issue_date, earlies_credit_mon, policy_code, scoring_high]
split: { type: holdout, test: 0.3, seed: 1 }
model: gbt
diagnose: { learningCurve: [0.25, 0.5, 1], seeds: 3 }
grid:
  tune: [null, { search: tpe, trials: 20 }]
