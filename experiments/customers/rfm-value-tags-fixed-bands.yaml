# The orders are generated. For your own: --data orders=FILE, and edges that suit your shop.
description: Tags each customer by value, with fixed score bands and the tags in a table.
task: clustering
data:
  orders: { sample: orders }
  tags: value-tags.csv
prep:
  - type: rfm
    customer: memberId
    order: orderSn
    amount: orderAmount
    time: finishTime
features:
  - type: score
    bands: # the edges of scores 5, 4, 3 and 2
      recency: [3, 6, 9, 15]
      frequency: [200, 150, 100, 50]
      monetary: [200000, 100000, 50000, 10000]
model: { type: kmeans }
tags: tags
