// `npm run docs:output -- PAGE...` fills the output blocks of pages from a real run. With no page, it takes them all.
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { withOutputs } from './output.mjs';
import { projectRoot, readPage, TUTORIAL, workedPages } from './page.mjs';
import { runPage } from './run-page.mjs';
import { services } from './services.mjs';

const named = process.argv.slice(2);
for (const page of named.length > 0 ? named : [TUTORIAL, ...workedPages()]) {
  try {
    const before = readPage(page);
    const { outputs, skipped } = await runPage(before, services);
    const after = withOutputs(before, outputs);
    writeFileSync(resolve(projectRoot, page), after);
    console.log(`${page}: ${after === before ? 'unchanged' : 'rewritten. Check that the text still fits the output.'}`);
    for (const reason of skipped) console.log(`  skipped ${reason}`);
  } catch (error) {
    console.error(`${page}: ${error.message}`);
    process.exitCode = 1;
  }
}
