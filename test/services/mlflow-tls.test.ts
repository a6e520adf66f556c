// MLflow's certificate variables, against a server that wants a client certificate. openssl makes the certificates.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { MlflowClient } from '../../src/runs/mlflow/client.js';
import { scratch } from '../support/index.js';

it('trusts the authority that it is given and no other, and shows its own certificate', async () => {
  const cwd = scratch();
  const request = 'req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -days 1 -subj /CN=assay';
  execFileSync('openssl', [...request.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1'], { cwd, stdio: 'pipe' });
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => readFileSync(join(cwd, name), 'utf8'));
  writeFileSync(join(cwd, 'both.pem'), key + cert);
  const options = { key, cert, ca: cert, requestCert: true, rejectUnauthorized: false };
  const server = createServer(options, async (incoming, response) => {
    const body = Buffer.concat(await incoming.toArray()).toString();
    response.end(JSON.stringify({ known: incoming.socket.authorized, body }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close().closeAllConnections();
    vi.unstubAllEnvs();
  });
  const ask = (variables) => {
    vi.unstubAllEnvs();
    for (const [name, value] of Object.entries(variables)) vi.stubEnv(`MLFLOW_TRACKING_${name}`, value);
    return new MlflowClient(`https://127.0.0.1:${server.address().port}`).post('runs/search', { a: 1 });
  };
  const [authority, own] = [{ SERVER_CERT_PATH: join(cwd, 'cert.pem') }, { CLIENT_CERT_PATH: join(cwd, 'both.pem') }];
  await expect(ask(own)).rejects.toMatchObject({ hint: expect.stringContaining('SERVER_CERT_PATH') });
  expect(await ask(authority)).toEqual({ known: false, body: '{"a":1}' });
  expect(await ask({ ...authority, ...own })).toMatchObject({ known: true });
  expect(await ask({ INSECURE_TLS: 'true' })).toMatchObject({ known: false });
});
