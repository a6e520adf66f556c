# Is a blend of models better than a plain linear model? Both get every column, including the dates.
# The loans are generated. To use your own, add --data loans=FILE. If its label has another name, add --set label=COLUMN.
task: classification
data:
  loans: { sample: loans, rows: 5000 }
label: is_default
id: [loan_id]
ignore: [user_id, earlies_credit_mon, policy_code, scoring_high]
features: [date-parts]
split: { type: holdout, test: 0.2 }
grid:
  model: [{ type: logistic-regression, regParam: 0.001 }, { type: auto, effort: quick }]
