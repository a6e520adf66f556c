# The orders are generated. To use your own, add --data orders=FILE and name its columns with --set prep.0.entity=COLUMN and so on.
description: How many customers moved from each tag to each other in a quarter.
task: query
data:
  orders: { sample: orders }
prep:
  - type: snapshots
    entity: memberId
    time: finishTime
    where: orderAmount > 0
    cutoffs: { every: 91, count: 2 }
    features: { orders: count(*) }
  - type: derive
    columns:
      tag: case when recency > 180 then 'lost' when recency > 60 then 'lapsing' when orders >= 50 then 'loyal' else 'active' end
  - { type: moves, entity: memberId, tag: tag }
