description: Each customer's stage of life, by rules on the days of their orders.
task: query
data:
  # The data is generated. To use your own file, add --data orders=FILE, and name its columns as in --set prep.0.customer=CustomerID
  orders: { sample: orders }
prep:
  - type: lifecycle
    customer: memberId
    order: orderSn
    amount: orderAmount
    time: finishTime
    # A customer gets the first stage whose rule holds, or `active` if none does. Limits are in days.
    churnedAfter: 180
    inactiveAfter: 60
    newWithin: 30
    returningWithin: 30
    loyalAfter: 180
    loyalOrders: 5
