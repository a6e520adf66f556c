import { expect, test } from 'vitest';
import { TUTORIAL } from './page.mjs';
import { checkPage } from './support.js';

test('the tutorial runs whole, and prints what it shows', async () => {
  expect(await checkPage(TUTORIAL)).toEqual([]);
});
