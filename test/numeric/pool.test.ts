import { getEventListeners } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { PlatformError } from '../../src/core/errors.js';
import { ThreadPool } from '../../src/numeric/pool.js';
import { createRandom } from '../../src/numeric/random.js';
import { scratch } from '../support/index.js';

const JOBS = `import { threadId } from 'node:worker_threads';
const mark = (flags) => { Atomics.add(flags, 0, 1); Atomics.notify(flags, 0); };
export const double = (x) => 2 * x;
export const whichThread = () => threadId;
export const markAndReturn = mark;
export const markAndSpin = (flags) => { for (mark(flags); ; ); };
export const markLater = (flags) => void setTimeout(mark, 20, flags);
export const fail = () => { throw new RangeError('too far'); };
export const unsendable = () => () => {};
export const exit = () => process.exit(7);
export const crash = () => new Promise(() => setTimeout(() => { throw new Error('boom'); }));
`;

const poolOf = (size, idle) => new ThreadPool(size, join(scratch({ 'jobs.mjs': JOBS }), 'jobs.mjs'), idle);
const newFlags = () => new Int32Array(new SharedArrayBuffer(4));
const outcome = (job) => job.catch((error) => error.code ?? error.message);

/** Blocks this thread, so that no reply is read meanwhile. */
function blockUntil(flags, count) {
  for (let seen = 0; seen < count; seen = Atomics.load(flags, 0))
    expect(Atomics.wait(flags, 0, seen, 60_000)).not.toBe('timed-out');
}

it('gives each job its own result, on no more threads than its size', async () => {
  const pool = poolOf(2);
  pool.start(5);
  expect(await Promise.all([1, 2, 3, 4, 5].map((x) => pool.run('double', x)))).toEqual([2, 4, 6, 8, 10]);
  expect(new Set(await Promise.all([1, 2, 3, 4, 5].map(() => pool.run('whichThread')))).size).toBe(2);
});

// Deno loses a message that arrives for a thread that is about to block.
it('leaves the event loop of an idle thread running', async () => {
  const flags = newFlags();
  await poolOf(1).run('markLater', flags);
  blockUntil(flags, 1);
  expect(flags[0]).toBe(1);
});

it.each(['markAndSpin', 'markAndReturn'])('runs the jobs that wait behind cancelled ones (%s)', async (name) => {
  const [pool, flags, stop] = [poolOf(2), newFlags(), new AbortController()];
  const cancelled = [1, 2, 3].map(() => outcome(pool.run(name, flags, stop.signal)));
  const other = pool.run('double', 21);
  blockUntil(flags, 2);
  // Gives a thread that has finished the time to send its reply.
  Atomics.wait(flags, 0, 2, 30);
  stop.abort();
  expect(await Promise.all([...cancelled, other])).toEqual(['ABORTED', 'ABORTED', 'ABORTED', 42]);
  expect(await outcome(pool.run(name, flags, stop.signal))).toBe('ABORTED');
  expect(flags[0]).toBe(2);
});

it('adds one listener to a signal, however many jobs have it', async () => {
  const [pool, { signal }] = [poolOf(1), new AbortController()];
  await Promise.all(Array.from({ length: 20 }, (_, x) => pool.run('double', x, signal)));
  expect(getEventListeners(signal, 'abort')).toHaveLength(1);
});

it('keeps the thread when a job throws, or a value cannot be sent', async () => {
  const pool = poolOf(1);
  const thread = await pool.run('whichThread');
  await expect(pool.run('fail')).rejects.toEqual(new RangeError('too far'));
  await expect(pool.run('unsendable')).rejects.toThrow('could not be cloned');
  await expect(pool.run('double', () => {})).rejects.toThrow('could not be cloned');
  expect(await pool.run('whichThread')).toBe(thread);
});

it.each([
  ['exit', 'A worker thread failed: It stopped with the exit code 7.'],
  ['crash', 'A worker thread failed: boom'],
])('fails only the job of a thread that is lost (%s)', async (name, message) => {
  const pool = poolOf(1);
  const [lost, next] = await Promise.all([pool.run(name).catch((error) => error), pool.run('double', 4)]);
  expect(lost).toBeInstanceOf(PlatformError);
  expect([lost.message, next]).toEqual([message, 8]);
});

it('fails each job when their module cannot be loaded', async () => {
  const pool = new ThreadPool(1, join(scratch(), 'absent.mjs'));
  pool.start(1);
  for (const x of [1, 2]) await expect(pool.run('double', x)).rejects.toThrow('absent.mjs');
});

it('ends an idle thread, and starts another when it is needed', async () => {
  const pool = poolOf(1, 1);
  const first = await pool.run('whichThread');
  await sleep(20);
  expect(await pool.run('whichThread')).not.toBe(first);
});

it('settles every job of a random mix, and gives the right result to each that was not cancelled', async () => {
  const [pool, random] = [poolOf(3, 2), createRandom(1, 'pool')];
  const checks = [];
  for (let fit = 0; fit < 12; fit++) {
    const stop = new AbortController();
    const isCancelled = random.next() < 0.4;
    for (let x = 0; x < 5; x++) {
      const allowed = isCancelled ? [2 * x, 'ABORTED'] : [2 * x];
      checks.push(outcome(pool.run('double', x, stop.signal)).then((found) => allowed.includes(found)));
    }
    if (random.next() < 0.2) checks.push(outcome(pool.run('exit')).then((found) => found === 'UNSUPPORTED'));
    await sleep(random.next() * 30);
    if (isCancelled) stop.abort();
  }
  expect(await Promise.all(checks)).not.toContain(false);
});
