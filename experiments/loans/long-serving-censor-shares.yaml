description: The share of each verification status among borrowers who have worked for more than five years.
task: query
data:
  # The data is generated. To use your own file, add --data loans=FILE
  loans: { sample: loans }
prep:
  # "< 1 year" becomes 0 and "10+ years" 10. As text, "10+" would sort below "5".
  - { type: extract-number, column: work_year }
  - { type: filter, where: { work_year: { above: 5 } } }
  - { type: aggregate, by: censor_status, measures: { share: share, borrowers: count } }
