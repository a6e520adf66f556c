// Private Python environments under .peers/, for the services and peers that Assay is tested against.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const windows = process.platform === 'win32';

function run(command, args, hint) {
  // Standard output is kept for the results of the caller.
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', 2, 2] });
  if (status !== 0)
    throw new Error(`"${[command, ...args].join(' ')}" failed${error ? ` (${error.code})` : ''}. ${hint}`);
}

function install(folder, python, packages) {
  console.error(`Installing ${packages.join(', ')} into ${folder}…`);
  const hint = 'Install Python 3 with its venv module, or set ASSAY_PYTHON to an interpreter that has the packages.';
  run(windows ? 'python' : 'python3', ['-m', 'venv', folder], hint);
  run(python, ['-m', 'pip', 'install', '--quiet', '--disable-pip-version-check', ...packages], 'See the output above.');
}

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Waits for any other process that is installing the same environment, as two test files may. */
function lock(path) {
  mkdirSync(dirname(path), { recursive: true });
  const unlock = () => rmSync(path, { force: true });
  for (;;) {
    try {
      writeFileSync(path, String(process.pid), { flag: 'wx' });
      return unlock;
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
    if (existsSync(path) && !isRunning(Number(readFileSync(path, 'utf8')))) unlock();
  }
}

/**
 * The path of a Python interpreter that has `packages` (pip requirements), installed into `.peers/<name>` when lacking.
 * When ASSAY_PYTHON names an interpreter, that one is used as it is.
 */
export function pythonWith(name, packages) {
  if (process.env.ASSAY_PYTHON) return process.env.ASSAY_PYTHON;
  const folder = fileURLToPath(new URL(`../.peers/${name}`, import.meta.url));
  const python = windows ? join(folder, 'Scripts', 'python.exe') : join(folder, 'bin', 'python');
  // Written last, so that an interrupted install is done again.
  const receipt = join(folder, 'installed.txt');
  const wanted = packages.join('\n');
  const isReady = () => existsSync(python) && existsSync(receipt) && readFileSync(receipt, 'utf8') === wanted;
  if (isReady()) return python;
  const unlock = lock(`${folder}.lock`);
  try {
    if (!isReady()) install(folder, python, packages);
    writeFileSync(receipt, wanted);
  } finally {
    unlock();
  }
  return python;
}
