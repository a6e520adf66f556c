// Windows' Node under Wine, for the tests of what Assay does on Windows.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { condaPackage, need, run } from './stores/install.mjs';

/** Node cannot use streams that it inherits from Unix, so one Node opens the files and starts another. */
const REDIRECT = `
const [out, err, ...args] = process.argv.slice(1);
const stdio = ['ignore', ...[out, err].map((path) => fs.openSync(path, 'w'))];
process.exit(child_process.spawnSync(process.execPath, args, { stdio }).status ?? 1);`;

const MAX_STARTS = 3;

/** Windows 10 has this library, and SQLite's driver takes random numbers from it. Wine 8 has the function under an older name. */
async function addBcryptPrimitives(drive) {
  const cwd = join(drive, 'windows', 'system32');
  if (existsSync(join(cwd, 'bcryptprimitives.dll'))) return;
  need('ld', "Debian's package binutils");
  writeFileSync(join(cwd, 'forward.def'), 'EXPORTS\nProcessPrng = advapi32.SystemFunction036\n');
  await run('ld', ['-m', 'i386pep', '--shared', '-e', '0', '-o', 'bcryptprimitives.dll', 'forward.def'], { cwd });
}

/** An empty Windows 10 in a temporary folder. `drive` is the folder of its C:. */
export async function startWine() {
  need('wine', "Debian's packages wine and wine64");
  const nodeExe = join(await condaPackage('node-windows', 'nodejs=20', 'win-64'), 'env', 'node.exe');
  const folder = mkdtempSync(join(tmpdir(), 'assay-wine-'));
  const drive = join(folder, 'prefix', 'drive_c');
  const wineEnv = {
    PATH: process.env.PATH,
    HOME: folder,
    // Wine spells file names and arguments in this encoding.
    LC_ALL: 'C.UTF-8',
    WINEPREFIX: join(folder, 'prefix'),
    WINEDEBUG: '-all',
    // Without these, Wine offers to download .NET and a browser, and makes desktop menus.
    WINEDLLOVERRIDES: 'mscoree,mshtml,winemenubuilder.exe=',
  };
  const read = (name) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8') : '');
  let starts = 0;

  async function statusOf(command, args, { cwd = folder, env } = {}) {
    // Wine's own processes outlive the command, and would hold a pipe open.
    const log = openSync(join(folder, 'wine.log'), 'a');
    const child = spawn(command, args, { cwd, env: { ...wineEnv, ...env }, stdio: ['ignore', log, log] });
    closeSync(log);
    return (await once(child, 'exit'))[0];
  }

  /** Starts Node. Gives `output()` so far, and `ended`, a promise of the status and all the output. */
  function node(args, options) {
    const names = [`${++starts}.out`, `${starts}.err`];
    const output = () => ({ stdout: read(names[0]), stderr: read(names[1]) });
    const files = names.map((name) => `Z:${join(folder, name)}`);
    async function ended() {
      for (let attempt = 1; ; attempt++) {
        const status = await statusOf('wine', [nodeExe, '-e', REDIRECT, ...files, ...args], options);
        // Now and then Wine exits before it starts Node. Nothing of Assay has run then, so it is safe to try again.
        if (existsSync(join(folder, names[0]))) return { status, ...output() };
        if (attempt === MAX_STARTS) throw new Error(`Wine did not start Node:\n${read('wine.log')}`);
      }
    }
    return { output, ended: ended() };
  }

  async function stop() {
    // These reach only the processes of this prefix.
    for (const flag of ['--kill', '--wait']) await statusOf('wineserver', [flag]);
    rmSync(folder, { recursive: true, force: true });
  }

  try {
    // The first command fills the prefix. Wine 8 would call itself Windows 7, which Node refuses.
    if (await statusOf('wine', ['winecfg', '-v', 'win10'])) throw new Error(`Wine did not start:\n${read('wine.log')}`);
    await addBcryptPrimitives(drive);
  } catch (error) {
    await stop();
    throw error;
  }
  return { drive, node, stop };
}
