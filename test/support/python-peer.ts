import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { projectRoot } from './index.js';

/** Starts a script of test/peers that answers each line of JSON with another. An answer's `error` is thrown. */
export function startPeer(interpreter, script) {
  const python = spawn(interpreter, [join(projectRoot, 'test/peers', script)], { stdio: ['pipe', 'pipe', 'inherit'] });
  const answers = createInterface({ input: python.stdout })[Symbol.asyncIterator]();
  return {
    async ask(request) {
      python.stdin.write(`${JSON.stringify(request)}\n`);
      const answer = JSON.parse((await answers.next()).value);
      if (answer.error) throw new Error(answer.error);
      return answer;
    },
    stop: () => python.stdin.end(),
  };
}
