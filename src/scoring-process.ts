// The process in which a server answers its large requests; see serve/scoring-process.ts.
import { AssayError } from './core/errors.js';
import type { Plugin } from './core/stage/stage.js';
import { answerRequest } from './serve/answer.js';
import { parseBody } from './serve/request-body.js';
import type { Job, ScoringReply } from './serve/scoring-process.js';
import { type ServedModel, servedModel } from './serve/served-model.js';
import { importPlugins } from './stages/plugins.js';

let model: ServedModel;
/** Loaded once, as in the server, so that a later model does not get an edited file's code. */
let plugins: Plugin[] | undefined;

async function work(job: Job): Promise<ScoringReply> {
  if ('body' in job) {
    const answer = await answerRequest(model, parseBody(job.body), job.settings);
    return { answer: { ...answer, json: Buffer.from(answer.json) } };
  }
  await model?.release();
  plugins ??= await importPlugins(job.pluginModules, '.');
  model = await servedModel(job.bytes, job.file, plugins);
  return {};
}

function faultOf(error: unknown): ScoringReply {
  if (!(error instanceof AssayError)) return { fault: { message: String(error) } };
  const { code, message, hint, path, file, line } = error;
  return { fault: { code, message, hint, path, file, line } };
}

// A terminal or a service manager signals every process of the server, which still has requests to finish.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
process.on('disconnect', () => process.exit());
process.on('message', async (job: Job) => {
  // The callback keeps a server that has gone from being an error.
  process.send?.(await work(job).catch(faultOf), () => {});
});
