# The orders are generated. To use your own, add --data orders=FILE and name its columns with --set prep.rfm.customer=COLUMN and so on.
description: Tags each customer by value, from the recency, frequency and amount of their orders.
task: clustering
data:
  orders: { sample: orders }
prep:
  - type: rfm
    customer: memberId
    order: orderSn
    amount: orderAmount
    time: finishTime
features:
  - { type: score, bands: quantiles }
model: { type: kmeans } # one cluster for each tag
tags:
  - { id: 38, name: top value }
  - { id: 39, name: high value }
  - { id: 40, name: upper middle value }
  - { id: 41, name: middle value }
  - { id: 42, name: lower middle value }
  - { id: 43, name: low value }
  - { id: 44, name: lowest value }
