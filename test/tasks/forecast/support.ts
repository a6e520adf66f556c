import { readFileSync } from 'node:fs';
import { runExperiment } from '../../../src/index.js';
import { scratch } from '../../support/index.js';
import { fromCsv } from '../../support/rows.js';

/** Day 0 is a Monday. */
export const dateAt = (index) => new Date(Date.UTC(2024, 0, 1 + index)).toISOString().slice(0, 10);
export const days = (count, valueAt) =>
  Array.from({ length: count }, (_, index) => ({ day: dateAt(index), sales: valueAt(index) }));
export const readRows = (path) => fromCsv(readFileSync(path, 'utf8'));

/** Forecasts a week of `sales`. Gives the run with its forecast's rows and values. */
export async function forecast(rows, keys = {}) {
  const config = { task: 'forecast', data: { shop: { rows } }, time: 'day', label: 'sales', horizon: 7, ...keys };
  const [run] = (await runExperiment(config, { dir: scratch(), threads: 1 })).runs;
  const ahead = readRows(run.outputs.forecast);
  return { ...run, rows: ahead, values: ahead.map(({ sales }) => sales) };
}

export const worstError = (values, truthAt) =>
  Math.max(...values.map((value, step) => Math.abs(value / truthAt(step) - 1)));

export const codesOf = ({ findings }) => findings.map(({ code }) => code);
export const findingOf = ({ findings }, code) => findings.find((finding) => finding.code === code);
