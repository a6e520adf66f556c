// One small experiment of each task, on generated rows whose names are Chinese, long, or look like markup.
import { createRandom } from '../../src/numeric/random.js';

export const MARKUP = '<script>alert(1)</script>';
export const IMAGE = '"><img src=x onerror=alert(2)>';

const random = createRandom(7);
const cities = ['北京', '上海', '新疆维吾尔自治区乌鲁木齐市天山区解放北路街道', MARKUP, IMAGE];
const customers = Array.from({ length: 1200 }, (_, id) => {
  const [income, debt, city] = [Math.exp(9 + 0.5 * random.normal()), 100 * random.next(), random.below(cities.length)];
  const risk = debt / 25 - Math.log(income) + 6 + 0.3 * city + random.normal();
  return {
    id,
    月收入: Math.round(income),
    [MARKUP]: Math.round(debt),
    城市: cities[city],
    违约: risk > 0.7 ? MARKUP : '正常',
    等级: ['低', '中', IMAGE][Math.max(0, Math.min(2, Math.round(risk + 1)))],
    消费金额: Math.round(income * 0.3 + debt * 20 + 500 * random.normal()),
  };
});
const days = Array.from({ length: 300 }, (_, day) => ({
  日期: new Date(Date.UTC(2023, 0, 1 + day)).toISOString().slice(0, 10),
  申购: Math.round(3e8 + 2e5 * day + (day % 7 < 2 ? -1e8 : 0) + 3e7 * random.normal()),
  [MARKUP]: Math.round(2e8 + (day % 7 < 2 ? -8e7 : 0) + 2e7 * random.normal()),
}));

const data = { customers: { rows: customers } };
const learning = (label) => ({
  data,
  id: ['id'],
  label,
  ignore: ['违约', '等级', '消费金额'].filter((name) => name !== label),
});

export const awkwardExperiments = {
  classification: {
    name: '贷款违约预测',
    task: 'classification',
    ...learning('违约'),
    grid: { model: [{ type: 'logistic-regression' }, { type: 'gbt' }, { type: 'decision-tree', maxDepth: 1 }] },
  },
  'three-classes': { name: IMAGE, task: 'classification', ...learning('等级'), model: 'random-forest', split: 'kfold' },
  regression: {
    name: '消费预测',
    task: 'regression',
    ...learning('消费金额'),
    grid: { model: ['linear-regression', 'gbt'] },
  },
  forecast: {
    name: '资金流量',
    task: 'forecast',
    data: { days: { rows: days } },
    time: '日期',
    label: ['申购', MARKUP],
    horizon: 30,
    grid: { model: ['seasonal-naive', 'linear-regression'] },
  },
  clustering: {
    name: '客户价值',
    task: 'clustering',
    data,
    id: ['id'],
    ignore: ['违约', '等级', '城市'],
    features: [{ type: 'standard-scaler' }],
    model: { type: 'kmeans', k: [3, 4, 5] },
    tags: ['重要价值客户', MARKUP, '一般发展客户', '一般保持客户', '流失客户'].map((name, id) => ({ id, name })),
  },
  query: {
    name: MARKUP,
    description: IMAGE,
    task: 'query',
    data,
    prep: [{ type: 'sql', query: 'select 城市, count(*) as 人数 from customers group by 1 order by 2 desc' }],
  },
};
