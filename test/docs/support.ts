import { expect } from 'vitest';
import { refreshed, shows } from './output.mjs';
import { readPage } from './page.mjs';
import { runPage } from './run-page.mjs';

/** Runs a page, and fails for each output block that is not what its commands print. Gives the skipped blocks. */
export async function checkPage(page, services, installed) {
  const { outputs, skipped } = await runPage(readPage(page), services, installed);
  for (const { block, printed } of outputs.filter(({ block, printed }) => !shows(block.body, printed))) {
    const advice = `${page}:${block.line} is not what is printed. Run: npm run docs:output -- ${page}`;
    expect.soft(refreshed(block.body, printed), advice).toBe(block.body);
  }
  expect(outputs.length + skipped.length, `${page} shows no output`).toBeGreaterThan(0);
  return skipped;
}
