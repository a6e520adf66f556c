description: The number of loans in each industry, most first.
task: query
data:
  # The data is generated. To use your own file, add --data loans=FILE
  loans: { sample: loans }
prep:
  - { type: aggregate, by: industry, measures: { loans: count } }
  - { type: sort, by: [loans desc, industry] }
