// A run stores the ids, labels and scores of its held-out rows. Their other columns must be read again.
import { existsSync } from 'node:fs';
import { fingerprint } from '../../core/codec.js';
import { SILENT, withNotes } from '../../core/context.js';
import { matchColumn } from '../../core/table/columns.js';
import type { Column, Table } from '../../core/table/table.js';
import type { Dataset } from '../../engines/local/dataset.js';
import type { OpenLabelledModel } from '../../model/file/open.js';
import type { NewData } from '../../model/replay/inputs.js';
import { rowKeys } from '../../runs/held-out/ids.js';
import type { StoredRun } from '../../runs/store/record.js';
import { openModel } from '../../tasks/model-files.js';
import { labelledRowsOf } from './score-test.js';
import { asLack, CHANGED, type Found, whyNotFiles, withSourceRows } from './source-rows.js';
import { readTestRows } from './test-rows.js';
import type { Workplace } from './workplace.js';

export interface RunColumns {
  id: readonly Column[];
  features: Table;
  /** Those of the wanted columns that the rows have. */
  columns: ReadonlyMap<string, Column>;
  /** The names of all columns. */
  names: string[];
}

function ofTraining(run: StoredRun, wanted: readonly string[], place: Workplace): Promise<Found<RunColumns>> {
  return withSourceRows(run, wanted, place, async (data, schemas) => {
    const { id, features, evaluated } = (await data.all.sample()).data as Dataset;
    const found = wanted.flatMap((name): [string, Column][] => {
      const column = matchColumn(evaluated, name);
      return column ? [[name, column]] : [];
    });
    return { rows: { id, features, columns: new Map(found), names: schemas.map(({ name }) => name) } };
  });
}

async function ofEvaluation(run: StoredRun, wanted: readonly string[], place: Workplace): Promise<Found<RunColumns>> {
  const lack = whyNotFiles(run);
  const { store } = place;
  const file = store.has(run.of?.run ?? '') ? store.get(run.of?.run as string).model : run.test?.model;
  if (lack || !file || !existsSync(file)) return { lack: lack ?? 'the model that read its data is no longer at hand' };
  try {
    const context = withNotes(place.context, SILENT);
    const model = (await openModel(file, place.registry)) as OpenLabelledModel;
    const { [model.inputs[0].name]: main, ...others } = run.config.data as Record<string, NewData>;
    const test = await readTestRows(model, { main, others, asOf: run.test?.asOf }, { wanted, asked: wanted }, context);
    if (fingerprint(test.sources.map((source) => source.fingerprint).join()) !== run.fingerprints.data)
      return { lack: CHANGED };
    return { rows: { ...labelledRowsOf(model, test, context), names: test.names } };
  } catch (error) {
    return asLack(error);
  }
}

/** Every labelled row of the run's data, with its features and the wanted columns. */
export function columnsOfRun(run: StoredRun, wanted: readonly string[], place: Workplace): Promise<Found<RunColumns>> {
  if (run.kind === undefined) return ofTraining(run, wanted, place);
  if (run.kind === 'evaluation') return ofEvaluation(run, wanted, place);
  const first = run.of?.run ?? '';
  if (place.store.has(first)) return columnsOfRun(place.store.get(first), wanted, place);
  return Promise.resolve({ lack: `the run that it was joined to, ${first}, has been removed` });
}

/** For each of these ids, its row among the run's columns. Undefined unless every id is there exactly once. */
export function placesOf(id: readonly Column[], all: RunColumns): Int32Array | undefined {
  if (id.length !== all.id.length) return undefined;
  const rowOf = new Map<unknown, number>();
  for (const [row, key] of rowKeys(all.id).entries()) rowOf.set(key, rowOf.has(key) ? -1 : row);
  const places = Int32Array.from(rowKeys(id), (key) => rowOf.get(key) ?? -1);
  return places.includes(-1) ? undefined : places;
}
