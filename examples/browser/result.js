// Shows what crossValidate measured and found.
import { byId, element } from './dom.js';

const TITLES = {
  auc: 'AUC',
  accuracy: 'Accuracy',
  precision: 'Precision',
  recall: 'Recall',
  f1: 'F1',
  macroF1: 'Macro F1',
  logLoss: 'Log loss',
  rmse: 'RMSE',
  mae: 'MAE',
  r2: 'R²',
};

function shown(value) {
  if (!Number.isFinite(value)) return '–';
  const size = Math.abs(value);
  const digits = size >= 1000 ? 0 : size >= 10 ? 1 : 3;
  return value.toLocaleString('en', {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
    signDisplay: 'negative',
  });
}

function metricRow(name, { metrics, intervals, baseline }) {
  const interval = intervals[name];
  const cells = [
    shown(metrics[name]),
    interval ? `${shown(interval.low)} to ${shown(interval.high)}` : '–',
    shown(baseline?.metrics[name]),
  ];
  return element(
    'tr',
    {},
    element('th', { scope: 'row' }, TITLES[name]),
    ...cells.map((text) => element('td', {}, text)),
  );
}

const note = (kind, text) => element('li', { className: kind }, element('b', {}, kind), text);

export function showResult(result, { label, fileName }) {
  const { metrics, baseline, findings, counts, bytes } = result;
  byId('measured').textContent =
    `How well "${label}" is predicted on rows that the model did not see, over five folds.` +
    (baseline ? ` The baseline learns nothing: it is the ${baseline.name}.` : '');
  const names = Object.keys(TITLES).filter((name) => name in metrics);
  byId('metrics').replaceChildren(...names.map((name) => metricRow(name, result)));

  const notes = [
    ...findings.map(({ severity, message }) => note(severity, message)),
    ...counts.map(({ what, one, column, count }) =>
      note('count', `${count.toLocaleString('en')} ${count === 1 && one ? one : what}${column ? ` (${column})` : ''}`),
    ),
  ];
  byId('findings').replaceChildren(...(notes.length ? notes : [note('clear', 'No check found a problem.')]));

  byId('advice').hidden = !findings.some(({ message }) => message.includes('ignore'));

  const link = byId('download');
  URL.revokeObjectURL(link.href);
  link.href = URL.createObjectURL(new Blob([bytes]));
  link.download = `${fileName.replace(/\.\w+$/, '')}.assay`;
  byId('result').hidden = false;
  byId('result-title').focus();
}
