import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { scratch } from '../../support/index.js';
import { runsOf, startQuickSpark } from './support.js';

let server;
beforeAll(async () => {
  server = await startQuickSpark();
});
afterAll(() => server?.stop());

test('CSV in the cluster keeps codes, and reads blanks, booleans and signs as a local file does', async () => {
  const text = 'code,x,flag,amount\n40E1,-999.0,1.0,(5)\n400,2.5,0.0,– $7\n9,-999,true,USD -3\n';
  const path = `file://${join(scratch({ 't.csv': text }), 't.csv')}`;
  const data = { t: { path, blanks: ['-999'], types: { flag: 'boolean' } } };
  const prep = [{ type: 'extract-number', column: 'amount' }];
  const [run] = await runsOf({ task: 'query', data, prep }, { spark: server.address });
  expect(readFileSync(run.outputs.result, 'utf8')).toBe(
    'code,x,flag,amount\n40E1,,true,-5\n400,2.5,false,-7\n9,,true,-3\n',
  );
});

test('outputs keep every digit of decimals and times, and an upload counts those that it rounds', async () => {
  const dir = scratch({ 't.csv': 'x\n123456789012345678.91\n' });
  const query = `SELECT CAST('0.000000000000000001' AS DECIMAL(38, 18)) AS rate, 123456789012345678.91 AS balance,
    TIMESTAMP_NTZ '2024-03-10 02:30:00.123456' AS booked FROM t`;
  const expected = 'rate,balance,booked\n0.000000000000000001,123456789012345678.91,2024-03-10T02:30:00.123456\n';
  const parquet = join(dir, 'out.parquet');
  const experiment = { task: 'query', data: { t: join(dir, 't.csv') }, prep: [{ type: 'sql', query }] };
  const outputs = [{ table: 'result', path: parquet }];
  const [run] = await runsOf({ ...experiment, outputs }, { spark: server.address });
  expect(readFileSync(run.outputs.result, 'utf8')).toBe(expected);
  expect(run.counts).toMatchObject([{ step: 'upload t', column: 'x', count: 1 }]);
  const [copy] = await runsOf({ task: 'query', data: { t: parquet } });
  expect(readFileSync(copy.outputs.result, 'utf8')).toBe(expected);
});

const inCluster = (files, keys = {}, source = {}) =>
  runsOf(
    { task: 'query', data: { t: { path: `file://${scratch(files)}/*.csv`, ...source } }, ...keys },
    { spark: server.address },
  );

test.each([
  [{ 'a.csv': 'month,v\n2024-01,1\n2024-02,2\nSource: our shops,\n' }, 'Source: our shops'],
  [{ 'a.csv': 'day,v\n---,---\n2024-01-01,1\n2024-01-02,2\n' }, 'a note, a rule or a total'],
  [{ 'a.csv': 'day,v\n2024-01-01,1\n2024-01-02,2\nTotal,3\n' }, 'Total 3'],
  [{ 'a.csv': 'k;v\na;1.250\nb;2\n' }, 'thousands separator'],
  [{ 'a.csv': 'k;v\na;1,5\nb;2,25\n', 'b.csv': 'k,v\nc,2.125\nd,3.375\n' }, 'one delimiter'],
  [{ 'a.csv': 'k,v\na,1\nb,2\n\nday,x,y\nc,1,2\n' }, 'day,x,y'],
])('CSV in the cluster is refused where it would be misread: %j', async (files, message) => {
  const error = await inCluster(files).catch((error) => error);
  expect(error.message).toMatch(message);
});

test('the cluster weighs the readings of times as this machine does', async () => {
  const text = `hour,week,year,quarter,date,full name
2024040100,202401,2000-01,20241,2024060,Ann Lee
2024040106,202402,2001-02,20242,2024061,Total Recall
2024040112,202403,2002-03,20243,2024062,Bo Li
`;
  const names = ['hour', 'week', 'year', 'quarter', 'date'];
  const columns = Object.fromEntries(names.map((time) => [time, { time, part: 'date' }]));
  const [run] = await inCluster({ 'a.csv': text }, { prep: [{ type: 'derive', columns }] });
  expect(readFileSync(run.outputs.result, 'utf8').split('\n')[3]).toBe(
    '2024-04-01,2024-01-15,2002-01-01,2024-07-01,2024-03-02,Bo Li',
  );
});
