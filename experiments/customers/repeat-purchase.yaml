# The orders are generated. For your own orders, run: assay init FILE --task repeat-purchase
description: Who buys again in the next 60 days, from each customer's orders and visits before the cut-off.
task: classification
data:
  orders: { sample: orders, rows: 30000 }
  visits: { sample: visits, rows: 75000 }
prep:
  - type: snapshots
    entity: memberId
    time: finishTime
    where: orderAmount > 0
    cutoffs: { every: 30, count: 8 } # the last cut-off is the latest that has 60 days of data after it
    windows: [30, 90]
    features:
      orders: count(*)
      spend: sum(orderAmount)
      coupon_share: { value: avg(couponCodeValue > 0), windows: [] }
    trends: [orders]
    labels:
      buys: { within: 60, value: count(*) > 0 }
    with:
      - table: visits
        entity: global_user_id
        time: log_time
        features:
          visits: count(*)
          days_since_visit: { value: days_since(log_time), windows: [] }
label: buys
split: { type: time, column: cutoff, folds: 2 } # the gap defaults to the label's 60 days
model: { type: gbt, maxDepth: 3, maxIter: 100, stepSize: 0.05 }
