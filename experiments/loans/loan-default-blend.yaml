# Is a blend better than its members, and would ten columns do? The loans of 2018 are held out, and those of 2012 are not trained on.
# The loans are generated. To use your own, add --data loans=FILE. If its label has another name, add --set label=COLUMN.
task: classification
data:
  loans: { sample: loans, rows: 4000 }
prep:
  - { type: derive, columns: { issue_year: year(issue_date) }, trainOnly: true }
label: is_default
id: [loan_id]
ignore: [user_id, issue_date, earlies_credit_mon, policy_code, scoring_high]
split: { type: column, column: issue_year, test: 2018, train: issue_year > 2012 }
grid:
  model:
    - gbt
    - scorecard
    - { type: blend, members: [gbt, scorecard] }
    - type: blend
      members:
        - { type: gbt, features: [{ type: recursive-elimination, k: 10, model: { type: gbt, maxIter: 30 } }] }
        - scorecard
