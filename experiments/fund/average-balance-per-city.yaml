description: The average balance in each city on 1 March 2014, in fen, highest first.
task: query
data:
  # The data is generated. To use your own files, add --data balance=FILE --data profile=FILE
  balance: { sample: balance }
  profile: { sample: profile }
prep:
  - { type: filter, where: { report_date: 2014-03-01 } }
  - { type: join, with: profile, on: user_id, columns: city }
  - { type: aggregate, by: city, measures: { average_balance: { mean: tBalance } } }
  - { type: sort, by: average_balance desc }
