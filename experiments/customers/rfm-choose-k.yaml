# The orders are generated. To use your own, add --data orders=FILE.
description: Finds how many customer segments there are, by the elbow of the WSSSE.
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
model: { type: kmeans, k: [5, 6, 7, 8, 9] }
chooseK: elbow # or silhouette
