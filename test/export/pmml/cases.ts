// Generated applicants with awkward names and values, and scorecards of them.
import { loadModel } from '../../../src/index.js';
import { createRandom } from '../../../src/numeric/random.js';
import { readModel } from '../../../src/tasks/model-files.js';
import { DECISIONS } from '../decisions.js';
import { train } from '../program/cases.js';

export const ODD_NAME = 'debt <"&\'>\t比';
const JOBS = [
  'R&D <lab>',
  'say "no"',
  'back\\',
  'two words',
  'a,b',
  '教师',
  'bell\u0007',
  'bell%0007',
  'line\nbreak',
  '😀',
];
const MORE_JOBS = [' padded ', 'padded', '007', '7', 'null', ']]>'];
const NEW_JOBS = [
  'unseen',
  '\t教师\u3000',
  ' two words ',
  'padded ',
  'bell\u0001',
  'two',
  '7.0',
  '7\n',
  ' ',
  '#N/A',
  'none',
];

export function applicants(count, isNew = false) {
  const random = createRandom(isNew ? 2 : 1, 'applicants');
  const orBlank = (value) => (random.next() < 0.06 ? null : value);
  const jobs = [...JOBS, ...MORE_JOBS, ...(isNew ? NEW_JOBS : [])];
  const day = (days) => new Date(Date.UTC(2019, 11, 1) + days * 86_400_000).toISOString().slice(0, 10);
  return Array.from({ length: count }, (_, id) => {
    const [debt, age, job, region] = [
      random.next() * 4 - 2,
      20 + random.below(50),
      random.below(jobs.length),
      random.below(isNew ? 7 : 6),
    ];
    const [opened, wait, hour, isOwner] = [random.below(500), random.below(90), random.below(24), random.next() < 0.5];
    const code = id % 13 === 0 ? -1 : id % 17 === 0 ? -2 : undefined;
    const risk = debt - age / 30 + (job % 3) + (region % 2) + wait / 50 + hour / 12 - +isOwner + (code ? 1 : 0);
    return {
      id,
      [ODD_NAME]: orBlank(Math.round(debt * 10) / (isNew ? 7 : 10)),
      // These three are also the names that the export would give to fields of its own.
      'step 1': orBlank(id % 29 === 0 ? -999 : (code ?? age)),
      'total points': orBlank(region / 2),
      'job trimmed': orBlank(`r${region}`),
      job: orBlank(jobs[job]),
      owner: orBlank(isNew && id % 5 === 0 ? (isOwner ? ' Yes' : 'n') : isOwner),
      opened: orBlank(day(opened)),
      applied: orBlank(
        `${day(opened + wait + (isNew && id % 9 === 0 ? 9000 : 0))}T${String(hour).padStart(2, '0')}:30:15`,
      ),
      exposure: 100 + random.below(900),
      margin: random.below(200),
      balance: orBlank(random.below(5000)),
      status: risk + 4 * random.next() > 4.2 ? ' bad <&> ' : 'good',
    };
  });
}

const woe = { type: 'woe', minIv: 0, minCategoryShare: 0.01, special: { 'step 1': [-1, -2] } };

const card = (more) => ({
  task: 'classification',
  label: 'status',
  positive: ' bad <&> ',
  ignore: ['exposure', 'margin', 'balance'],
  features: [woe],
  model: 'scorecard',
  ...more,
});

export const CARDS = {
  'special codes, and reasons that share a text': card({
    reasons: { job: 'Work & "home" <1>', owner: 'Work & "home" <1>', [ODD_NAME]: '负债\n太高' },
  }),
  'a bin for each category, on another scale': card({
    features: [{ type: 'woe', binning: 'plain', minIv: 0 }],
    model: { type: 'scorecard', points: 50, pdo: 7, odds: 3, wrongSign: 'keep' },
    threshold: { points: 45 },
  }),
  'stages before the bins': card({
    features: [
      { type: 'date-parts', parts: ['days', 'year', 'month', 'day', 'weekday', 'hour'] },
      { type: 'imputer', columns: [ODD_NAME] },
      { type: 'clip', columns: ['step 1'], lower: 0.2 },
      { type: 'standard-scaler', columns: [ODD_NAME] },
      { type: 'string-indexer', columns: ['total points', 'job'] },
      { type: 'woe', minIv: 0 },
    ],
  }),
  'isotonic calibration and chosen grades': card({ calibration: 'isotonic', grades: 4, threshold: 'f1' }),
  'grades, costs by row, an amount and a floor': card(DECISIONS),
};

export const LINEAR = card({
  ...DECISIONS,
  features: ['date-parts'],
  model: { type: 'logistic-regression', regParam: 0.01 },
});

export const trainCard = (config) => train(config, applicants(1500));

/** New applicants, and further ones on each edge of a bin and just beside it. */
export async function rowsFor(file) {
  const rows = applicants(200, true);
  const { columns } = (await readModel(file)).body.pipeline.stages.at(-1).state;
  const onEdges = columns.flatMap(({ name, edges = [] }) =>
    (name in rows[0] ? [...edges, -0] : []).flatMap((edge) =>
      [edge, edge + 1e-13, edge - 1e-13].map((value) => ({ [name]: value })),
    ),
  );
  const numbers = onEdges.filter((change) =>
    Object.keys(change).every((name) => rows.some((row) => typeof row[name] === 'number')),
  );
  return [...rows, ...numbers.map((change, at) => ({ ...rows[at % rows.length], ...change }))];
}

/** The library's predictions without the ids, with as many reasons as the file gives. */
export async function predictionsFor(pmml, file, rows, options) {
  const reasons = pmml.match(/feature="reasonCode"/g)?.length;
  const predictions = await (await loadModel(file, options)).predict(rows, { reasons });
  return predictions.map(({ id, loan_id, ...results }) => results);
}
