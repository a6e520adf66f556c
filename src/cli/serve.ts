import { once } from 'node:events';
import { isatty } from 'node:tty';
import { type ServeOptions, serveModel } from '../library/serve.js';
import { plainText } from '../report/terminal.js';
import { sayChoice } from './chosen.js';
import { terminalListeners } from './findings.js';
import { interruption, pairsOf, pluginsOf } from './flags.js';
import { type CommonFlags, note, print } from './output.js';

interface ServeFlags
  extends CommonFlags,
    Pick<ServeOptions, 'host' | 'port' | 'token' | 'maxBody' | 'timeout' | 'keepAlive' | 'log'> {
  drain?: number;
  allowHost?: string[];
  data?: string[];
  plugin?: string[];
}

/** Tools that rotate logs send SIGHUP, and the log follows its path by itself. A terminal that closes still stops the server. */
function outliveRotation(): void {
  const terminals = [0, 1, 2].filter(isatty);
  process.on('SIGHUP', () => terminals.every(isatty) || process.kill(process.pid, 'SIGINT'));
}

export async function serve(name: string, flags: ServeFlags): Promise<void> {
  const { url, experiment, run, chosen, drain, close } = await serveModel(name, {
    ...flags,
    allowHosts: flags.allowHost,
    data: flags.data && pairsOf('--data', flags.data),
    plugins: await pluginsOf(flags.plugin),
    ...terminalListeners,
    ...sayChoice,
    onChange: (id) => note(`${name} has changed: run ${id} answers.`),
  });
  const signal = interruption();
  const stopped = once(signal, 'abort');
  if (flags.log !== undefined) outliveRotation();
  print(
    flags.json
      ? JSON.stringify({ url, experiment, run, chosen })
      : plainText(`Serving ${experiment} at ${url} (POST /predict, GET /health, GET /openapi.json)`),
  );
  await stopped;
  if (signal.reason === 'SIGTERM') await drain(flags.drain);
  await close();
}
