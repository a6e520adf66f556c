# Which loans will default? Compares a forest with a linear SVM, each with and without resampling.
# The loans are generated. To use your own, add --data loans=FILE. If its label has another name, add --set label=COLUMN.
task: classification
data:
  loans: { sample: loans, rows: 30000 }
label: is_default
id: [loan_id]
ignore: [user_id, issue_date, earlies_credit_mon]
split: { type: holdout, test: 0.2 }
features:
  - { type: string-indexer }
  - { type: vector-assembler }
model: &forest { type: random-forest, numTrees: 20, maxDepth: 10, maxBins: 100 }
grid:
  - model: [*forest, { type: linear-svm }]
    sampling: [none, { type: smote }, { type: undersample }]
  # The forest again, on its five most important features.
  - features:
      - [{ type: string-indexer }, { type: vector-assembler }, { type: select-top-k, k: 5 }]
