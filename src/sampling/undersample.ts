import { z } from 'zod';
import { defineSampler } from '../core/stage.js';
import { createRandom } from '../numeric/random.js';
import { ratio, rowsByClass, rowsToKeep, takeTrainingRows, warnOfNoChange } from './classes.js';
import { drawEvenly, joined } from './row-lists.js';

export const undersample = defineSampler({
  type: 'undersample',
  summary: 'Leaves out training rows of the larger classes, at random.',
  options: z.strictObject({ ratio }),

  sample(data, options, context) {
    const members = rowsByClass(data, 'undersample');
    const sizes = rowsToKeep(
      members.map((rows) => rows.length),
      options.ratio,
    );
    const kept = joined(
      members.map((rows, k) => drawEvenly(rows, sizes[k], createRandom(context.seed, 'undersample', k))),
    );
    const count = data.features.rowCount - kept.length;
    if (count === 0) warnOfNoChange('undersample', options.ratio, context);
    context.count({ step: 'undersample', what: 'training rows left out', count });
    return takeTrainingRows(data, kept.sort());
  },
});
