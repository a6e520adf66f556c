description: The ten brands viewed most often on 11 November. Ties go to the lower id.
task: query
data:
  # The data is generated. To use your own file, add --data shop=FILE. `columns` is for a file with no header.
  shop:
    sample: shop
    columns: [user_id, item_id, cat_id, merchant_id, brand_id, month, day, action, age_range, gender, province]
prep:
  # Action 0 is a view, and 2 a purchase.
  - { type: filter, where: { month: 11, day: 11, action: 0, brand_id: { blank: false } } }
  - { type: aggregate, by: brand_id, measures: { views: count } }
  - { type: top-n, n: 10, by: [views desc, brand_id asc] }
