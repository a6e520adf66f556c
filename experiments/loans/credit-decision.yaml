# From a probability to a lending decision: a scorecard with grades, costs for each loan, and a check of fairness.
# The borrowers are generated. To use your own, add --data loans=FILE and change the names of the columns.
task: classification
data:
  loans: { sample: borrowers }
prep:
  - type: derive
    columns:
      loss: 0.6 * amount # what a default loses, after recoveries
      margin: 0.03 * amount * months / 12 # what a repaid loan earns
label: defaulted
id: [loan_id]
ignore: [loss, margin, old_score]
protected:
  sex: { reference: male }
  age: { edges: [25, 60] }
split: { type: time, column: issued, test: 0.25 }
model: { type: scorecard, maxColumns: 8 }
calibration: { type: platt, floor: 0.003 }
grades: 6
threshold: { cost: { falsePositive: margin, falseNegative: loss } }
evaluate: { amount: loss, baseline: old_score }
