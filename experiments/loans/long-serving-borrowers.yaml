description: Borrowers who have worked for more than five years, with their verification status.
task: query
data:
  # The data is generated. To use your own file, add --data loans=FILE
  loans: { sample: loans }
prep:
  # "< 1 year" becomes 0 and "10+ years" 10. As text, "10+" would sort below "5".
  - { type: extract-number, column: work_year }
  - { type: filter, where: { work_year: { above: 5 } } }
  - { type: select, columns: [user_id, censor_status, work_year] }
  - { type: sort, by: user_id }
