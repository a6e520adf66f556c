import { trainConditionOf } from '../../../experiment/split.js';
import { keyName, ROW, repeatsOf, SPLIT_BY, TRAINS } from '../../../tasks/supervised/selection.js';
import { type Frame, openFrame } from '../features/frame.js';
import { ORDER } from '../sample.js';
import { quoted } from '../session.js';
import { fromSubset, LABEL, type Labelled, type Subset } from './labelled.js';

/**
 * A frame of these rows' features. It also carries `label`, `place` (the row's position), `extra`, and any weight and
 * offset.
 */
export function frameOf(data: Labelled, rows: Subset, extra: Record<string, string> = {}): Promise<Frame> {
  const { features, weight, offset } = data.columns;
  return openFrame(
    { session: data.session, registry: data.run.experiment.registry },
    fromSubset(data, rows),
    features,
    {
      label: LABEL,
      place: ORDER,
      ...(weight && { weight: `CAST(${quoted(weight.name)} AS DOUBLE)` }),
      ...(offset && { shift: `CAST(${quoted(offset.name)} AS DOUBLE)` }),
      ...extra,
    },
  );
}

/** For `frameOf`: the columns that the conditions of a split read, under their own names. */
export function splitColumns({ run, columns, keys: ranking }: Labelled): Record<string, string> {
  const keys = columns.id.length ? repeatsOf(run).map(keyName) : [ROW];
  const read = [
    ...(columns.splitBy ? [SPLIT_BY] : []),
    ...(ranking.length ? keys : []),
    ...(trainConditionOf(run.experiment.settings) === undefined ? [] : [TRAINS]),
  ];
  const names = [LABEL, ORDER, ...read.map(quoted)];
  return Object.fromEntries(names.map((name) => [name, name]));
}
