// A bounded load on `assay serve`, on loopback: one generated loan a request. Reads memory from /proc, so needs Linux.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import autocannon from 'autocannon';
import { cli, firstRows, sample } from './data.mjs';
import { loans } from './jobs.mjs';
import { figure, printTable } from './measure.mjs';

const [CONNECTIONS, SECONDS] = [32, 30];
const [row] = await firstRows(sample('loans', 300_000));
const server = spawn(process.execPath, [cli, 'serve', loans(300_000).model, '--port', '0'], {
  stdio: ['ignore', 'pipe', 'inherit'],
});
const [address] = /http:\/\/127\.0\.0\.1:\d+/.exec(await once(server.stdout, 'data'));

const megabytes = [];
const watch = setInterval(
  () => {
    megabytes.push(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${server.pid}/status`, 'utf8'))[1] / 1024);
  },
  (SECONDS * 1000) / 6,
);
const { requests, latency, errors, non2xx } = await autocannon({
  url: `${address}/predict`,
  method: 'POST',
  body: JSON.stringify({ rows: [row] }),
  connections: CONNECTIONS,
  duration: SECONDS,
});
clearInterval(watch);
server.kill();
printTable([
  {
    'Requests a second': figure(requests.average),
    'p99, ms': latency.p99,
    Errors: errors + non2xx,
    'MB, every 5 s': megabytes.map(figure).join(', '),
  },
]);
