import { z } from 'zod';
import { defineSampler } from '../core/stage.js';
import { createRandom } from '../numeric/random.js';
import { indexes, sum } from '../numeric/stats.js';
import { ratio, rowsByClass, rowsToAdd, takeTrainingRows, warnOfNoChange } from './classes.js';
import { drawEvenly, joined } from './row-lists.js';

export const oversample = defineSampler({
  type: 'oversample',
  summary: 'Repeats training rows of the smaller classes.',
  options: z.strictObject({ ratio }),

  sample(data, options, context) {
    const members = rowsByClass(data, 'oversample');
    const added = rowsToAdd(
      members.map((rows) => rows.length),
      options.ratio,
    );
    const copies = members.map((rows, k) => drawEvenly(rows, added[k], createRandom(context.seed, 'oversample', k)));
    if (sum(added) === 0) warnOfNoChange('oversample', options.ratio, context);
    context.count({ step: 'oversample', what: 'copies of training rows added', count: sum(added) });
    return takeTrainingRows(data, joined([indexes(data.features.rowCount), ...copies]));
  },
});
