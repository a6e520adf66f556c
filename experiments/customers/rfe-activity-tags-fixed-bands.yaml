# The visits are generated. To use your own, add --data visits=FILE and choose band edges that suit your site.
description: Tags each visitor by activity, with fixed score bands.
task: clustering
data:
  visits: { sample: visits }
prep:
  - type: rfe
    customer: global_user_id
    page: loc_url
    time: log_time
features:
  - type: score
    bands: # the edges of scores 5, 4, 3 and 2
      recency: [15, 30, 45, 60]
      frequency: [400, 300, 200, 100]
      engagement: [250, 200, 150, 50]
model: { type: kmeans }
tags:
  - { id: 46, name: very active }
  - { id: 47, name: active }
  - { id: 48, name: inactive }
  - { id: 49, name: very inactive }
