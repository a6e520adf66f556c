import { z } from 'zod';
import { raise } from '../../core/context.js';
import { throwIfAborted } from '../../core/errors.js';
import { defineEstimator } from '../../core/stage/estimator.js';
import { type Steps, stepwise } from '../../numeric/steps.js';
import { estimatorFinding } from '../findings.js';
import { KdTree } from './kd-tree.js';
import { Groups, type LabelledPoints, loadLabelledPoints } from './labelled-points.js';
import { distinctPoints, emptyPoints, type Points, pointAt, requireAtMost, takePoints } from './points.js';

const MAX_POINTS = 100_000;

/** The points are the core points. */
export interface DbscanState extends LabelledPoints {
  eps: number;
}

function* corePoints(points: Points, reach: number, minPoints: number): Steps<Points> {
  const tree = new KdTree(points.values, points.width);
  const cores: number[] = [];
  for (let index = 0; index < points.count; index++) {
    let rows = 0;
    tree.search(pointAt(points, index), reach, (neighbour) => {
      rows += points.weights[neighbour];
      return rows < minPoints ? reach : -1;
    });
    if (rows >= minPoints) cores.push(index);
    yield;
  }
  return takePoints(points, cores);
}

export const dbscan = defineEstimator({
  type: 'dbscan',
  summary: 'Finds dense regions of any shape, and leaves other rows as noise; for up to 100,000 distinct rows.',
  tasks: ['clustering'],
  usesWeights: false,
  options: z.strictObject({
    eps: z.number().positive().default(0.5).describe("The radius of a neighbourhood, in the features' units."),
    minPoints: z
      .int()
      .min(1)
      .default(5)
      .describe('A row is a core point if at least this many rows, including itself, are within `eps` of it.'),
  }),

  fit: stepwise(function* ({ features }, { eps, minPoints }, context): Steps<DbscanState> {
    const all = yield* distinctPoints(features, emptyPoints);
    requireAtMost(MAX_POINTS, all, 'dbscan');
    const reach = eps * eps;
    const cores = yield* corePoints(all, reach, minPoints);
    if (cores.count === 0) {
      const message = `No row has ${minPoints} rows within ${eps} of it, so all are noise. Raise eps, lower minPoints, or scale the features.`;
      raise(context, estimatorFinding('cluster.all-noise', message));
    }
    const tree = new KdTree(cores.values, cores.width);
    const groups = new Groups(cores.count);
    for (let index = 0; index < cores.count; index++) {
      yield;
      throwIfAborted(context.signal);
      tree.search(pointAt(cores, index), reach, (neighbour) => {
        if (neighbour < index) groups.join(neighbour, index);
        return reach;
      });
    }
    return { eps, width: cores.width, points: cores.values, clusters: groups.labels() };
  }),

  load: (state: DbscanState) => loadLabelledPoints('dbscan', state, state.eps),
});
