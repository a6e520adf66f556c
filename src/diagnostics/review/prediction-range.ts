import { numberColumn, tableOf } from '../../core/table/table.js';
import { predictionGuards, RangeMonitor } from '../../model/predict/range.js';
import { builtInCheck } from '../check.js';
import { pooledScores } from './held-out.js';

export const predictionRange = builtInCheck({
  type: 'prediction-range',
  summary: 'Finds held-out predictions that the label cannot have, or that lie far outside its range.',
  phase: 'fitted',
  run(subject) {
    const { body, tested } = subject;
    if (!('labelRange' in body) || tested.length === 0) return undefined;
    const { predicted } = pooledScores(subject);
    const monitor = new RangeMonitor([], predictionGuards(body));
    monitor.watch(tableOf([numberColumn('prediction', predicted)]), predicted);
    return { findings: monitor.findings('held-out row') };
  },
});
