# The orders are generated. To use your own, add --data orders=FILE.
description: Compares k-means with bisecting k-means over k and maxIter, ranked by silhouette.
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
  - { type: score }
  - { type: min-max-scaler }
model: { type: kmeans }
grid:
  model.type: [kmeans, bisecting-kmeans]
  model.k: [5, 7, 9]
  model.maxIter: [10, 50]
