description: The three users of each city who moved the most money in August 2014. Ties share a rank.
task: query
data:
  # The data is generated. To use your own files, add --data balance=FILE --data profile=FILE
  balance: { sample: balance }
  profile: { sample: profile }
prep:
  - { type: filter, where: { report_date: { between: [2014-08-01, 2014-08-31] } } }
  - type: aggregate
    by: user_id
    measures:
      purchases: { sum: total_purchase_amt }
      redemptions: { sum: total_redeem_amt }
  - type: derive
    columns:
      total_flow: coalesce(purchases, 0) + coalesce(redemptions, 0)
  - { type: join, with: profile, on: user_id, columns: city }
  - { type: select, columns: [city, user_id, total_flow] }
  - { type: top-n, n: 3, by: total_flow, per: city, method: rank }
