// A project that depends on the built package, and a server for what its bundler makes.
import { cpSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { chromium } from 'playwright-core';
import { build, createLogger } from 'vite';
import { findChromium } from '../../support/chromium.js';
import { projectRoot } from '../../support/index.js';

/** Chromium treats 127.0.0.1 as secure. Under this name, the same server is an ordinary site on plain HTTP. */
const HOST = 'assay.test';
const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' };
const POLICY = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; img-src data:";

export const launch = () =>
  chromium.launch({
    executablePath: findChromium(),
    args: [`--host-resolver-rules=MAP ${HOST} 127.0.0.1`, '--no-proxy-server'],
  });

/** It has none of the package's dependencies, and none of its code for Node. */
export function projectWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'assay-site-'));
  for (const file of ['package.json', 'dist/browser.js'])
    cpSync(join(projectRoot, file), join(folder, 'node_modules/assay-ml', file));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

/** Builds with no configuration, and gives Vite's warnings. */
export async function viteBuild(root, outDir) {
  const warnings = [];
  const note = (message) => warnings.push(message);
  const customLogger = { ...createLogger('silent'), warn: note, warnOnce: note, error: note };
  await build({ root, configFile: false, logLevel: 'warn', customLogger, build: { outDir, emptyOutDir: true } });
  return warnings;
}

export async function serve(folder, policy = POLICY) {
  const server = createServer(({ url }, response) => {
    const file = join(folder, url === '/' ? 'index.html' : url);
    try {
      const content = readFileSync(file);
      const type = TYPES[extname(file)] ?? 'application/octet-stream';
      response.writeHead(200, { 'content-type': type, 'content-security-policy': policy }).end(content);
    } catch {
      response.writeHead(404).end();
    }
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return { url: `http://${HOST}:${server.address().port}/`, close: () => server.close().closeAllConnections() };
}

/** `events` gathers whatever the page logs or throws, and each breach of its policy. */
export async function open(browser, url, options = {}) {
  const page = await browser.newPage(options);
  const events = [];
  page.on('console', (message) => events.push(`console: ${message.text()}`));
  page.on('pageerror', (error) => events.push(`error: ${error.message}`));
  await page.addInitScript(() =>
    addEventListener('securitypolicyviolation', ({ blockedURI }) => console.log(`blocked ${blockedURI}`)),
  );
  await page.goto(url);
  return { page, events };
}
