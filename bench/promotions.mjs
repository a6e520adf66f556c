// Promotes two runs in turn, 100 times, while `assay serve NAME@production` is under load on loopback. The loans are generated.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';
import autocannon from 'autocannon';
import { promoteRun, runExperiment } from '../dist/index.js';
import { cli, firstRows, sample } from './data.mjs';
import { workFolder as dir, figure, printTable } from './measure.mjs';

const [PROMOTIONS, CONNECTIONS, MAX_SECONDS] = [100, 16, 90];
const loans = sample('loans', 30_000);
const { runs } = await runExperiment('loan-default', {
  dir,
  data: { loans },
  set: { grid: { 'model.maxDepth': [8, 10] } },
});
await promoteRun(runs[0], { dir });
const server = spawn(process.execPath, [cli, 'serve', 'loan-default@production', '--port', '0', '--dir', dir]);
const [address] = /http:\/\/127\.0\.0\.1:\d+/.exec(await once(server.stdout, 'data'));
server.stderr.resume();

const [row] = await firstRows(loans);
let answering;
const load = autocannon({
  url: `${address}/predict`,
  connections: CONNECTIONS,
  duration: MAX_SECONDS,
  requests: [
    {
      method: 'POST',
      body: JSON.stringify({ rows: [row] }),
      onResponse: (_, body) => (answering = JSON.parse(body).run),
    },
  ],
});
const deadline = performance.now() + MAX_SECONDS * 1000;
let followed = 0;
for (; followed < PROMOTIONS && performance.now() < deadline; followed++) {
  const { run } = await promoteRun(runs[(followed + 1) % 2], { dir });
  while (answering !== run && performance.now() < deadline) await pause(5);
}
load.stop();
const { requests, latency, errors, non2xx } = await load;
server.kill();
printTable([
  {
    'Promotions followed': followed,
    Requests: requests.total,
    Failed: errors + non2xx,
    'A second': figure(requests.average),
    'p99, ms': latency.p99,
  },
]);
