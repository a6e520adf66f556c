# Ranks two models and two cut-offs by a metric from a plug-in, on generated loans.
task: classification
plugins: [profit.mjs]
data:
  loans: { sample: loans, rows: 10000 }
label: is_default
id: [loan_id]
ignore: [user_id, issue_date, earlies_credit_mon]
metric: profit
grid:
  model: [gbt, decision-tree]
  threshold: [0.2, 0.5]
