import { z } from 'zod';
import { defineSampler } from '../core/stage.js';
import { type NumberColumn, numberColumn, takeRows } from '../core/table.js';
import { sum } from '../numeric/stats.js';
import { classTarget, ratio, rowsByClass, rowsToAdd, warnOfNoChange } from './classes.js';
import { type Blend, blendColumn, planBlend } from './synthesis.js';

export const smote = defineSampler({
  type: 'smote',
  summary: 'Adds training rows to the smaller classes, each between a row and one of its nearest neighbours.',
  options: z.strictObject({
    k: z.int().min(1).max(500).default(5).describe('How many nearest neighbours a row may be paired with.'),
    ratio,
    candidates: z
      .int()
      .min(1000)
      .default(10_000)
      .describe('How many rows each row is compared with. In a larger class, neighbours are approximate.'),
  }),

  async sample(data, options, context) {
    const { features, weights, offset } = data;
    const target = classTarget(data, 'smote');
    const members = rowsByClass(data, 'smote');
    const added = rowsToAdd(
      members.map((rows) => rows.length),
      options.ratio,
    );
    const blends: Blend[] = [];
    for (const [k, rows] of members.entries()) {
      if (added[k] === 0) continue;
      context.progress(`smote: finding neighbours in class ${target.classes[k]}`);
      const { from, to, shares } = await planBlend(
        takeRows(features, rows),
        target.classes[k],
        added[k],
        options,
        context,
      );
      blends.push({ from: from.map((row) => rows[row]), to: to.map((row) => rows[row]), shares });
    }
    if (blends.length === 0) warnOfNoChange('smote', options.ratio, context);
    context.count({ step: 'smote', what: 'synthetic training rows added', count: sum(added) });

    const rowCount = features.rowCount + sum(added);
    const extend = (column: NumberColumn): NumberColumn => {
      const values = new Float64Array(rowCount);
      values.set(column.values);
      let at = features.rowCount;
      for (const blend of blends) {
        blendColumn(column, blend, values.subarray(at));
        at += blend.from.length;
      }
      return { ...column, values };
    };
    const extendValues = (values: Float64Array): Float64Array => extend(numberColumn('', values)).values;
    return {
      features: { rowCount, columns: features.columns.map(extend) },
      // Both parents have the same label, so it carries over unchanged.
      target: { ...target, values: extendValues(target.values) },
      weights: weights && extendValues(weights),
      offset: offset && extendValues(offset),
    };
  },
});
