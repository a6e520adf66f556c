# One step of the tag job. HBASE_URL, MYSQL_URL and HDFS_URL name the servers.
# Without them, it reads the SQLite file that tag-job-trial-data wrote.
description: Merges each visitor's activity tag (RFE) into the profile table.
task: clustering
data:
  visits: { url: "${HBASE_URL:-sqlite:out/shop.db}", table: tbl_logs, family: detail }
  rules:
    url: ${MYSQL_URL:-sqlite:out/shop.db}
    query: SELECT id, rule, name FROM tbl_basic_tag WHERE pid = 45
prep:
  - { type: rfe, customer: global_user_id, page: loc_url, time: log_time }
features:
  - { type: score, bands: quantiles }
model: { type: kmeans } # one cluster for each tag
tags: rules
reuse: ${HDFS_URL:-out}/models/rfe.assay # loads this model, or fits and saves it if there is none
outputs:
  - table: assignments
    url: ${HBASE_URL:-sqlite:out/shop.db}
    into: tbl_profile
    family: user
    mode: upsert
    key: [userId]
    columns: { userId: global_user_id, tagIds: { listed: tag_id } } # other models' tags stay in the cell
