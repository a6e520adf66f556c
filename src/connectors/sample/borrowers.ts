import { clamp, Draws, type Generator, layered, serialRows, whole } from './generator.js';

const JOBS_OF_WOMEN = Object.entries({ office: 6, care: 6, retail: 4, teaching: 3, trades: 1 });
const JOBS_OF_MEN = Object.entries({ office: 6, care: 1, retail: 3, teaching: 2, trades: 8 });

/** Neither sex nor age is a cause of default. The young have short histories, and that is. */
const DEFAULT_LOG_ODDS = `-2.35 - 0.0115 * (score - 680) + 0.035 * (debt - 25) + 0.35 * least(late, 3)
  - 0.045 * least(history, 12) + 0.9 * (loan / pay - 0.25) + 0.012 * (used - 40) + 0.3 * (housing = 'rent')::INT
  + 0.25 * (job = 'trades')::INT - 0.25 * (job = 'teaching')::INT + 0.25 * (term = 60)::INT`;

export const borrowers: Generator = {
  name: 'borrowers',
  summary: 'Personal loans with their amount, sex and age, an older score, and the label defaulted; about 11% default.',
  defaultRows: 30_000,
  fullRows: 300_000,

  query(rows, seed) {
    const draw = new Draws('row_key', seed, 'borrowers');
    const person = {
      is_woman: draw.chance('sex', 0.47),
      years: `20 + ${draw.below('age', 52, 1.3)}`,
      habit: draw.normal('habit'),
    };
    const life = {
      job: `CASE WHEN is_woman THEN ${draw.pick('job', JOBS_OF_WOMEN)} ELSE ${draw.pick('job', JOBS_OF_MEN)} END`,
      history: whole(`(years - 18) * (0.35 + 0.6 * ${draw.uniform('history')})`),
      pay: `100 * ${whole(`(270 + 9 * least(years - 20, 22)) * exp(0.35 * ${draw.normal('income')})`)}`,
      housing: `CASE WHEN ${draw.chance('rents', 'greatest(0.25, 1.15 - years / 60)')} THEN 'rent'
        WHEN ${draw.chance('owns', 'years / 130')} THEN 'own' ELSE 'mortgage' END`,
      late: `floor(0.5 * exp(0.5 * habit) * ${draw.exponential('late')})::BIGINT`,
      debt: `round(greatest(0, 25 + 3 * habit + 9 * ${draw.normal('debt')}), 1)`,
      used: whole(clamp(`40 + 10 * habit + 21 * ${draw.normal('card use')}`, 0, 100)),
    };
    const offer = {
      score: clamp(whole(`668 + 1.5 * least(history, 15) - 36 * habit + 34 * ${draw.normal('score')}`), 450, 850),
      loan: clamp(`250 * ${whole(`0.22 * pay * exp(0.55 * ${draw.normal('amount')}) / 250`)}`, 1000, 50_000),
      term: `CASE WHEN ${draw.chance('term', 0.3)} THEN 60 ELSE 36 END::BIGINT`,
    };

    return layered(serialRows(rows), person, life, offer, {
      loan_id: 'serial + 1',
      issued: `DATE '2021-01-01' + ${draw.below('issued', 1095)}::INT`,
      sex: `CASE WHEN is_woman THEN 'female' ELSE 'male' END`,
      age: 'years',
      occupation: 'job',
      income: 'pay',
      home: 'housing',
      credit_years: 'history',
      bureau_score: `CASE WHEN NOT ${draw.chance('no bureau record', 0.02)} THEN score END`,
      late_payments: 'late',
      debt_ratio: 'debt',
      card_use: 'used',
      amount: 'loan',
      months: 'term',
      old_score: whole(`score - 1.5 * (debt - 25) + 30 * ${draw.normal('old score')}`),
      defaulted: `${draw.chance('default', `1 / (1 + exp(-(${DEFAULT_LOG_ODDS})))`)}::BIGINT`,
    });
  },
};
