// Times the shipped fund queries against the same SQL on bare DuckDB, as whole processes, on generated CSV files.
// Usage: node bench/fund-queries.mjs [--rows N] [--repeats N]. ASSAY_MEMORY_LIMIT bounds Assay's memory.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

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

const options = { rows: { type: 'string', default: '2840421' }, repeats: { type: 'string', default: '5' } };
const { rows, repeats } = parseArgs({ options }).values;
const cli = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const duckdb = fileURLToPath(import.meta.resolve('@duckdb/node-api'));
const cwd = mkdtempSync(join(tmpdir(), 'assay-bench-'));

function timed(...args) {
  const start = performance.now();
  const output = execFileSync(process.execPath, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
  return { seconds: (performance.now() - start) / 1000, output };
}

const median = (runs) => runs.map(({ seconds }) => seconds).sort((a, b) => a - b)[runs.length >> 1];
/** DuckDB writes a whole double as `5.0`. */
const linesOf = (path) => readFileSync(path, 'utf8').replace(/\.0$/gm, '');

function measure(name, sql) {
  const tables = ['balance', 'profile'].filter((table) => new RegExp(`(FROM|JOIN) ${table}`).test(sql));
  const files = tables.map((table) => `${table} AS (FROM '${table}.csv')`).join(', ');
  const data = tables.flatMap((table) => ['--data', `${table}=${table}.csv`]);
  const [ours, bare] = [[], []];
  for (let repeat = 0; repeat < Number(repeats); repeat++) {
    ours.push(timed(cli, 'run', name, ...data, '--json'));
    bare.push(timed('-e', BARE, duckdb, `COPY (WITH ${files} ${sql}) TO 'bare.csv'`));
  }
  const { result } = JSON.parse(ours[0].output).runs[0].outputs;
  if (linesOf(result) !== linesOf(join(cwd, 'bare.csv'))) throw new Error(`The results of ${name} differ.`);
  const rounded = (value) => Number(value.toFixed(2));
  return { assay: rounded(median(ours)), duckdb: rounded(median(bare)), ratio: rounded(median(ours) / median(bare)) };
}

try {
  timed(cli, 'sample', 'balance', '--rows', rows, '-o', 'balance.csv');
  timed(cli, 'sample', 'profile', '--rows', String(Math.ceil(Number(rows) / 100)), '-o', 'profile.csv');
  console.log(`Median seconds of ${repeats} runs on ${rows} generated rows`);
  console.table(Object.fromEntries(Object.entries(QUERIES).map(([name, sql]) => [name, measure(name, sql)])));
} finally {
  rmSync(cwd, { recursive: true, force: true });
}
