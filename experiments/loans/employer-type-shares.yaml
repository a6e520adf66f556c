description: Each employer type's share of the loans, largest first.
task: query
data:
  # The data is generated. To use your own file, add --data loans=FILE
  loans: { sample: loans }
prep:
  - { type: aggregate, by: employer_type, measures: { share: share, loans: count } }
  - { type: sort, by: [loans desc, employer_type] }
