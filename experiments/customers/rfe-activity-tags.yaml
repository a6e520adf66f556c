# The visits are generated. To use your own, add --data visits=FILE and name its columns with --set prep.rfe.customer=COLUMN and so on.
description: Tags each visitor by activity, from the recency and number of their visits and the pages that they saw.
task: clustering
data:
  visits: { sample: visits }
prep:
  - type: rfe
    customer: global_user_id
    page: loc_url
    time: log_time
features:
  - { type: score, bands: quantiles }
model: { type: kmeans } # one cluster for each tag
tags:
  - { id: 46, name: very active }
  - { id: 47, name: active }
  - { id: 48, name: inactive }
  - { id: 49, name: very inactive }
