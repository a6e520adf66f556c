import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { isAtWork, keepFresh, thisOwner } from '../../../src/runs/store/grid-owner.js';
import { scratch } from '../../support/index.js';

const [pid, host, start] = thisOwner().split('.');

function marker(secondsOld) {
  const path = join(scratch({ marker: '2' }), 'marker');
  const time = Date.now() / 1000 - secondsOld;
  utimesSync(path, time, time);
  return path;
}

describe("a grid's owner", () => {
  it.runIf(process.platform === 'linux')('is at work while its process runs, in an older marker too', async () => {
    expect(await isAtWork(marker(60), [pid, host, start])).toBe(true);
    expect(await isAtWork(marker(60), [pid])).toBe(true);
  });

  it('is not an earlier process that had the same id', async () => {
    expect(await isAtWork(marker(60), [pid, host, '1'])).toBe(false);
  });

  it('in another container is at work while it touches its marker', async () => {
    expect(await isAtWork(marker(60), [pid, 'other', start])).toBe(false);
    const touched = marker(0);
    onTestFinished(keepFresh(touched));
    expect(await isAtWork(touched, [pid, 'other', start])).toBe(true);
  });
});
