import { spawnSync } from 'node:child_process';
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { writeAtomically, writeFileAtomically } from '../../../src/core/system/atomic.js';
import { OWNER } from '../../../src/core/system/leftovers.js';
import { scratch } from '../../support/index.js';

const modeOf = (path) => statSync(path).mode & 0o777;

describe.skipIf(process.platform === 'win32')('replacing a file', () => {
  it.each([0o600, 0o664, 0o750])('keeps the mode %i, and is private meanwhile', async (mode) => {
    const path = join(scratch({ out: 'old' }), 'out');
    chmodSync(path, mode);
    await writeAtomically(path, async (partial) => {
      writeFileSync(partial, 'new');
      expect(modeOf(partial)).toBe(0o600);
    });
    expect([modeOf(path), readFileSync(path, 'utf8')]).toEqual([mode, 'new']);
  });

  it('writes through a link', async () => {
    const folder = scratch({ real: 'old' });
    symlinkSync('real', join(folder, 'link'));
    await writeFileAtomically(join(folder, 'link'), 'new');
    expect(lstatSync(join(folder, 'link')).isSymbolicLink()).toBe(true);
    expect(readFileSync(join(folder, 'real'), 'utf8')).toBe('new');
  });

  it('takes a name of the greatest length', async () => {
    const path = join(scratch(), '表'.repeat(85));
    await writeFileAtomically(path, 'new');
    expect(readFileSync(path, 'utf8')).toBe('new');
  });

  it("sweeps a dead process's partial files, and no other's", async () => {
    const dead = OWNER.replace(/-\d+-$/, `-${spawnSync('true').pid}-`);
    const kept = [`.partial-${OWNER}0-live`, `.partial-elsewhere${dead}0-a`];
    const folder = scratch(Object.fromEntries([...kept, `.partial-${dead}0-a`].map((name) => [name, ''])));
    await writeFileAtomically(join(folder, 'out'), '');
    expect(readdirSync(folder).sort()).toEqual([...kept, 'out'].sort());
  });
});
