import { describe, expect, it } from 'vitest';
import { resolveExperiment } from '../../../src/experiment/resolve.js';
import { compare } from '../../../src/runs/compare/compare.js';
import { builtInStages } from '../../../src/stages/built-in.js';
import { taskCatalog } from '../../../src/tasks/schema.js';
import { recordOf } from '../made-up-runs.js';

const verdictsOf = async (runs, metric) =>
  (await compare(runs, { metric })).runs.map(({ experiment, verdict, reason }) => [experiment, reason ?? verdict]);

describe('ranking', () => {
  it('puts the coverage nearest its level first, and tests the distance from that level', async () => {
    const forecast = (experiment, coverage) => {
      const folds = [-0.01, 0, 0.01].map((shift) => ({ coverage: coverage + shift }));
      return recordOf({ experiment, task: 'forecast', metrics: { coverage }, evaluation: { folds } });
    };
    const runs = [forecast('wide', 0.98), forecast('under', 0.775), forecast('over', 0.82)];
    expect(await verdictsOf(runs, 'coverage')).toEqual([
      ['over', 'best'],
      ['under', 'tie'],
      ['wide', 'worse'],
    ]);
  });

  const clustering = (experiment, metrics) =>
    recordOf({ experiment, task: 'clustering', metrics, evaluation: { space: experiment } });

  it('ranks clusterings by their agreement with the label, however they were scaled', async () => {
    const runs = [clustering('raw', { ari: 0.2 }), clustering('scaled', { ari: 0.9 })];
    expect(await verdictsOf(runs, 'ari')).toEqual([
      ['scaled', 'best'],
      ['raw', 'worse'],
    ]);
  });

  it('takes a clustering that lists no noise to have none', async () => {
    const runs = [clustering('noisy', { k: 2, noise: 0.2 }), clustering('clean', { k: 2 })];
    expect(await verdictsOf(runs, 'noise')).toEqual([
      ['clean', 'best'],
      ['noisy', 'worse'],
    ]);
  });

  it('keeps runs apart that are weighted differently', async () => {
    const run = (experiment, auc, config) =>
      recordOf({ experiment, metrics: { auc }, config, evaluation: { folds: [{ auc }] } });
    const runs = [run('weighted', 0.9, { weight: 'w' }), run('plain', 0.8, {})];
    expect(await verdictsOf(runs, 'auc')).toEqual([
      ['weighted', 'best'],
      ['plain', 'rows weighted differently'],
    ]);
  });
});

describe("an experiment's metric", () => {
  const resolve = (keys, params = {}) =>
    resolveExperiment(
      { data: { t: 'absent.csv' }, ...keys },
      { name: 'x', folder: '.', registry: builtInStages, catalog: taskCatalog, params },
    );
  const classes = { task: 'classification', label: 'y' };

  it.each([
    [{ ...classes, metric: 'rmse' }, 'A classification has no metric "rmse"'],
    [{ ...classes, metric: 'acu' }, 'Unknown metric'],
    [{ ...classes, metric: 'cost' }, 'needs the costs of mistakes'],
    [{ ...classes, metric: 'brier', model: 'linear-svm' }, 'needs probabilities'],
    [{ task: 'clustering', metric: 'ari' }, 'needs known classes'],
  ])('is refused before data is read: %j', (keys, message) => {
    expect(() => resolve(keys)).toThrow(message);
  });

  it.each([
    [{ ...classes, metric: 'cost', threshold: { cost: { falsePositive: 1, falseNegative: 5 } } }, {}],
    [{ ...classes, metric: 'brier', model: 'linear-svm', calibration: 'platt' }, {}],
    [{ ...classes, metric: 'brier', model: 'linear-svm' }, { model: 'linear-svc' }],
    [{ task: 'clustering', metric: 'ari', label: 'y' }, {}],
  ])('is taken: %j, in the grid %j', (keys, params) => {
    expect(resolve(keys, params).settings.metric).toBe(keys.metric);
  });
});
