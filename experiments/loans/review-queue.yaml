# A team can review one application in fifty. Which model puts the most defaults into that queue?
# The borrowers are generated. To use your own, add --data loans=FILE and change the names of the columns.
task: classification
data:
  loans: { sample: borrowers, rows: 20000 }
label: defaulted
id: [loan_id]
ignore: [sex, age, old_score]
split: { type: time, column: issued, test: 0.25 }
threshold: { top: 0.02 }
metric: precisionAtK
grid:
  model: [logistic-regression, gbt]
