# Compares a plug-in estimator with a built-in model, on generated loans.
task: classification
plugins: [nearest-centroid.mjs]
data:
  loans: { sample: loans, rows: 2000 }
label: is_default
id: [loan_id]
ignore: [user_id, issue_date, earlies_credit_mon]
grid:
  model: [{ type: nearest-centroid, temperature: 10 }, gbt]
