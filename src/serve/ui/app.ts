// The pages of `assay ui`. They only read the store.

import { readFile } from 'node:fs/promises';
import type { HttpBindings } from '@hono/node-server';
import { Hono, type Context as Request } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { AssayError, explainError } from '../../core/errors.js';
import { renderComparison } from '../../report/comparison-page.js';
import { html } from '../../report/html.js';
import { renderIndex } from '../../report/index-page.js';
import { page } from '../../report/page.js';
import { compare } from '../../runs/compare/compare.js';
import type { StoredRun } from '../../runs/store/record.js';
import type { RunStore } from '../../runs/store/store.js';
import { OVERLAYS } from '../../tasks/overlays.js';
import { isOwnHost } from '../own-host.js';

const refusal = (request: Request, status: ContentfulStatusCode, title: string, subtitle: string): Response =>
  request.html(page({ kind: 'Assay', title, subtitle }, html`<p><a href="/">All runs</a></p>`), status);

export function createUi(store: RunStore, onError: (error: unknown) => void): Hono<{ Bindings: HttpBindings }> {
  const runOf = (id: string): StoredRun => {
    if (store.has(id)) return store.get(id);
    throw new AssayError('RUN_NOT_FOUND', `There is no run ${id}.`);
  };
  const app = new Hono<{ Bindings: HttpBindings }>();
  app.use(async (request, next) => {
    const { headers, socket } = request.env.incoming;
    if (!isOwnHost(headers.host)) {
      return request.text(`This server answers only as http://127.0.0.1:${socket.localPort}.`, 403);
    }
    request.header('X-Content-Type-Options', 'nosniff');
    request.header('X-Frame-Options', 'DENY');
    request.header('Cache-Control', 'no-store');
    if (['GET', 'HEAD'].includes(request.req.method)) return next();
    request.header('Allow', 'GET, HEAD');
    return request.text('These pages only read.', 405);
  });
  app.get('/', (request) => request.html(renderIndex(store.list(), store.aliases.all(), true)));
  app.get('/compare', async (request) => {
    const runs = [...new Set(request.req.queries('run'))].map(runOf);
    return request.html(
      await renderComparison(await compare(runs, { beside: store.readable() }), runs, store.reports, OVERLAYS),
    );
  });
  app.get('/:id/report.html', async (request) =>
    request.html(await readFile(runOf(request.req.param('id')).report, 'utf8')),
  );
  app.notFound((request) => refusal(request, 404, 'Not found', 'There is no such page.'));
  app.onError((error, request) => {
    if (error instanceof AssayError)
      return refusal(request, error.code === 'RUN_NOT_FOUND' ? 404 : 400, 'Cannot be shown', explainError(error));
    onError(error);
    return refusal(request, 500, 'Cannot be shown', 'The terminal that runs "assay ui" says why.');
  });
  return app;
}
