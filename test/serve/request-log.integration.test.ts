import { readFileSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Journal } from '../../src/core/context.js';
import { RequestLog } from '../../src/serve/index.js';
import { scratch } from '../support/index.js';
import { PATIENTLY } from '../support/serving.js';

const read = (path) => readFileSync(path, 'utf8');

describe('the request log', () => {
  it('begins a new line after half a line, and says how to read the file', async () => {
    const [path, journal] = [join(scratch({ log: '{"id":1}\n{"id' }), 'log'), new Journal()];
    const log = await RequestLog.open(path, journal);
    log.add(Buffer.from('{"id":3}\n'));
    await log.close();
    expect(read(path)).toBe('{"id":1}\n{"id\n{"id":3}\n');
    expect(journal.findings).toMatchObject([
      { code: 'serve.log-partial-line', message: expect.stringContaining('badRows=skip') },
    ]);
  });

  it.skipIf(process.platform === 'win32')('starts a new private file when its own is moved away', async () => {
    const [path, journal] = [join(scratch(), 'log'), new Journal()];
    const log = await RequestLog.open(path, journal);
    log.add(Buffer.from('1\n'));
    await expect.poll(() => read(path), PATIENTLY).toBe('1\n');
    renameSync(path, `${path}.1`);
    log.add(Buffer.from('2\n'));
    await log.close();
    expect([read(`${path}.1`), read(path), statSync(path).mode & 0o777]).toEqual(['1\n', '2\n', 0o600]);
    expect(journal.findings).toEqual([]);
  });
});
