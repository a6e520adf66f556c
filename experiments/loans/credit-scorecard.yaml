# A points scorecard for loan applications, tested on the latest loans and compared with the bureau's score.
# The loans are generated. To use your own, add --data loans=FILE and change the names of the columns.
task: classification
data:
  loans: { sample: loans, rows: 30000 }
label: is_default
id: [loan_id]
# Repayments are not known at application, and scoring_high says the same as scoring_low.
ignore: [user_id, earlies_credit_mon, early_return, early_return_amount, early_return_amount_3mon, scoring_high]
split: { type: time, column: issue_date, test: 0.2 }
features: [woe]
model: { type: scorecard, points: 600, odds: 50, pdo: 20, maxColumns: 8 }
# An approved loan that goes bad costs five times as much as a good one that is declined.
threshold: { cost: { falsePositive: 1, falseNegative: 5 } }
evaluate: { by: [year_of_loan], baseline: scoring_low }
reasons:
  debt_loan_ratio: Debts are high for the income
  scoring_low: The bureau score is low
