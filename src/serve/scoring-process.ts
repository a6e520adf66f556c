// The server's handle on the process that answers large requests. A thread would not do: it cannot be stopped safely
// inside DuckDB, and running out of memory there can end the whole server.
import { type ChildProcess, fork } from 'node:child_process';
import { AssayError, type ErrorCode, type ErrorDetails, throwIfAborted } from '../core/errors.js';
import { packageFile } from '../core/system/package.js';
import { removeAbandonedWork } from '../data/work-folder.js';
import type { AnswerSettings, ScoringAnswer } from './answer.js';
import type { ServedModel } from './served-model.js';

/** A model to load, or a request for the model that was loaded last. */
export type Job = ({ bytes: Buffer; file: string; pluginModules: string[] } | { body: Buffer }) & {
  /** Sent with every job, because a program may change the rows of a further table between requests. */
  settings: AnswerSettings;
};

export interface ScoringReply {
  answer?: ScoringAnswer;
  /** An error with no code is a bug in Assay. */
  fault?: ErrorDetails & { code?: ErrorCode; message: string };
}

/** Takes one call at a time. The process starts when it is first needed, and again after it has ended. */
export class ScoringProcess {
  private child?: ChildProcess;
  private loaded?: ServedModel;
  private waiting?: { resolve(reply: ScoringReply): void; reject(error: Error): void };

  constructor(
    private readonly settings: AnswerSettings,
    private readonly pluginModules: string[],
  ) {}

  async load(model: ServedModel): Promise<void> {
    if (this.loaded === model) return;
    this.loaded = undefined;
    await this.send({
      bytes: model.bytes,
      file: model.file,
      pluginModules: this.pluginModules,
      settings: this.settings,
    });
    this.loaded = model;
  }

  /** The signal ends the process, so that work which nobody waits for does not hold up the next request. */
  async answer(body: Buffer, signal: AbortSignal): Promise<ScoringAnswer> {
    throwIfAborted(signal);
    const stop = (): Promise<void> => this.stop();
    signal.addEventListener('abort', stop);
    try {
      return (await this.send({ body, settings: this.settings })) as ScoringAnswer;
    } finally {
      signal.removeEventListener('abort', stop);
    }
  }

  async stop(): Promise<void> {
    const { child } = this;
    if (!child) return;
    this.forget(child, new AssayError('ABORTED', 'The scoring process was stopped.'));
    if (child.kill('SIGKILL')) await new Promise((resolve) => child.once('exit', resolve));
  }

  private start(): ChildProcess {
    const child = fork(packageFile('dist', 'scoring-process.js'), {
      serialization: 'advanced',
      // The program's other flags, such as --inspect or --eval, are not meant for this process.
      execArgv: process.execArgv.filter((flag) => /^--max[-_]old[-_]space[-_]size=/.test(flag)),
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    });
    child.on('message', (reply: ScoringReply) => child === this.child && this.waiting?.resolve(reply));
    child.on('error', (error) => {
      this.forget(child, error);
      child.kill('SIGKILL');
    });
    child.on('exit', (code, signal) => {
      const hint = signal ? ' It may have run out of memory.' : '';
      this.forget(child, new Error(`The scoring process ended with ${signal ?? `code ${code}`}.${hint}`));
      removeAbandonedWork();
    });
    return child;
  }

  private forget(child: ChildProcess, reason: Error): void {
    if (child !== this.child) return;
    this.child = undefined;
    this.loaded = undefined;
    this.waiting?.reject(reason);
  }

  private async send(job: Job): Promise<ScoringAnswer | undefined> {
    const { answer, fault } = await new Promise<ScoringReply>((resolve, reject) => {
      this.waiting = { resolve, reject };
      this.child ??= this.start();
      this.child.send(job);
    }).finally(() => {
      this.waiting = undefined;
    });
    if (!fault) return answer;
    throw fault.code ? new AssayError(fault.code, fault.message, fault) : new Error(fault.message);
  }
}
