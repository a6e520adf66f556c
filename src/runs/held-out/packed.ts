// The stored form of held-out rows. A single split's scores are in a file of their own, and are not stored again.

import { type Column, textColumn } from '../../core/table/table.js';
import type { Scored } from '../../metrics/metrics.js';
import { type Money, mapMoney } from '../../metrics/policy.js';
import type { FoldRows, HeldOutRows } from './rows.js';

type Numbers = Float64Array | Int32Array | Uint8Array;

/** `texts` is a JSON list in one string, which is far quicker to write and read than a list among other values. */
type PackedColumn =
  | { name: string; kind: 'text'; texts: string }
  | { name: string; kind: Exclude<Column['kind'], 'text'>; values: Numbers };

interface PackedScores extends Pick<Scored, 'probabilities' | 'groups' | 'money' | 'protected'> {
  truth: Numbers;
  predicted: Numbers;
  /** Of two classes, only the second. */
  scores?: Float64Array[];
  weights?: Numbers;
}

export interface PackedRows extends Omit<HeldOutRows, 'folds'> {
  folds: { rowCount: number; id: PackedColumn[]; sample?: PackedScores }[];
}

/** The values in the smallest type that holds them all. NaN cannot be stored, so Infinity stands for it. */
function narrowed(values: Float64Array): Numbers {
  let bits = 0;
  for (let row = 0; row < values.length; row++) {
    if ((values[row] | 0) !== values[row])
      return values.includes(Number.NaN) ? values.map((one) => (Number.isNaN(one) ? Infinity : one)) : values;
    bits |= values[row];
  }
  return bits >>> 8 ? new Int32Array(values) : new Uint8Array(values);
}

function packColumn(column: Column): PackedColumn {
  const { name } = column;
  if (column.kind !== 'text') return { name, kind: column.kind, values: narrowed(column.values) };
  return { name, kind: 'text', texts: JSON.stringify(Array.from(column.codes, (code) => column.levels[code])) };
}

function unpackColumn(column: PackedColumn): Column {
  if (column.kind === 'text') return textColumn(column.name, JSON.parse(column.texts));
  return { ...column, values: new Float64Array(column.values).map((one) => (one === Infinity ? Number.NaN : one)) };
}

/** The costs are kept, because a metric reads them. The amount is not: it may have blanks, which cannot be stored. */
export const storedMoney = (money: Money | undefined): Money | undefined =>
  mapMoney(money, (values, part) => (part === 'amount' ? undefined : values));

const packScores = ({
  truth,
  predicted,
  scores,
  probabilities,
  weights,
  groups,
  money,
  protected: grouped,
}: Scored): PackedScores => ({
  truth: narrowed(truth),
  predicted: narrowed(predicted),
  scores: scores?.length === 2 ? scores.slice(1) : scores,
  probabilities,
  weights: weights && narrowed(weights),
  groups,
  money: storedMoney(money),
  protected: grouped,
});

/** Adds the first class's scores where there are only those of the second. */
export const ofEachClass = (scores: Float64Array[], probabilities = false): Float64Array[] =>
  scores.length === 1 ? [scores[0].map((score) => (probabilities ? 1 - score : -score)), scores[0]] : scores;

const unpackScores = ({ truth, predicted, scores, weights, ...rest }: PackedScores): Scored => ({
  ...rest,
  truth: new Float64Array(truth),
  predicted: new Float64Array(predicted),
  scores: scores && ofEachClass(scores, rest.probabilities),
  weights: weights && new Float64Array(weights),
});

export const packFold = ({ rowCount, id, sample }: FoldRows, withScores: boolean): PackedRows['folds'][number] => ({
  rowCount,
  id: id.map(packColumn),
  ...(withScores && { sample: packScores(sample) }),
});

/** `single` has the scores of a single split. */
export const unpackRows = ({ folds, ...rest }: PackedRows, single: Scored | undefined): HeldOutRows => ({
  ...rest,
  folds: folds.map(({ rowCount, id, sample }) => ({
    rowCount,
    id: id.map(unpackColumn),
    sample: sample ? unpackScores(sample) : (single as Scored),
  })),
});
