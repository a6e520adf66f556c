// Runs docs/tutorial.md or a page of docs/guides/ as a reader would: block by block, in an empty folder, with the
// built command. A page says what to do in the first line of each fenced block, which readers do not see:
//
//   ```sh                     Run by bash, and must succeed. `assay` and `npx assay` both work.
//   ```text                   What the `sh` block before it prints. A line of `…` stands for lines left out.
//   ```yaml title="a.yaml"    Written to that file, whatever the language. Any other block is only shown.
//   ```sh exit=3              Must end with that code.
//   ```sh needs=spark         Run where services.mjs can start that service; else reported as skipped.
//   ```sh skip="why"          Never run, and reported as skipped.
//
// A block that ends in `assay serve` or `assay ui` is left running until the page ends. It gets a free port, which
// later blocks reach at the page's own: 127.0.0.1 and its `--port`, or 8080. So is a block that ends in
// `PORT=3000 node …`. Programs can import 'assay-ml' and the `PACKAGES` below.
//
// Leave a `text` block empty, and `npm run docs:output -- PAGE` fills it; run that again when the output changes.
// It gives each run an id that stays the same, so later commands may name it. output.mjs says what counts as equal.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { projectRoot, stepsOf } from './page.mjs';
import { RunIds } from './run-ids.mjs';

const SERVER = /^(.*\bassay (?:serve|ui)\b.*?)(?:\s+#.*)?$/;
const OWN_SERVER = /^PORT=(\d+)( node .*)$/;
const PACKAGES = ['hono', '@hono', '@types', 'typescript'];
const LOOPBACK = /\b(?:127\.0\.0\.1|localhost):(\d+)/g;
const BLOCK_TIMEOUT_MS = 240_000;
// On a terminal, progress erases itself. Elsewhere it leaves lines that depend on the machine's speed.
const AS_TERMINAL = 'data:text/javascript,process.stderr.isTTY=true';
const ERASE_LINE = '\r\x1b[K';

/**
 * An empty folder, in which the command and the library are found as if they were installed.
 * `installed` is a real `node_modules` to use in place of this checkout's.
 */
function makeFolder(installed) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'assay-docs-')));
  const [bin, cwd] = [join(root, 'node_modules/.bin'), join(root, 'work')];
  for (const folder of [bin, cwd]) mkdirSync(folder, { recursive: true });
  const [modules, assay] = installed
    ? [installed, join(installed, 'assay-ml')]
    : [join(projectRoot, 'node_modules'), projectRoot];
  symlinkSync(assay, join(root, 'node_modules/assay-ml'));
  for (const name of PACKAGES) symlinkSync(join(modules, name), join(root, 'node_modules', name));
  symlinkSync(join(modules, '.bin/tsc'), join(bin, 'tsc'));
  const command = `exec "${process.execPath}" --import ${AS_TERMINAL} "${join(assay, 'dist/cli.js')}" "$@"`;
  writeFileSync(join(bin, 'assay'), `#!/bin/sh\n${command}\n`, { mode: 0o755 });
  const PATH = `${bin}${delimiter}${process.env.PATH}`;
  // With npm_execpath set, hints say `npx assay`, however the tests were started.
  const env = { ...process.env, PATH, NO_COLOR: '1', no_proxy: '127.0.0.1', npm_execpath: 'npx' };
  return { root, cwd, env };
}

