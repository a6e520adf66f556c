// Times the prediction of one row in process. Usage: node bench/one-row.mjs MODEL LOANS.csv
import { loadModel } from '../dist/model.js';
import { firstRows } from './data.mjs';

const CALLS = 20_000;
const model = await loadModel(process.argv[2]);
const rows = await firstRows(process.argv[3]);
const predictMany = async () => {
  for (let call = 0; call < CALLS; call++) await model.predict([rows[call % rows.length]]);
};
await predictMany();
const start = performance.now();
await predictMany();
console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000 / CALLS }));
