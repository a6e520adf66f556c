import { timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { HttpBindings } from '@hono/node-server';
import { Hono, type Context as Request } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { sha256 } from '../core/codec.js';
import { AssayError, counted, explainError, isInputFault } from '../core/errors.js';
import type { ScoringAnswer } from './answer.js';
import { openApiOf } from './openapi.js';
import type { ServerMetrics } from './prometheus.js';
import type { RequestLog } from './request-log.js';
import type { ServedModel } from './served-model.js';

export interface AppOptions {
  token?: string;
  maxBodyBytes: number;
  timeoutMs: number;
  answer(model: ServedModel, body: Buffer): Promise<ScoringAnswer>;
  /** Why a request with this Host header is refused, if it is. */
  hostRefusal(host: string | undefined): string | undefined;
  /** True once the server is about to stop. */
  isDraining(): boolean;
  /** Called with each error that is not the caller's fault. */
  onError(error: unknown): void;
  metrics: ServerMetrics;
  log?: RequestLog;
}

const refusal = (request: Request, status: ContentfulStatusCode, code: string, message: string, place = {}): Response =>
  request.json({ error: { code, message, ...place } }, status);

function answerToFault(request: Request, error: unknown, { timeoutMs, onError }: AppOptions): Response {
  if (error instanceof AssayError && error.code === 'ABORTED') {
    return refusal(request, 503, error.code, `The prediction took more than ${timeoutMs / 1000} s. Send fewer rows.`);
  }
  // Node has sent this status already, and the metrics should count the same.
  if ((request.env.incoming.socket.errored as NodeJS.ErrnoException | null)?.code === 'ERR_HTTP_REQUEST_TIMEOUT')
    return refusal(request, 408, 'ABORTED', 'The body came too slowly.');
  if (error instanceof AssayError && isInputFault(error) && error.code !== 'INVALID_MODEL') {
    const [key, row, field] = error.path ?? [];
    return refusal(request, 400, error.code, explainError(error), key === 'rows' ? { row, field } : {});
  }
  onError(error);
  return refusal(request, 500, 'INTERNAL', 'The prediction failed. The server has logged why.');
}

function hasToken(request: Request, token: string): boolean {
  const given = request.req.header('authorization')?.match(/^Bearer +(.+)$/i)?.[1] ?? '';
  return timingSafeEqual(Buffer.from(sha256(given)), Buffer.from(sha256(token)));
}

/**
 * Gives undefined for a body over `maxBytes`. Hono's own reader uses a web stream, which costs more than a prediction.
 */
function readBody(incoming: IncomingMessage, maxBytes: number): Promise<Buffer | undefined> {
  return new Promise((resolve, reject) => {
    if (Number(incoming.headers['content-length']) > maxBytes) return resolve(undefined);
    const pieces: Buffer[] = [];
    let size = 0;
    incoming.on('data', (piece: Buffer) => {
      size += piece.length;
      if (size > maxBytes) resolve(undefined);
      else pieces.push(piece);
    });
    incoming.on('end', () => resolve(Buffer.concat(pieces)));
    incoming.on('error', () => reject(new AssayError('INVALID_ARGUMENT', 'The body was cut short.')));
  });
}

export function createApp(current: () => ServedModel, options: AppOptions): Hono<{ Bindings: HttpBindings }> {
  const { token, maxBodyBytes, answer, hostRefusal, isDraining, metrics, log } = options;
  const app = new Hono<{ Bindings: HttpBindings }>();
  app.use(async (request, next) => {
    const start = performance.now();
    const refused = hostRefusal(request.env.incoming.headers.host);
    if (refused) request.res = refusal(request, 403, 'FORBIDDEN', refused);
    else await next();
    if (request.req.path === '/predict') metrics.answered(request.res.status, (performance.now() - start) / 1000);
  });
  app.get('/health', (request) =>
    isDraining() ? request.json({ status: 'stopping' }, 503) : request.json({ status: 'ok' }),
  );
  if (token !== undefined) {
    app.use(async (request, next) => {
      if (hasToken(request, token)) return next();
      request.header('WWW-Authenticate', 'Bearer');
      return refusal(request, 401, 'UNAUTHORIZED', 'Send the header "Authorization: Bearer TOKEN".');
    });
  }
  app.get('/openapi.json', (request) => request.json(openApiOf(current(), token !== undefined)));
  app.get('/metrics', async (request) =>
    request.body(await metrics.registry.metrics(), 200, { 'Content-Type': metrics.registry.contentType }),
  );
  const tooLarge = `The body may be at most ${counted(maxBodyBytes, 'byte')}. Send fewer rows.`;
  app.post('/predict', async (request) => {
    const body = await readBody(request.env.incoming, maxBodyBytes);
    if (body === undefined) return refusal(request, 413, 'LIMIT_EXCEEDED', tooLarge);
    const model = current();
    const { run } = model.info;
    const { json, logLines, tally } = await answer(model, body);
    if (logLines) log?.add(logLines);
    await metrics.predicted(run, tally);
    return new Response(json, { headers: { 'Content-Type': 'application/json', 'Assay-Run': run } });
  });
  app.all('/predict', (request) => {
    request.header('Allow', 'POST');
    return refusal(request, 405, 'METHOD_NOT_ALLOWED', 'Use POST.');
  });
  app.notFound((request) =>
    refusal(
      request,
      404,
      'NOT_FOUND',
      'The routes are POST /predict, GET /health, GET /metrics and GET /openapi.json.',
    ),
  );
  app.onError((error, request) => answerToFault(request, error, options));
  return app;
}
