// Starts a Spark Connect server that listens on loopback only, for trying Assay on Spark and for tests.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { pythonWith } from './python-env.mjs';

const HOST = '127.0.0.1';
const START_SECONDS = 240;
const USAGE = `Usage: npm run spark -- [options]
  --port N          default 15002; 0 takes a free port
  --master URL      default local[*]
  --executors N     a local cluster of N executor processes, in place of --master
  --memory SIZE     the driver's heap; default 2g
  --conf KEY=VALUE  a Spark setting; may be repeated
SPARK_CONNECT_AUTHENTICATE_TOKEN makes the server ask for that token.
ASSAY_PYTHON names a Python that already has pyspark.`;

/** Warnings, and the line that says that the server is up. Spark would otherwise log megabytes a minute. */
const LOGGING = `rootLogger.level = warn
rootLogger.appenderRef.console.ref = console
appender.console.type = Console
appender.console.name = console
logger.start.name = org.apache.spark.sql.connect.service.SparkConnectServer
logger.start.level = info
`;

export const sparkPython = () => pythonWith('spark', ['pyspark==4.3.0', 'protobuf']);

/** A Spark home of our own, as executors write their work folders there. */
function makeHome() {
  const find = 'import importlib.util as u; print(u.find_spec("pyspark").submodule_search_locations[0])';
  const installed = execFileSync(sparkPython(), ['-c', find], { encoding: 'utf8' }).trim();
  const home = mkdtempSync(join(tmpdir(), 'assay-spark-'));
  for (const part of ['bin', 'jars']) symlinkSync(join(installed, part), join(home, part));
  mkdirSync(join(home, 'conf'));
  writeFileSync(join(home, 'conf', 'log4j2.properties'), LOGGING);
  return home;
}

/** Fails when the port is taken, so that another program is never mistaken for the new server. */
async function claim(port) {
  const probe = createServer().listen(port, HOST);
  await once(probe, 'listening').catch(({ code }) => {
    throw new Error(`Port ${port} cannot be used (${code}). Choose another with --port.`);
  });
  const free = probe.address().port;
  await once(probe.close(), 'close');
  return free;
}

function submitArguments({ port, master, memory, conf }) {
  const settings = {
    'spark.ui.enabled': false,
    'spark.ui.showConsoleProgress': false,
    'spark.sql.shuffle.partitions': 4,
    ...conf,
    // Last, so that no option opens the server to the network.
    'spark.connect.grpc.binding.address': HOST,
    'spark.connect.grpc.binding.port': port,
    'spark.driver.bindAddress': HOST,
    'spark.driver.host': HOST,
  };
  return [
    ...['--class', 'org.apache.spark.sql.connect.service.SparkConnectServer', '--name', 'assay'],
    ...['--master', master, '--driver-memory', memory],
    ...Object.entries(settings).flatMap(([key, value]) => ['--conf', `${key}=${value}`]),
  ];
}

/** Resolves once the server takes calls. `stop` ends it and its executors, and removes its folder. */
export async function startSpark({ port = 0, master = 'local[*]', executors, memory = '2g', conf, env, signal } = {}) {
  const java = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', 'java') : 'java';
  if (spawnSync(java, ['-version']).status !== 0) throw new Error('Spark needs Java 17 or 21, and none was found.');
  port = await claim(port);
  if (executors) master = `local-cluster[${executors},1,1024]`;
  const home = makeHome();
  const log = join(home, 'server.log');
  const output = openSync(log, 'a');
  const child = spawn(join(home, 'bin', 'spark-submit'), submitArguments({ port, master, memory, conf }), {
    cwd: home,
    env: { ...process.env, ...env, SPARK_HOME: home, SPARK_LOCAL_IP: HOST, SPARK_LOCAL_DIRS: join(home, 'scratch') },
    stdio: ['ignore', output, output],
    // A process group of its own, which its executors share.
    detached: true,
  });
  closeSync(output);
  let running = true;
  const exited = once(child, 'close')
    .catch(() => {})
    .then(() => {
      running = false;
    });
  const kill = () => {
    process.off('exit', kill);
    try {
      process.kill(-child.pid, 'SIGKILL');
    } catch {
      // The whole group has ended already.
    }
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  };
  process.on('exit', kill);
  let stopping;
  const stop = () => {
    stopping ??= Promise.resolve(kill()).then(() => exited);
    return stopping;
  };

  const deadline = Date.now() + START_SECONDS * 1000;
  while (!readFileSync(log, 'utf8').includes('Spark Connect server started')) {
    if (!running || signal?.aborted || Date.now() > deadline) {
      const tail = readFileSync(log, 'utf8').trim().split('\n').slice(-15).join('\n');
      await stop();
      throw new Error(signal?.aborted ? 'Stopped.' : `Spark did not start. Its log ends:\n${tail}`);
    }
    await sleep(200);
  }
  return { address: `sc://${HOST}:${port}`, port, home, log, exited, stop };
}

async function main() {
  const text = { type: 'string' };
  const { values } = parseArgs({
    options: {
      port: { ...text, default: '15002' },
      master: text,
      executors: text,
      memory: text,
      conf: { ...text, multiple: true, default: [] },
      help: { type: 'boolean' },
    },
  });
  if (values.help) return console.log(USAGE);
  for (const key of ['port', 'executors']) {
    if (!/^\d+$/.test(values[key] ?? '0')) throw new Error(`--${key} takes a whole number.\n${USAGE}`);
  }
  const stopper = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => stopper.abort());
  const conf = Object.fromEntries(values.conf.map((pair) => pair.split(/=(.*)/s, 2)));
  const server = await startSpark({ ...values, port: Number(values.port), conf, signal: stopper.signal });
  console.log(server.address);
  console.error(`Spark is ready: add --spark ${server.address} to a run. Ctrl-C stops it. Log: ${server.log}`);
  await Promise.race([server.exited, once(stopper.signal, 'abort')]);
  await server.stop();
  if (!stopper.signal.aborted) throw new Error('Spark stopped by itself.');
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  await main().catch((error) => {
    console.error(error.message);
    process.exitCode = 1;
  });
}
