// Columns that a run could have used, each with the stage that would.

import { listOf } from '../../core/errors.js';
import { pipelinesIn } from '../../core/stage/blend.js';
import { isTime } from '../../core/table/columns.js';
import type { TextColumn } from '../../core/table/table.js';
import { isFreeText } from '../../core/table/terms.js';
import type { RunContext } from '../../experiment/engine.js';
import type { RowSet } from '../../experiment/row-set.js';
import type { RowBody } from '../../model/file/data.js';
import { featuresOf, type SupervisedColumns } from './columns.js';

/** Names the dates that the model does not read, and gives a line for the report's steps. */
export function noteDatesLeftOut(
  { experiment, context }: RunContext,
  { features }: SupervisedColumns,
  body: RowBody,
): string[] {
  const dates = features.filter((column) => isTime(column.type) && !body.columns.includes(column));
  if (dates.length === 0) return [];
  const names = listOf(dates.map(({ name }) => name));
  const listed = featuresOf(experiment);
  // An experiment that lists its features, or the dates to use, has made its choice.
  if (
    !listed.some(
      ({ stage, given }) => stage.type === 'date-parts' || (stage.type === 'vector-assembler' && given.columns),
    )
  ) {
    const [these, them] = dates.length > 1 ? [`The dates ${names} are`, 'them'] : [`The date ${names} is`, 'it'];
    context.warn(
      `${these} left out. To use ${them}, put date-parts first in features, or use "model: auto"; or add ${them} to ignore.`,
    );
  }
  return [`dates left out: ${names}`];
}

/** The input columns that some stage searches for terms. */
function searchedColumns({ experiment }: RunContext, { pipeline }: RowBody): string[] {
  const operations = pipelinesIn(pipeline)[0].stages.flatMap(
    ({ type, state }) => experiment.registry.saved('feature', type).operations?.(state) ?? [],
  );
  return operations.flatMap((one) => (one.kind === 'terms' ? one.columns.map(({ name }) => name) : []));
}

/** Names the text that the model reads, and can learn nothing from as its values seldom repeat. */
export async function warnOfUnusedText(run: RunContext, rows: RowSet, body: RowBody): Promise<void> {
  if (!body.columns.some(({ type }) => type === 'text')) return;
  const { columns, rowCount } = (await rows.sample()).data.features;
  const searched = searchedColumns(run, body);
  const unused = columns
    .filter(
      (column): column is TextColumn =>
        column.kind === 'text' &&
        rowCount >= 100 &&
        column.levels.length > rowCount / (isFreeText(column.levels) ? 5 : 2),
    )
    .filter(({ name }) => !searched.includes(name) && body.columns.some((column) => column.name === name));
  const namesOf = (isFree: boolean): string =>
    listOf(unused.filter(({ levels }) => isFreeText(levels) === isFree).map(({ name }) => name));
  if (namesOf(true)) {
    run.context.warn(
      `The words of ${namesOf(true)} are left out, as each text is taken for a category. To use them, put the stage text in features, or use "model: auto".`,
    );
  }
  if (namesOf(false)) {
    run.context.warn(
      `Most values of ${namesOf(false)} are different text, like ids, and teach a model nothing. Add them to id or ignore; for amounts, declare the type; for words, use the stage text.`,
    );
  }
}
