description: Each customer's stage of life, by rules on the days of their orders.
task: query
data:
  # Generated. For your own file: --data orders=FILE, and name its columns as in --set prep.0.customer=CustomerID
  orders: { sample: orders }
prep:
  - type: lifecycle
    customer: memberId
    order: orderSn
    amount: orderAmount
    time: finishTime
    # The first rule that holds wins, and a customer who meets none is active. Limits are in days.
    churnedAfter: 180
    inactiveAfter: 60
    newWithin: 30
    returningWithin: 30
    loyalAfter: 180
    loyalOrders: 5
