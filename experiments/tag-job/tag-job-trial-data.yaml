# Writes generated orders and visits, and the tag rules, to an SQLite file.
# It ignores HBASE_URL and MYSQL_URL, so that it never replaces real rows.
description: Makes the tables on which the tag job can be tried without a server.
task: query
data:
  rules:
    rows:
      - { id: 38, pid: 37, rule: 1, name: top value }
      - { id: 39, pid: 37, rule: 2, name: high value }
      - { id: 40, pid: 37, rule: 3, name: upper middle value }
      - { id: 41, pid: 37, rule: 4, name: middle value }
      - { id: 42, pid: 37, rule: 5, name: lower middle value }
      - { id: 43, pid: 37, rule: 6, name: low value }
      - { id: 44, pid: 37, rule: 7, name: lowest value }
      - { id: 46, pid: 45, rule: 1, name: very active }
      - { id: 47, pid: 45, rule: 2, name: active }
      - { id: 48, pid: 45, rule: 3, name: inactive }
      - { id: 49, pid: 45, rule: 4, name: very inactive }
      - { id: 51, pid: 50, rule: 1, name: very sensitive }
      - { id: 52, pid: 50, rule: 2, name: sensitive }
      - { id: 53, pid: 50, rule: 3, name: somewhat sensitive }
      - { id: 54, pid: 50, rule: 4, name: hardly sensitive }
      - { id: 55, pid: 50, rule: 5, name: insensitive }
  orders: { sample: orders, rows: 10000 }
  visits: { sample: visits, rows: 10000 }
prep:
  - { type: sql, as: keyed_orders, query: "SELECT orderSn AS rowkey, * FROM orders" }
  - type: sql
    as: keyed_visits
    query: SELECT row_number() OVER (ORDER BY log_time, global_user_id, loc_url) AS rowkey, * FROM visits
  - { type: sort, from: rules, by: id }
outputs:
  - { table: keyed_orders, url: "sqlite:out/shop.db", into: tbl_orders, family: detail, key: rowkey, mode: overwrite }
  - { table: keyed_visits, url: "sqlite:out/shop.db", into: tbl_logs, family: detail, key: rowkey, mode: overwrite }
  - { table: result, url: "sqlite:out/shop.db", into: tbl_basic_tag, key: id, mode: overwrite }
