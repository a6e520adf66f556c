// Reads the file and trains, so that the page stays free.
import { crossValidate } from 'assay-ml/browser';
import { readCsv } from './csv.js';

let columns = [];
let training;

const requests = {
  async read({ file }) {
    columns = await readCsv(file);
    return {
      rows: columns[0].values.length,
      columns: columns.map(({ name, type, values }) => ({ name, type, distinct: new Set(values).size })),
    };
  },

  async train({ task, label, model, features }) {
    const used = columns.filter(({ name }) => name === label || features.includes(name));
    const data = Object.fromEntries(used.map(({ name, values }) => [name, values]));
    const types = Object.fromEntries(used.filter(({ type }) => type === 'date').map(({ name }) => [name, 'date']));
    training = new AbortController();
    const onProgress = (progress) => postMessage({ progress });
    const tried = await crossValidate(data, { task, label, model, types }, { onProgress, signal: training.signal });
    const { metrics, intervals, baseline, findings, counts } = tried;
    return { metrics, intervals, baseline, findings, counts, bytes: tried.model.toBytes() };
  },
};

addEventListener('message', ({ data }) => {
  if (data.kind === 'stop') return training?.abort();
  requests[data.kind](data).then(
    (answer) => postMessage({ answer }),
    ({ code, message, hint }) => postMessage({ error: { code, message, hint } }),
  );
});
