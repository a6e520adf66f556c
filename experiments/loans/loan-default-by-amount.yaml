# Which money will be lost? Each loan counts by its amount, in fitting and in every metric.
# The loans are generated. To use your own, add --data loans=FILE. If its label has another name, add --set label=COLUMN.
task: classification
data:
  loans: { sample: loans, rows: 10000 }
prep:
  # A weight is never a feature, but the amount helps to predict the risk. So the weight is a copy of it.
  - { type: derive, columns: { exposure: total_loan }, trainOnly: true }
label: is_default
id: [loan_id]
weight: exposure
ignore: [user_id, issue_date, earlies_credit_mon, policy_code, scoring_high]
split: { type: holdout, test: 0.2 }
grid:
  model: [{ type: logistic-regression, regParam: 0.001 }, gbt]
