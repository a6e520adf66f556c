import { z } from 'zod';
import { defineSampler } from '../core/stage/sampler.js';
import { copyTrainingRows } from '../core/stage/training-set.js';
import { createRandom, type Random } from '../numeric/random.js';
import { indexes } from '../numeric/stats.js';
import { stepwise } from '../numeric/steps.js';
import {
  classSizes,
  ratio,
  recounted,
  rowsByClass,
  rowsToAdd,
  rowsToSample,
  warnOfNoChange,
  withOrigin,
} from './classes.js';
import { drawByCount, drawEvenly, joined } from './row-lists.js';

export const oversample = defineSampler({
  type: 'oversample',
  summary: 'Repeats training rows of the smaller classes.',
  options: z.strictObject({ ratio }),

  sample: stepwise(function* (given, options, context) {
    const data = rowsToSample(given, context, 'oversample');
    const { counts, features } = data;
    const members = rowsByClass(data, 'oversample');
    const added = rowsToAdd(classSizes(members, counts), options.ratio);
    const randomFor = (k: number): Random => createRandom(context.seed, 'oversample', k);
    // Where weights are counts, one row stands for all the copies of a row.
    const drawn = counts && members.flatMap((rows, k) => [...drawByCount(rows, counts, added[k], randomFor(k))]);
    const copies = drawn
      ? Int32Array.from(drawn, ([row]) => row)
      : joined(members.map((rows, k) => drawEvenly(rows, added[k], randomFor(k))));
    if (copies.length === 0) warnOfNoChange('oversample', options.ratio, context);
    context.count({
      step: 'oversample',
      what: 'copies of training rows added',
      one: 'copy of a training row added',
      count: copies.length,
    });
    const sampled = yield* copyTrainingRows(withOrigin(data), joined([indexes(features.rowCount), copies]));
    return drawn ? recounted(sampled, Float64Array.from([...counts, ...drawn.map(([, times]) => times)])) : sampled;
  }),
});
