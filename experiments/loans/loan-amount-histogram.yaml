description: Loans by amount, in steps of 1,000 from 0. A bin holds its start but not its end.
task: query
data:
  # The data is generated. To use your own file, add --data loans=FILE
  loans: { sample: loans }
prep:
  - { type: histogram, column: total_loan, start: 0, width: 1000 }
outputs:
  - { table: result, path: out/loan-amount-histogram.txt, template: "(({bin_start},{bin_end}),{count})" }
