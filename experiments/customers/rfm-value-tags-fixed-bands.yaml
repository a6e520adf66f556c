# The orders are generated. To use your own, add --data orders=FILE and choose band edges that suit your shop.
description: Tags each customer by value, with fixed score bands and the tags in a table.
task: clustering
data:
  orders: { sample: orders }
  tags: # or a file with these columns: --data tags=FILE
    rows:
      - { id: 38, rule: 1, name: top value }
      - { id: 39, rule: 2, name: high value }
      - { id: 40, rule: 3, name: upper middle value }
      - { id: 41, rule: 4, name: middle value }
      - { id: 42, rule: 5, name: lower middle value }
      - { id: 43, rule: 6, name: low value }
      - { id: 44, rule: 7, name: lowest value }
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
