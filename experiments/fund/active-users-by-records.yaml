description: Users with a record on at least five different days of August 2014.
task: query
data:
  # The data is generated. To use your own file, add --data balance=FILE
  balance: { sample: balance }
prep:
  - { type: filter, where: { report_date: { between: [2014-08-01, 2014-08-31] } } }
  - { type: derive, columns: { report_date: { time: report_date, part: date } } }
  - type: aggregate
    by: user_id
    measures: { active_days: { distinct: report_date } }
    having: { active_days: { atLeast: 5 } }
