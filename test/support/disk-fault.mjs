// Preloaded into the command: from its nth write or rename under the current folder, it is killed or the disk is full.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

let stepsLeft = Number(process.env.DISK_FAULT_STEP);

for (const name of ['writeFile', 'rename']) {
  const real = fs.promises[name];
  fs.promises[name] = async (path, content, ...rest) => {
    if (!String(path).startsWith(process.cwd()) || --stepsLeft > 0) return real(path, content, ...rest);
    if (name === 'writeFile') await real(path, content.slice(0, content.length >> 1));
    if (process.env.DISK_FAULT === 'kill') process.kill(process.pid, 'SIGKILL');
    throw Object.assign(new Error('ENOSPC: no space left on device, write'), { code: 'ENOSPC', syscall: 'write' });
  };
}
syncBuiltinESMExports();
