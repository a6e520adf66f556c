description: What each user pays beyond the amount lent, over all their loans.
task: query
data:
  # The data is generated. To use your own file, add --data loans=FILE
  loans: { sample: loans }
prep:
  - type: derive
    columns:
      total_interest: year_of_loan * 12 * monthly_payment - total_loan
  - { type: aggregate, by: user_id, measures: { total_interest: { sum: total_interest } } }
