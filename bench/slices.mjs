// How often the search for slices finds a planted fault, and how often it reports one where there is none.
// The tables are generated, by test/support/slices.ts.
//   node bench/slices.mjs [--rows 10000] [--seeds 20] [--split holdout|kfold] [--only clean|planted|REGEXP]
import { parseArgs } from 'node:util';
import { createJiti } from 'jiti';
import { crossValidate } from '../dist/index.js';

const { generated, SCENARIOS } = await createJiti(import.meta.url).import('../test/support/slices.ts');
const text = (fallback) => ({ type: 'string', default: fallback });
const options = { rows: text('10000'), seeds: text('20'), split: text('holdout'), only: text('') };
const { rows, seeds, split, only } = parseArgs({ options }).values;

for (const [name, scenario] of Object.entries(SCENARIOS)) {
  const { planted, experiment } = scenario;
  const title = `${planted ? 'planted' : 'clean'}: ${name}`;
  if (!new RegExp(only).test(title)) continue;
  let [listed, first, warned] = [0, 0, 0];
  for (let seed = 1; seed <= Number(seeds); seed++) {
    const keys = { split, evaluate: { by: ['region', 'channel'] }, ...experiment };
    const { slices, findings } = await crossValidate(generated(scenario, Number(rows), seed), keys, { threads: 1 });
    listed += Number(slices.length > 0);
    first += Number(planted?.test(slices[0]?.slice) ?? false);
    warned += Number(findings.some(({ code }) => code === 'fairness.worse-segment'));
  }
  const rest = planted ? `the planted one first in ${first}` : `a warning of a segment in ${warned}`;
  console.log(`${title.padEnd(48)} a slice in ${listed} of ${seeds} runs, ${rest}`);
}
