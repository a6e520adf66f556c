import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { matchId } from '../../../src/runs/store/select.js';
import { RunStore } from '../../../src/runs/store/store.js';
import { scratch } from '../../support/index.js';

it('takes a short id that is also the start of other ids', () => {
  expect(matchId('202401', ['20240101-000000-abcdef', '20240102-000000-202401'])).toBe('20240102-000000-202401');
});

it('does not give a new run the short id of a stored one', () => {
  const store = new RunStore(scratch());
  mkdirSync(join(store.reports, '20240101-000000-000001'), { recursive: true });
  let drawn = 0;
  const random = vi.spyOn(crypto, 'getRandomValues').mockImplementation(() => Uint32Array.of(++drawn));
  onTestFinished(() => random.mockRestore());
  expect(store.newId()).toMatch(/-000002$/);
});
