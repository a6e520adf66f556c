import { existsSync, realpathSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';

const MAX_MS = 10_000;

export interface GitState {
  commit: string;
  /** False when a file was changed or is not tracked. Stored runs and models do not count. */
  clean: boolean;
}

function workTreeOf(folder: string): string | undefined {
  if (existsSync(join(folder, '.git'))) return folder;
  return dirname(folder) === folder ? undefined : workTreeOf(dirname(folder));
}

/** Undefined outside a repository, before its first commit, and where git does not answer. */
export async function gitStateOf(folder: string, stores: readonly string[]): Promise<GitState | undefined> {
  try {
    const top = workTreeOf(realpathSync(folder));
    if (!top) return undefined;
    const [{ execFile }, { promisify }] = await Promise.all([import('node:child_process'), import('node:util')]);
    // These flags stop git from running a program that the repository's settings name, and from rewriting its index.
    const safely = ['--no-optional-locks', '-c', 'core.fsmonitor=false'];
    const status = ['status', '--porcelain=v2', '--branch', '--no-renames', '--untracked-files=all', '-z'];
    const options = { cwd: top, timeout: MAX_MS, maxBuffer: 2 ** 26 };
    const lines = (await promisify(execFile)('git', [...safely, ...status], options)).stdout.split('\0');
    const commit = lines.map((line) => /^# branch\.oid ([0-9a-f]+)$/.exec(line)?.[1]).find(Boolean);
    const own = stores.filter(existsSync).map((path) => realpathSync(path) + sep);
    const isStored = (line: string): boolean =>
      line.startsWith('? ') && own.some((path) => join(top, line.slice(2)).startsWith(path));
    const clean = lines.every((line) => line === '' || line.startsWith('# ') || isStored(line));
    return commit ? { commit, clean } : undefined;
  } catch {
    return undefined;
  }
}

export const describeGit = ({ commit, clean }: GitState): string =>
  `${commit.slice(0, 10)}${clean ? '' : ', with uncommitted changes'}`;
