// The page: it takes a file and the settings, and leaves the work to worker.js.
import { byId, element } from './dom.js';
import { showResult } from './result.js';
import { sampleFile } from './sample.js';

/** A column of numbers with more values than this is taken for an amount, and not for classes. */
const MAX_CLASSES = 10;
const LINEAR = { classification: 'logistic-regression', regression: 'linear-regression' };

let worker;
let table;

function ask(request) {
  return new Promise((resolve, reject) => {
    worker.onerror = () => reject(new Error('The worker stopped. The file may be too large for this browser.'));
    worker.onmessage = ({ data: { progress, answer, error } }) => {
      if (progress) byId('step').textContent = progress.message;
      else if (error) reject(error);
      else resolve(answer);
    };
    worker.postMessage(request);
  });
}

function showError({ message = '', hint = '' } = {}) {
  byId('error').textContent = `${message} ${hint}`.trim();
}

function setTraining(isTraining) {
  byId('settings').disabled = isTraining;
  byId('train').hidden = isTraining;
  byId('stop').hidden = !isTraining;
  byId('progress').hidden = !isTraining;
  byId('step').textContent = '';
  if (isTraining) byId('result').hidden = true;
  showError();
}

const boxes = () => [...byId('columns').querySelectorAll('input')];

function chooseLabel() {
  const chosen = byId('label').selectedIndex;
  const { type, distinct } = table.columns[chosen];
  byId('task').value = type === 'number' && distinct > MAX_CLASSES ? 'regression' : 'classification';
  for (const [at, box] of boxes().entries()) box.parentElement.hidden = at === chosen;
}

async function open(file) {
  // A new worker drops the last file, and any training on it.
  worker?.terminate();
  worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
  setTraining(false);
  byId('form').hidden = true;
  byId('result').hidden = true;
  byId('summary').textContent = `Reading ${file.name}…`;
  try {
    table = { fileName: file.name, ...(await ask({ kind: 'read', file })) };
  } catch (error) {
    byId('summary').textContent = `${file.name} could not be read.`;
    return showError(error);
  }
  const { rows, columns } = table;
  const size = `${rows.toLocaleString('en')} ${rows === 1 ? 'row' : 'rows'} and ${columns.length} columns`;
  byId('summary').textContent = `${file.name} has ${size}.`;
  byId('label').replaceChildren(...columns.map(({ name }) => new Option(name, name)));
  byId('label').selectedIndex = columns.length - 1;
  byId('columns').replaceChildren(
    ...columns.map(({ name, type }) => {
      const box = element('input', { type: 'checkbox', value: name, checked: true });
      return element('label', {}, box, element('span', {}, name), element('small', {}, type));
    }),
  );
  chooseLabel();
  byId('form').hidden = false;
  byId('label').focus();
}

async function train() {
  const [label, task, method] = ['label', 'task', 'method'].map((id) => byId(id).value);
  const features = boxes().flatMap(({ checked, value }) => (checked ? value : []));
  setTraining(true);
  byId('stop').focus();
  try {
    const result = await ask({
      kind: 'train',
      task,
      label,
      features,
      model: method === 'linear' ? LINEAR[task] : method,
    });
    setTraining(false);
    showResult(result, { label, fileName: table.fileName });
  } catch (error) {
    setTraining(false);
    if (error.code === 'ABORTED') byId('step').textContent = 'Stopped.';
    else showError(error);
    byId('train').focus();
  }
}

byId('choose').addEventListener('click', () => byId('file').click());
byId('sample').addEventListener('click', () => open(sampleFile()));
byId('file').addEventListener('change', ({ target }) => {
  if (target.files.length) open(target.files[0]);
  // The same file can then be chosen again, after it was corrected.
  target.value = '';
});
byId('label').addEventListener('change', chooseLabel);
byId('stop').addEventListener('click', () => worker.postMessage({ kind: 'stop' }));
byId('form').addEventListener('submit', (event) => {
  event.preventDefault();
  train();
});

for (const name of ['dragover', 'dragleave', 'drop']) {
  document.addEventListener(name, (event) => {
    event.preventDefault();
    byId('drop').classList.toggle('ready', name === 'dragover');
    if (name === 'drop' && event.dataTransfer.files.length) open(event.dataTransfer.files[0]);
  });
}
