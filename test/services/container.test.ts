// The command as a container runs it: as process 1 of a namespace of its own, and on a small disk.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { RunStore } from '../../src/runs/store/store.js';
import { importPlugin } from '../../src/stages/plugins.js';
import { cliPath, scratch } from '../support/index.js';
import { applicants, lateness, toCsv } from '../support/rows.js';
import { call, GATED, gate, PATIENTLY, post, servingCommand, train } from '../support/serving.js';

const UNSHARE = ['unshare', '--map-root-user', '--pid', '--fork', '--kill-child', '--mount-proc'];
const hasNamespaces = spawnSync(UNSHARE[0], [...UNSHARE.slice(1), 'true']).status === 0;

/** Process 1 of the namespace, by its id outside. */
const firstProcess = ({ pid }) => Number.parseInt(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8'), 10);

function contained(words, cwd) {
  const child = spawn(UNSHARE[0], [...UNSHARE.slice(1), process.execPath, cliPath, ...words], { cwd, stdio: 'ignore' });
  onTestFinished(() => child.kill('SIGKILL'));
  return { child, exit: once(child, 'exit') };
}

/** A grid whose third fit waits at the gate. */
async function heldGrid() {
  const { plugin, shut, reached, open } = gate();
  const model = [{ value: 1 }, { value: 2 }, { value: 3, holdsFit: true }].map((keys) => ({ type: 'gated', ...keys }));
  const config = lateness('t.csv', { ...GATED, plugins: [plugin], grid: { model } });
  const cwd = scratch({ 't.csv': toCsv(applicants(60)), 'grid.json': JSON.stringify(config) });
  const run = () => contained(['run', 'grid.json', '--threads', '1'], cwd);
  shut();
  const first = run();
  await reached();
  return { first, run, open, store: new RunStore(cwd) };
}

describe.skipIf(!hasNamespaces)('as process 1', () => {
  it.each([
    ['SIGTERM', 143],
    ['SIGINT', 130],
  ])('run stops on %s in the middle of a fit', async (signal, code) => {
    const { first } = await heldGrid();
    process.kill(firstProcess(first.child), signal);
    expect(await first.exit).toEqual([code, null]);
  });

  it('run resumes the grid of a container that was killed', async () => {
    const { first, run, open, store } = await heldGrid();
    process.kill(firstProcess(first.child), 'SIGKILL');
    await first.exit;
    const done = store.ids();
    expect(done.length).toBeGreaterThan(0);
    open();
    expect(await run().exit).toEqual([0, null]);
    expect(store.ids()).toHaveLength(3);
    expect(store.ids()).toEqual(expect.arrayContaining(done));
  });

  it('serve goes on answering after SIGTERM, while /health says that it stops', async () => {
    const { url, child, exit } = await servingCommand([await train(), '--drain', '5'], UNSHARE);
    process.kill(firstProcess(child), 'SIGTERM');
    await expect.poll(async () => (await call(`${url}/health`)).status, PATIENTLY).toBe(503);
    expect((await post(url, { rows: applicants(1) })).status).toBe(200);
    expect(await exit).toEqual([0, null]);
  });

  it('serve logs whole lines on a full disk, counts the others, and logs again when there is room', async () => {
    const disk = scratch();
    const mount = `mount -t tmpfs -o size=16k none "$0" && head -c 12288 /dev/zero > "$0/other" && exec "$@"`;
    const before = [...UNSHARE, 'sh', '-c', mount, disk];
    const { url, child, stderr } = await servingCommand([await train(), '--log', join(disk, 'log')], before);
    const inside = `/proc/${firstProcess(child)}/root${disk}`;
    const logged = () => readFileSync(join(inside, 'log'), 'utf8').trim().split('\n').map(JSON.parse);
    expect((await post(url, { rows: applicants(50) })).status).toBe(200);
    await expect.poll(stderr, PATIENTLY).toContain('but not logged');
    rmSync(join(inside, 'other'));
    await post(url, { rows: [{ ...applicants(1)[0], id: 99 }] });
    await expect.poll(stderr, PATIENTLY).toContain('again');
    const ids = logged().map(({ id }) => id);
    expect(ids).toEqual([...Array.from(ids.slice(1), (_, at) => at + 1), 99]);
    expect(stderr()).toContain(`It lacks ${51 - ids.length} rows.`);
  });
});

it('serve ends a large request at --timeout, outlives its scoring process, and leaves none behind', async () => {
  const { plugin, held, shut, reached, open } = gate();
  const model = await train(GATED, { plugins: await importPlugin(plugin, '.') });
  const { url, child, exit, stderr } = await servingCommand([model, '--plugin', plugin, '--timeout', '8']);
  const body = { rows: applicants(2001) };
  const scorer = () => Number(readFileSync(held, 'utf8'));
  shut();
  expect((await post(url, body)).status).toBe(503);
  const timedOut = scorer();

  shut();
  const killed = post(url, body);
  await reached();
  process.kill(scorer(), 'SIGKILL');
  expect((await killed).status).toBe(500);

  shut();
  const last = post(url, body);
  await reached();
  child.kill('SIGTERM');
  open();
  expect((await last).predictions).toHaveLength(2001);
  expect(await exit).toEqual([0, null]);
  expect(stderr()).toContain('It may have run out of memory.');
  for (const pid of [timedOut, scorer()]) expect(() => process.kill(pid, 0)).toThrow('ESRCH');
});
