# The orders are generated. To use your own, add --data orders=FILE and name its columns with --set prep.psm.customer=COLUMN and so on.
description: Tags each customer by how much their orders depend on discounts.
task: clustering
data:
  orders: { sample: orders }
prep:
  - type: psm
    customer: memberId
    order: orderSn
    amount: orderAmount
    discount: couponCodeValue
model: { type: kmeans } # one cluster for each tag
tags:
  - { id: 51, name: very sensitive }
  - { id: 52, name: sensitive }
  - { id: 53, name: somewhat sensitive }
  - { id: 54, name: hardly sensitive }
  - { id: 55, name: insensitive }
