description: The ten items bought most often in each province. Ties go to the lower id.
task: query
data:
  # The data is generated. To use your own file, add --data shop=FILE. `columns` is for a file with no header.
  shop:
    sample: shop
    columns: [user_id, item_id, cat_id, merchant_id, brand_id, month, day, action, age_range, gender, province]
prep:
  # Action 0 is a view, and 2 a purchase.
  - { type: filter, where: { action: 2, item_id: { blank: false } } }
  - { type: aggregate, by: [province, item_id], measures: { purchases: count } }
  - { type: top-n, n: 10, by: [purchases desc, item_id asc], per: province }
