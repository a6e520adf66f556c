// The worker threads. Whatever happens to a thread, each job ends in a result or an error.
// Tinypool and Piscina are not used, because ending a cancelled job's thread there can lose the waiting jobs of other fits.

import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { cancellation, messageOf, PlatformError } from '../core/errors.js';
import { packageFile } from '../core/system/package.js';

const IDLE_MILLISECONDS = 5000;

/** What a thread is asked: to call the export `name` of the module at `url`. */
export interface JobRequest {
  url: string;
  name: string;
  input: unknown;
}

export type JobReply = { output: unknown } | { error: unknown };

interface PoolJob {
  request: JobRequest;
  signal?: AbortSignal;
  resolve(output: unknown): void;
  reject(error: unknown): void;
}

interface PoolThread {
  worker: Worker;
  job?: PoolJob;
  idleTimer?: NodeJS.Timeout;
}

const threadFailure = (cause: unknown): PlatformError =>
  new PlatformError(`A worker thread failed: ${messageOf(cause)}`, {
    hint: 'Run on one thread, with --threads 1 or the option `threads: 1`.',
    cause,
  });

/** Runs jobs in the order of their arrival, on up to `size` threads. Idle threads do not hold the process open. */
export class ThreadPool {
  private readonly threads = new Set<PoolThread>();
  private waiting: PoolJob[] = [];
  /** Each signal gets one listener, because Node warns of more than ten. */
  private readonly heard = new WeakSet<AbortSignal>();

  /** Each thread loads the module `file` as it starts. */
  constructor(
    private readonly size: number,
    private readonly file: string,
    private readonly idleMilliseconds = IDLE_MILLISECONDS,
  ) {}

  /** Starts threads until there are `count`. */
  start(count: number): void {
    try {
      while (this.threads.size < Math.min(count, this.size)) this.rest(this.addThread());
    } catch {
      // The first job tries again, and reports the error.
    }
  }

  /** Calls the export `name` of `file` on a thread. Aborting `signal` ends that thread. */
  run<Output>(name: string, input: unknown, signal?: AbortSignal, file = this.file): Promise<Output> {
    if (signal?.aborted) return Promise.reject(cancellation(signal));
    if (signal && !this.heard.has(signal)) {
      this.heard.add(signal);
      signal.addEventListener('abort', () => this.cancel(signal), { once: true });
    }
    return new Promise((resolve, reject) => {
      this.waiting.push({ request: { url: pathToFileURL(file).href, name, input }, signal, resolve, reject });
      this.dispatch();
    });
  }

  private dispatch(): void {
    while (this.waiting.length > 0) {
      const free = [...this.threads].find(({ job }) => !job);
      if (!free && this.threads.size >= this.size) return;
      const job = this.waiting.shift() as PoolJob;
      try {
        this.hand(job, free ?? this.addThread());
      } catch (cause) {
        job.reject(threadFailure(cause));
      }
    }
  }

  private hand(job: PoolJob, thread: PoolThread): void {
    try {
      thread.worker.postMessage(job.request);
    } catch (error) {
      this.rest(thread);
      job.reject(error);
      return;
    }
    clearTimeout(thread.idleTimer);
    thread.job = job;
    thread.worker.ref();
  }

  private addThread(): PoolThread {
    const workerData = pathToFileURL(this.file).href;
    const thread: PoolThread = { worker: new Worker(packageFile('dist', 'thread.js'), { workerData, execArgv: [] }) };
    const lose = (cause: unknown): void => {
      this.end(thread)?.reject(threadFailure(cause));
      this.dispatch();
    };
    thread.worker.on('message', (reply: JobReply) => this.finish(thread, reply));
    thread.worker.on('error', lose).on('messageerror', lose);
    thread.worker.on('exit', (code) => lose(`It stopped with the exit code ${code}.`));
    this.threads.add(thread);
    return thread;
  }

  private finish(thread: PoolThread, reply: JobReply): void {
    const { job } = thread;
    // A thread that was ended may have sent its reply just before.
    if (!job) return;
    this.rest(thread);
    if ('error' in reply) job.reject(reply.error);
    else job.resolve(reply.output);
    this.dispatch();
  }

  private rest(thread: PoolThread): void {
    thread.job = undefined;
    thread.worker.unref();
    clearTimeout(thread.idleTimer);
    thread.idleTimer = setTimeout(() => this.end(thread), this.idleMilliseconds).unref();
  }

  /** Takes the thread out of the pool, and returns the job that it had. */
  private end(thread: PoolThread): PoolJob | undefined {
    const { job } = thread;
    thread.job = undefined;
    clearTimeout(thread.idleTimer);
    if (this.threads.delete(thread)) void thread.worker.terminate();
    return job;
  }

  private cancel(signal: AbortSignal): void {
    const running = [...this.threads].filter(({ job }) => job?.signal === signal).map((thread) => this.end(thread));
    const waiting = this.waiting.filter((job) => job.signal === signal);
    this.waiting = this.waiting.filter((job) => job.signal !== signal);
    for (const job of [...running, ...waiting]) job?.reject(cancellation(signal));
    this.dispatch();
  }
}

const pools = new Map<number, ThreadPool>();

/** The pool that all work on this number of threads shares. */
export function poolOf(size: number): ThreadPool {
  const pool = pools.get(size) ?? new ThreadPool(size, packageFile('dist', 'worker.js'));
  pools.set(size, pool);
  return pool;
}
