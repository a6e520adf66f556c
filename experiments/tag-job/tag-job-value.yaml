# One step of the tag job. HBASE_URL, MYSQL_URL and HDFS_URL name the servers.
# Without them, it reads the SQLite file that tag-job-trial-data wrote.
description: Merges each customer's value tag (RFM) into the profile table.
task: clustering
data:
  orders: { url: "${HBASE_URL:-sqlite:out/shop.db}", table: tbl_orders, family: detail }
  rules:
    url: ${MYSQL_URL:-sqlite:out/shop.db}
    query: SELECT id, rule, name FROM tbl_basic_tag WHERE pid = 37
prep:
  - { type: rfm, customer: memberId, order: orderSn, amount: orderAmount, time: finishTime }
features:
  - { type: score, bands: quantiles }
model: { type: kmeans } # one cluster for each tag
tags: rules
reuse: ${HDFS_URL:-out}/models/rfm.assay # loads this model, or fits and saves it if there is none
outputs:
  - table: assignments
    url: ${HBASE_URL:-sqlite:out/shop.db}
    into: tbl_profile
    family: user
    mode: upsert
    key: [userId]
    columns: { userId: memberId, tagIds: { listed: tag_id } } # other models' tags stay in the cell
