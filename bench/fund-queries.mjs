// Times the shipped fund queries against the same SQL on bare DuckDB, as whole processes, on generated CSV files.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { FUND_ROWS, FUND_USERS, sample } from './data.mjs';
import { fund } from './jobs.mjs';
import { figure, median, node, printTable, workFolder } from './measure.mjs';

const REPEATS = 5;
const AUGUST = 'report_date BETWEEN 20140801 AND 20140831';
const activeUsers = (where) => `SELECT user_id, count(DISTINCT report_date) AS active_days FROM balance WHERE ${where}
  GROUP BY 1 HAVING active_days >= 5 ORDER BY 1`;

const QUERIES = {
  'daily-flows': `SELECT strptime(report_date::TEXT, '%Y%m%d')::DATE AS report_date,
    sum(total_purchase_amt) AS total_purchase_amt, sum(total_redeem_amt) AS total_redeem_amt
    FROM balance GROUP BY balance.report_date ORDER BY 1`,
  'active-users-by-records': activeUsers(AUGUST),
  'active-users-by-trades': activeUsers(`${AUGUST} AND (direct_purchase_amt > 0 OR total_redeem_amt > 0)`),
  'average-balance-per-city': `SELECT city, sum(tBalance) / count(tBalance) AS average_balance
    FROM balance JOIN profile USING (user_id) WHERE report_date = 20140301 GROUP BY 1 ORDER BY 2 DESC`,
  'top-users-per-city': `SELECT city, user_id, sum(total_purchase_amt + total_redeem_amt) AS total_flow,
    rank() OVER (PARTITION BY city ORDER BY total_flow DESC) AS rank FROM balance JOIN profile USING (user_id)
    WHERE ${AUGUST} GROUP BY 1, 2 QUALIFY rank <= 3 ORDER BY 1, 4, 2`,
};

const BARE = `const { DuckDBInstance } = require(process.argv[1]);
  DuckDBInstance.create().then((db) => db.connect()).then((connection) => connection.run(process.argv[2]));`;

const duckdb = fileURLToPath(import.meta.resolve('@duckdb/node-api'));
const [balance, profile] = [sample('balance', FUND_ROWS), sample('profile', FUND_USERS)];

/** DuckDB writes a whole double as `5.0`. */
const linesOf = (path) => readFileSync(path, 'utf8').replace(/\.0$/gm, '');

function compare([name, sql]) {
  const tables = `balance AS (FROM '${balance}'), profile AS (FROM '${profile}')`;
  const rounds = Array.from({ length: REPEATS }, () => [
    fund(name, balance, profile),
    node(['-e', BARE, duckdb, `COPY (WITH ${tables} ${sql}) TO 'bare.csv'`]),
  ]);
  if (linesOf(rounds[0][0].result) !== linesOf(join(workFolder, 'bare.csv')))
    throw new Error(`The results of ${name} differ.`);
  const [ours, bare] = [0, 1].map((side) => median(rounds.map((round) => round[side].seconds)));
  return { Query: name, 'Assay, s': figure(ours), 'DuckDB, s': figure(bare), Ratio: figure(ours / bare) };
}

printTable(Object.entries(QUERIES).map(compare));
