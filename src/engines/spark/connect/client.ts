import { randomUUID } from 'node:crypto';
import {
  type CallOptions,
  Client,
  type ClientReadableStream,
  credentials,
  Metadata,
  type ServiceError,
} from '@grpc/grpc-js';
import { AssayError, type ErrorCode, throwIfAborted } from '../../../core/errors.js';
import type { Address } from './address.js';
import { causesOf, connectionFault, errorIdOf, serverFault } from './faults.js';
import {
  type AnalyzeResponse,
  type ErrorDetailsResponse,
  type ExecuteResponse,
  type Message,
  messageType,
} from './protocol.js';
import { resumed, retried } from './resume.js';

const CONNECT_SECONDS = 10;
/** A server that has only just started loads its classes during the first call. */
const FIRST_CALL_SECONDS = 120;
const TIDY_SECONDS = 5;
const OLDEST = [4, 1];

const route = (method: string): string => `/spark.connect.SparkConnectService/${method}`;

function codecOf<Response>(
  method: string,
  answeredAs = method,
): [(request: Message) => Buffer, (bytes: Buffer) => Response] {
  const [request, response] = [messageType(`${method}Request`), messageType(`${answeredAs}Response`)];
  return [
    (message) => Buffer.from(request.encode(request.fromObject(message)).finish()),
    (bytes) => response.toObject(response.decode(bytes), { longs: Number }) as Response,
  ];
}

/** One session of a Spark Connect server. Aborting `signal` interrupts whatever it is running. */
export class SparkClient {
  version = '';
  readonly sessionId = randomUUID();
  private readonly channel: Client;
  private readonly headers = new Metadata();
  private readonly identity: Message;
  private readonly secrets = new Set<string>();
  private closing?: Promise<void>;

  private constructor(
    readonly address: Address,
    private readonly signal?: AbortSignal,
  ) {
    this.channel = new Client(address.endpoint, address.tls ? credentials.createSsl() : credentials.createInsecure(), {
      'grpc.max_receive_message_length': -1,
      'grpc.keepalive_time_ms': address.keepAlive.time,
      'grpc.keepalive_timeout_ms': address.keepAlive.timeout,
      'grpc.initial_reconnect_backoff_ms': 100,
      'grpc.max_reconnect_backoff_ms': 1000,
      'grpc.enable_http_proxy': address.loopback ? 0 : 1,
      'grpc.use_local_subchannel_pool': 1,
      'grpc.enable_retries': 0,
      'grpc.service_config_disable_resolution': 1,
    });
    for (const [key, value] of Object.entries(address.headers)) this.headers.set(key, value);
    if (address.token) {
      this.headers.set('authorization', `Bearer ${address.token}`);
      this.conceal(address.token);
    }
    this.identity = {
      sessionId: this.sessionId,
      userContext: { userId: address.userId ?? process.env.USER ?? 'assay' },
      clientType: address.userAgent ?? 'assay',
    };
  }

  static async connect(address: Address, settings: Record<string, string>, signal?: AbortSignal): Promise<SparkClient> {
    const client = new SparkClient(address, signal);
    try {
      await client.greet();
      const pairs = Object.entries(settings).map(([key, value]) => ({ key, value }));
      await client.request('Config', { operation: { set: { pairs } } });
      return client;
    } catch (error) {
      await client.close();
      throw error;
    }
  }

  /** Hides a secret in all later error messages. */
  conceal(secret: string): void {
    if (secret) this.secrets.add(secret).add(encodeURIComponent(secret));
  }

  analyze(question: Message): Promise<AnalyzeResponse> {
    return this.request('AnalyzePlan', question);
  }

  /**
   * Runs a plan, and streams its replies only as fast as the caller takes them. An unrecognised error gets the code
   * `fallback`.
   */
  async *execute(plan: Message, fallback: ErrorCode = 'SERVICE_FAILED'): AsyncGenerator<ExecuteResponse> {
    throwIfAborted(this.signal);
    const operationId = randomUUID();
    let call: ClientReadableStream<ExecuteResponse> | undefined;
    const open = (method: string, body: Message): AsyncIterable<ExecuteResponse> => {
      throwIfAborted(this.signal);
      // Cancelling raises an error on the stream even after its reader has left.
      call = this.start(method, { operationId, ...body }).on('error', () => {});
      return call;
    };
    const execution = {
      start: () => open('ExecutePlan', { plan, requestOptions: [{ reattachOptions: { reattachable: true } }] }),
      reattach: (lastResponseId?: string) => open('ReattachExecute', { lastResponseId }),
    };
    const cancel = (): void => call?.cancel();
    this.signal?.addEventListener('abort', cancel);
    let running = true;
    try {
      yield* resumed(execution, this.signal);
      running = false;
    } catch (error) {
      running = this.signal?.aborted ?? false;
      throw await this.explain(error, fallback);
    } finally {
      this.signal?.removeEventListener('abort', cancel);
      if (running) {
        cancel();
        await this.tidy('Interrupt', { interruptType: 'INTERRUPT_TYPE_OPERATION_ID', operationId });
      }
      // The server keeps the last replies until they are released. There is no need to wait for that call.
      void this.tidy('ReleaseExecute', { operationId, releaseAll: {} });
    }
  }

