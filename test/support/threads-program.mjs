// Starts many threads, and cancels one of two fits that share them. Node, Bun and Deno each run this file.
import { readFileSync } from 'node:fs';
import { fit } from 'assay-ml';

const { rows } = JSON.parse(readFileSync('rows.json', 'utf8'));
const late = { task: 'classification', label: 'late', id: 'id', ignore: ['loss'] };
async function answer(threads) {
  const model = await fit(rows, { ...late, model: { type: 'auto', effort: 'quick' } }, { threads });
  return (await model.predict([rows[0]]))[0].probability;
}

// Each number of threads has a pool of its own, so each of these fits starts new ones.
const answers = [];
for (const threads of [1, 2, 3, 4, 5, 6, 7, 12]) answers.push(await answer(threads));

const points = Array.from({ length: 200_000 }, (_, at) => ({ x: Math.sin(at), y: Math.cos(3 * at), z: at % 97 }));
const clusters = { task: 'clustering', model: { type: 'kmeans', k: 200, maxIter: 1000, tol: 0 } };
const stop = new AbortController();
const cancelled = fit(points, clusters, { threads: 12, signal: stop.signal }).catch(({ code }) => code);
answers.push(await answer(12));
setTimeout(() => stop.abort(), 200);
answers.push(await answer(12));

console.log(JSON.stringify({ answers, cancelled: await cancelled }));
