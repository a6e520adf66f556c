import { z } from 'zod';
import { defineSampler } from '../core/stage/sampler.js';
import { type NumberColumn, numberColumn, takeRows, takeValues } from '../core/table/table.js';
import { mean, sum } from '../numeric/stats.js';
import { inTurns, mapInSteps } from '../numeric/steps.js';
import {
  classSizes,
  classTarget,
  ratio,
  rowsByClass,
  rowsToAdd,
  rowsToSample,
  warnOfNoChange,
  withOrigin,
} from './classes.js';
import { joined } from './row-lists.js';
import { blendColumn, planBlend, rowsForWeight, type SyntheticRow } from './synthesis.js';

/** SMOTE: Chawla, Bowyer, Hall and Kegelmeyer 2002. */
export const smote = defineSampler({
  type: 'smote',
  summary: 'Adds training rows to the smaller classes, each between a row and one of its nearest neighbours.',
  options: z.strictObject({
    k: z
      .int()
      .min(1)
      .max(500)
      .default(5)
      .describe(
        'How many nearest neighbours a row may be paired with. Lower it to keep new rows close to real ones; raise it to spread them.',
      ),
    ratio,
    candidates: z
      .int()
      .min(1000)
      .default(10_000)
      .describe(
        'How many rows each row is compared with. In a larger class, neighbours are approximate. Raise it for truer neighbours; lower it for speed.',
      ),
  }),

  async sample(given, options, context) {
    const data = withOrigin(rowsToSample(given, context, 'smote'));
    const { features, weights, weightsAreCounts, counts, offset, groups, times, origin } = data;
    const target = classTarget(data, 'smote');
    const members = rowsByClass(data, 'smote');
    const lacking = rowsToAdd(classSizes(members, counts), options.ratio);
    const meanCount = counts ? mean(counts) : 1;
    const added = lacking.map((weight) => rowsForWeight(weight, meanCount));
    const blends: SyntheticRow[] = [];
    for (const [k, rows] of members.entries()) {
      if (added[k] === 0) continue;
      context.progress(`smote: finding neighbours in class ${target.classes[k]}`);
      const { from, to, shares } = await planBlend(
        takeRows(features, rows),
        target.classes[k],
        added[k],
        { ...options, counts: counts && takeValues(counts, rows) },
        context,
      );
      blends.push({ from: from.map((row) => rows[row]), to: to.map((row) => rows[row]), shares });
    }
    if (blends.length === 0) warnOfNoChange('smote', options.ratio, context);
    context.count({
      step: 'smote',
      what: 'synthetic training rows added',
      one: 'synthetic training row added',
      count: sum(added),
    });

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
    const parents = (isNearer: boolean): Int32Array =>
      joined(blends.map(({ from, to, shares }) => from.map((row, i) => (shares[i] < 0.5 === isNearer ? row : to[i]))));
    const [nearer, farther] = [parents(true), parents(false)];
    const inherit = (own: Int32Array, from: Int32Array, of = own): Int32Array =>
      joined([own, from.map((row) => of[row])]);
    const append = (own: Float64Array, valueAt: (newRow: number) => number): Float64Array =>
      Float64Array.from({ length: rowCount }, (_, row) => (row < own.length ? own[row] : valueAt(row - own.length)));
    // Where weights are counts, the new rows of a class share the weight that it lacked.
    const countOf = (newRow: number): number => {
      const k = target.values[nearer[newRow]];
      return lacking[k] / added[k];
    };
    return {
      features: { rowCount, columns: await inTurns(mapInSteps(features.columns, extend), context.signal) },
      // Both parents have the same label, so it carries over unchanged.
      target: { ...target, values: extendValues(target.values) },
      weights:
        weights && counts
          ? append(weights, (i) => countOf(i) * (weights[nearer[i]] / counts[nearer[i]]))
          : weights && extendValues(weights),
      weightsAreCounts,
      counts: counts && append(counts, countOf),
      groups: groups && inherit(groups, nearer),
      // A new row could not exist before both of its parents did.
      times: times && append(times, (i) => Math.max(times[nearer[i]], times[farther[i]])),
      gap: data.gap,
      origin: { row: inherit(origin.row, nearer), partner: inherit(origin.partner, farther, origin.row) },
      offset: offset && extendValues(offset),
    };
  },
});
