description: Total purchases and redemptions per day, in fen.
task: query
data:
  # The data is generated. To use your own file, add --data balance=FILE
  balance: { sample: balance }
prep:
  - { type: derive, columns: { report_date: { time: report_date, part: date } } }
  - type: aggregate
    by: report_date
    measures:
      total_purchase_amt: { sum: total_purchase_amt }
      total_redeem_amt: { sum: total_redeem_amt }
