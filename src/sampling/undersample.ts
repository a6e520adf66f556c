import { z } from 'zod';
import { defineSampler } from '../core/stage/sampler.js';
import { copyTrainingRows } from '../core/stage/training-set.js';
import { takeValues } from '../core/table/table.js';
import { createRandom } from '../numeric/random.js';
import { stepwise } from '../numeric/steps.js';
import { classSizes, ratio, recounted, rowsByClass, rowsToKeep, rowsToSample, warnOfNoChange } from './classes.js';
import { drawByCount, drawEvenly, joined } from './row-lists.js';

export const undersample = defineSampler({
  type: 'undersample',
  summary: 'Leaves out training rows of the larger classes, at random.',
  options: z.strictObject({ ratio }),

  sample: stepwise(function* (given, options, context) {
    const data = rowsToSample(given, context, 'undersample');
    const { counts } = data;
    const members = rowsByClass(data, 'undersample');
    const before = classSizes(members, counts);
    const sizes = rowsToKeep(before, options.ratio);
    // Where weights are counts, a row may lose only some of the rows that it stands for.
    const left = counts?.slice();
    const draw = (rows: Int32Array, k: number): Int32Array => {
      if (sizes[k] === before[k]) return rows;
      const random = createRandom(context.seed, 'undersample', k);
      if (!counts || !left) return drawEvenly(rows, sizes[k], random);
      const times = drawByCount(rows, counts, Math.ceil(sizes[k]), random);
      for (const [row, count] of times) left[row] = count;
      return Int32Array.from(times.keys());
    };
    const kept = joined(members.map(draw)).sort();
    if (sizes.every((size, k) => size === before[k])) warnOfNoChange('undersample', options.ratio, context);
    context.count({
      step: 'undersample',
      what: 'training rows left out',
      one: 'training row left out',
      dropped: true,
      count: data.features.rowCount - kept.length,
    });
    const sampled = yield* copyTrainingRows(data, kept);
    if (!counts || !left) return sampled;
    const count = kept.filter((row) => left[row] !== counts[row]).length;
    context.count({
      step: 'undersample',
      what: 'training rows whose weight was changed',
      one: 'training row whose weight was changed',
      count,
    });
    return recounted(sampled, takeValues(left, kept));
  }),
});
