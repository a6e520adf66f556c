// How many customers moved from each tag to each other: the fitted model tags them as of two days.

import { SILENT } from '../../core/context.js';
import { AssayError, atKey } from '../../core/errors.js';
import { nameQuoter } from '../../core/sql.js';
import { cellAt, numberColumn, type Table, tableOf, textColumn } from '../../core/table/table.js';
import { sourcesOf } from '../../diagnostics/leakage/prep-trial.js';
import type { RunContext } from '../../experiment/engine.js';
import { loadScorer } from '../../model/predict/scorer.js';
import { dayNumber, dayText } from '../../prep/events/days.js';
import { GONE, NOT_YET } from '../../prep/events/moves.js';
import { runPrep } from '../../prep/run.js';
import type { Move } from '../../report/moves.js';
import { type ClusteringBody, clusteringModel } from './model.js';
import type { TagMoves } from './result.js';

async function tagsAsOf(
  run: RunContext,
  body: ClusteringBody,
  id: string[],
  asOf: string,
): Promise<Map<string, string>> {
  const { session, experiment } = run;
  const context = { ...SILENT, session, timezone: experiment.settings.timezone, replay: { asOf } };
  const { relation } = await runPrep(experiment.prep, sourcesOf(run), context);
  const score = await loadScorer(body, clusteringModel.traitsOf(body), experiment.registry);
  const quote = nameQuoter(session.dialect);
  const list = [
    ...body.columns.map(({ name }) => quote(name)),
    ...id.map((name, at) => `${quote(name)} AS assay_id${at}`),
  ];
  const tags = new Map<string, string>();
  for await (const { rowCount, columns } of session.stream(`SELECT ${list.join(', ')} FROM ${quote(relation.name)}`)) {
    const scores = score({ rowCount, columns: columns.slice(0, body.columns.length) }, SILENT).columns;
    const tag = scores.find(({ name }) => name === 'tag');
    const ids = columns.slice(body.columns.length);
    for (let row = 0; row < rowCount; row++) {
      const name = (tag && cellAt(tag, row)) ?? `cluster ${cellAt(scores[0], row)}`;
      tags.set(JSON.stringify(ids.map((column) => cellAt(column, row))), String(name));
    }
  }
  if (tags.size > 0) return tags;
  throw new AssayError('TOO_FEW_ROWS', `There is no customer as of ${asOf}.`, {
    path: ['moves'],
    hint: 'Give a later day.',
  });
}

/** Undefined unless the experiment asks for them. */
export async function tagMoves(
  run: RunContext,
  body: ClusteringBody,
  ids: readonly string[],
): Promise<TagMoves | undefined> {
  const days = run.experiment.settings.moves?.map((day) => dayText(dayNumber(day))).sort();
  if (!days) return undefined;
  const id = ids.filter((name) => name !== run.roles?.snapshots?.cutoff);
  if (id.length === 0 || days[0] === days[1]) {
    throw new AssayError('INVALID_EXPERIMENT', 'Moves need two different days, and an id that says who each row is.', {
      path: ['moves'],
    });
  }
  const tagsOn = (day: string): Promise<Map<string, string>> => atKey(['moves'], () => tagsAsOf(run, body, id, day));
  const [earlier, later] = [await tagsOn(days[0]), await tagsOn(days[1])];
  const moves = new Map<string, Move>();
  for (const customer of new Set([...earlier.keys(), ...later.keys()])) {
    const [from, to] = [earlier.get(customer) ?? NOT_YET, later.get(customer) ?? GONE];
    const key = `${from}\0${to}`;
    moves.set(key, { from, to, customers: (moves.get(key)?.customers ?? 0) + 1 });
  }
  const order = body.tags?.map(({ name }) => name) ?? [];
  return { days, order, moves: [...moves].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, move]) => move) };
}

export const movesTable = ({ moves }: TagMoves): Table =>
  tableOf([
    textColumn(
      'from_tag',
      moves.map(({ from }) => from),
    ),
    textColumn(
      'to_tag',
      moves.map(({ to }) => to),
    ),
    numberColumn(
      'customers',
      Float64Array.from(moves, ({ customers }) => customers),
    ),
  ]);