/** Starts a script in a process group of its own, so that stopping it leaves nothing behind. */
function start(script, { cwd, env }) {
  const child = spawn('bash', ['-e', '-c', `exec 2>&1\n${script}`], {
    cwd,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const job = { child, printed: '', ended: once(child, 'close').then(([code, signal]) => code ?? signal) };
  child.stdout.setEncoding('utf8').on('data', (text) => {
    job.printed += text;
  });
  job.stop = () => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL');
    return job.ended;
  };
  return job;
}

/** The port, once a server has printed its address. */
const listening = (job) =>
  new Promise((resolve) => {
    job.child.stdout.on('data', () => {
      const port = /http:\/\/127\.0\.0\.1:(\d+).*\n/.exec(job.printed)?.[1];
      if (port) resolve({ port });
    });
  });

/** One reader's way through one page. */
class Reader {
  /** What listens behind each port that the page names. */
  servers = new Map();

  constructor(installed) {
    this.folder = makeFolder(installed);
    this.ids = new RunIds(this.folder.cwd);
  }

  write({ title, body }) {
    const path = join(this.folder.cwd, title);
    if (!path.startsWith(`${this.folder.cwd}/`)) throw new Error(`"${title}" is outside the page's folder.`);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, `${this.toReal(body)}\n`);
  }

  async use({ shownPort, start }) {
    if (!this.servers.has(shownPort)) this.servers.set(shownPort, await start());
  }

  async run({ body, exit = '0' }) {
    const unknown = [...body.matchAll(LOOPBACK)].find(([, port]) => !this.servers.has(port));
    if (unknown) throw new Error(`The page has started nothing at ${unknown[0]}. Mark the block with \`needs\`.`);
    const lines = this.toReal(body)
      .replaceAll('\\\n', '')
      .replace(/npx (assay|tsc)/g, '$1')
      .split('\n');
    const [, ownPort, ownServer] = OWN_SERVER.exec(lines.at(-1)) ?? [];
    const server = ownServer ?? SERVER.exec(lines.at(-1))?.[1];
    if (server) lines.splice(-1, 1, ownServer ? `PORT=0${server}` : `${server} --port 0`);
    const job = start(lines.join('\n'), this.folder);
    const timer = setTimeout(job.stop, BLOCK_TIMEOUT_MS);
    const ended = job.ended.then((code) => ({ code }));
    const { code, port } = await Promise.race(server ? [ended, listening(job)] : [ended]);
    clearTimeout(timer);
    if (port) {
      const shownPort = ownPort ?? /--port[ =](\d+)/.exec(server)?.[1] ?? '8080';
      await this.servers.get(shownPort)?.stop();
      this.servers.set(shownPort, { port, stop: job.stop });
    }
    const printed = this.toShown(job.printed);
    if (String(code ?? 0) !== exit) throw new Error(`The block ended with ${code ?? 0}, not ${exit}:\n${printed}`);
    return printed;
  }

  toReal(text) {
    return this.ids.toReal(text).replace(LOOPBACK, (address, shown) => {
      const server = this.servers.get(shown);
      return server ? `127.0.0.1:${server.port}` : address;
    });
  }

  toShown(printed) {
    const shownPorts = new Map([...this.servers].map(([shown, { port }]) => [port, shown]));
    const lines = printed.split('\n').map((line) => line.split(ERASE_LINE).at(-1).trimEnd());
    return this.ids
      .toShown(lines.join('\n').replace(/^\n+|\n+$/g, ''))
      .replaceAll(`${this.folder.cwd}/`, '')
      .replace(LOOPBACK, (address, port) => (shownPorts.has(port) ? `127.0.0.1:${shownPorts.get(port)}` : address));
  }

  async close() {
    await Promise.all([...this.servers.values()].map((server) => server.stop()));
    rmSync(this.folder.root, { recursive: true, force: true });
  }
}

/** Gives each output block with what was really printed for it, and a line for each block that was skipped. */
export async function runPage(markdown, services = {}, installed = undefined) {
  const steps = stepsOf(markdown);
  const reader = new Reader(installed);
  const [outputs, skipped] = [[], []];
  try {
    for (const step of steps) {
      const { line, title, needs, skip, output } = step;
      try {
        if (title) reader.write(step);
        else if (skip || (needs && !services[needs])) skipped.push(`line ${line}: ${skip ?? `needs ${needs}`}`);
        else {
          if (needs) await reader.use(services[needs]);
          const printed = await reader.run(step);
          if (output) outputs.push({ block: output, printed });
        }
      } catch (error) {
        throw new Error(`Line ${line}: ${error.message}`, { cause: error });
      }
    }
    return { outputs, skipped };
  } finally {
    await reader.close();
  }
}
