import { test } from 'vitest';
import { workedPages } from '../docs/page.mjs';
import { services } from '../docs/services.mjs';
import { checkPage } from '../docs/support.js';

test.for(workedPages())('%s prints what it shows', async (page) => {
  for (const reason of await checkPage(page, services)) console.log(`${page}: skipped ${reason}`);
});
