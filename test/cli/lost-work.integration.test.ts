import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { cliPath, scratch } from '../support/index.js';

const query = (output) => `task: query\ndata: { t: t.csv }\noutputs: [{ table: result, path: ${output} }]\n`;
const partialsIn = (folder) => readdirSync(folder).filter((name) => name.startsWith('.partial-'));

describe.skipIf(process.platform === 'win32')('the command', () => {
  it('finishes its work when nobody reads what it prints', async () => {
    const cwd = scratch({ 't.csv': 'x\n1\n', 'a.yaml': query('a.csv'), 'b.yaml': query('b.csv') });
    const child = spawn(process.execPath, [cliPath, 'run', 'a.yaml', 'b.yaml'], { cwd });
    child.stdout.destroy();
    child.stderr.destroy();
    expect(await once(child, 'exit')).toEqual([0, null]);
    expect(readFileSync(join(cwd, 'b.csv'), 'utf8')).toBe('x\n1\n');
  });

  it.each([['--help'], ['sample loans --rows 50']])('fails in one line when a file takes only part of %s', (words) => {
    const script = `ulimit -f 1; "$0" "$1" ${words} > out.txt`;
    const { status, stderr } = spawnSync('sh', ['-c', script, process.execPath, cliPath], { cwd: scratch() });
    expect([status, String(stderr)]).toEqual([1, expect.stringMatching(/^Error: Could not write the output: .*\n$/)]);
  });

  it('leaves no working file after Ctrl-C, and keeps the old output', async () => {
    const cwd = scratch({ 'out.csv': 'old' });
    const TMPDIR = join(cwd, 'tmp');
    mkdirSync(TMPDIR);
    const words = ['sample', 'loans', '--rows', '2000000', '-o', 'out.csv'];
    const child = spawn(process.execPath, [cliPath, ...words], { cwd, env: { ...process.env, TMPDIR } });
    const ended = once(child, 'exit');
    while (partialsIn(cwd).length === 0 && child.exitCode === null) await setTimeout(10);
    child.kill('SIGINT');
    expect(await ended).toEqual([null, 'SIGINT']);
    expect([...partialsIn(cwd), ...readdirSync(TMPDIR)]).toEqual([]);
    expect(existsSync(join(cwd, 'out.csv')) && readFileSync(join(cwd, 'out.csv'), 'utf8')).toBe('old');
  });
});
