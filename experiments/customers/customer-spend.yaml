# The orders are generated. For your own orders, run: assay init FILE --task spend
description: What each customer spends in the next 90 days. Nobody spends less than nothing, so predictions stop at 0.
task: regression
data:
  orders: { sample: orders, rows: 30000 }
prep:
  - type: snapshots
    entity: memberId
    time: finishTime
    where: orderAmount > 0
    cutoffs: { last: 2024-08-01, every: 30, count: 5 } # one year of orders cannot teach the peak in November, so the test ends before it
    windows: [30, 90]
    features:
      orders: count(*)
      spent: sum(orderAmount)
    labels:
      spend: { within: 90, value: sum(orderAmount) }
label: spend
split: { type: time, column: cutoff }
limits: { min: 0 } # gbt would stop at 0 by itself, but the linear model would not
grid:
  model:
    - { type: linear-regression, regParam: 0.01 }
    - { type: gbt, maxDepth: 3, maxIter: 100, stepSize: 0.05 }