  async command(command: Message, fallback?: ErrorCode): Promise<ExecuteResponse> {
    const reply: ExecuteResponse = {};
    for await (const part of this.execute({ command }, fallback)) Object.assign(reply, part);
    return reply;
  }

  /** Runs a short command even after an abort. It never fails, as the server may be gone. */
  cleanUp(command: Message): Promise<void> {
    return new Promise((resolve) => {
      const call = this.start('ExecutePlan', { plan: { command } }, { deadline: Date.now() + TIDY_SECONDS * 1000 });
      call.on('end', resolve).on('error', () => resolve());
      call.resume();
    });
  }

  /** Ends the session's jobs and frees its views and models. It never fails, as the server may be gone. */
  close(): Promise<void> {
    this.closing ??= (async () => {
      if (this.version) await this.tidy('ReleaseSession', {});
      this.channel.close();
    })();
    return this.closing;
  }

  private start(method: string, body: Message, options: CallOptions = {}): ClientReadableStream<ExecuteResponse> {
    const codec = codecOf<ExecuteResponse>(method, 'ExecutePlan');
    const request = { ...this.identity, ...body };
    return this.channel.makeServerStreamRequest(route(method), ...codec, request, this.headers, options);
  }

  private async greet(): Promise<void> {
    // A call fails at once where the port is closed, but waits where nothing answers.
    let silent = false;
    const giveUp = new AbortController();
    this.channel.waitForReady(Date.now() + CONNECT_SECONDS * 1000, (error) => {
      silent = error !== undefined;
      if (silent) giveUp.abort();
    });
    const signals = [giveUp.signal, this.signal];
    const reply = await this.call<AnalyzeResponse>(
      'AnalyzePlan',
      { sparkVersion: {} },
      FIRST_CALL_SECONDS,
      signals,
    ).catch(async (error) => {
      throw await this.explain(silent ? Object.assign(error, { details: 'no answer in time' }) : error);
    });
    this.version = reply.sparkVersion?.version ?? 'unknown';
    // With this id, a server that has restarted refuses the next call. Without it, the server would start an empty
    // session.
    this.identity.clientObservedServerSideSessionId = reply.serverSideSessionId;
    const [major, minor] = this.version.split('.').map(Number);
    if (major < OLDEST[0] || (major === OLDEST[0] && minor < OLDEST[1])) {
      throw new AssayError('UNSUPPORTED', `The server runs Spark ${this.version}.`, {
        hint: `Assay needs Spark ${OLDEST.join('.')} or later.`,
      });
    }
  }

  private async request<Response>(method: string, body: Message): Promise<Response> {
    throwIfAborted(this.signal);
    return retried(() => this.call<Response>(method, body, undefined, [this.signal]), this.signal).catch(
      async (error) => {
        throw await this.explain(error);
      },
    );
  }

  private tidy<Response>(method: string, body: Message): Promise<Response | undefined> {
    return this.call<Response>(method, body, TIDY_SECONDS).catch(() => undefined);
  }

  private call<Response>(
    method: string,
    body: Message,
    seconds?: number,
    signals: (AbortSignal | undefined)[] = [],
  ): Promise<Response> {
    return new Promise((resolve, reject) => {
      const cancel = (): void => call.cancel();
      const call = this.channel.makeUnaryRequest(
        route(method),
        ...codecOf<Response>(method),
        { ...this.identity, ...body },
        this.headers,
        seconds ? { deadline: Date.now() + seconds * 1000 } : {},
        (error, reply) => {
          for (const signal of signals) signal?.removeEventListener('abort', cancel);
          if (error) reject(error);
          else resolve(reply as Response);
        },
      );
      for (const signal of signals) signal?.addEventListener('abort', cancel);
    });
  }

  private async explain(error: unknown, fallback: ErrorCode = 'SERVICE_FAILED'): Promise<unknown> {
    throwIfAborted(this.signal);
    if (!(error instanceof Error && 'details' in error)) return error;
    const failure = error as ServiceError;
    const lost = connectionFault(failure, this.address, this.version !== '');
    if (lost) return lost;
    const errorId = errorIdOf(failure);
    const details = errorId ? await this.tidy<ErrorDetailsResponse>('FetchErrorDetails', { errorId }) : undefined;
    const causes = details?.errors ? causesOf(details) : [{ classes: [], message: failure.details }];
    const longestFirst = [...this.secrets].sort((a, b) => b.length - a.length);
    const scrub = (text: string): string => longestFirst.reduce((rest, secret) => rest.replaceAll(secret, '***'), text);
    return serverFault(
      causes.map((cause) => ({ ...cause, message: scrub(cause.message) })),
      fallback,
    );
  }
}
