import { listOf } from '../../core/errors.js';
import { countedPipelinesIn } from '../../core/stage/blend.js';
import type { Column, TextColumn } from '../../core/table/table.js';
import { isFreeText } from '../../core/table/terms.js';
import { builtInCheck, type FittedRun } from '../check.js';

const MIN_ROWS = 100;

/** The input columns that some stage searches for terms. */
function searchedColumns({ run, body }: FittedRun): string[] {
  const operations = countedPipelinesIn(body.pipeline)
    .flatMap(({ stages }) => stages)
    .flatMap(({ type, state }) => run.experiment.registry.saved('feature', type).operations?.(state) ?? []);
  return operations.flatMap((one) => (one.kind === 'terms' ? one.columns.map(({ name }) => name) : []));
}

const seldomRepeats = (column: Column, rowCount: number): column is TextColumn =>
  column.kind === 'text' &&
  rowCount >= MIN_ROWS &&
  column.levels.length > rowCount / (isFreeText(column.levels) ? 5 : 2);

export const unusedText = builtInCheck({
  type: 'unused-text',
  summary: 'Names the text columns that teach the model nothing, because their values seldom repeat.',
  phase: 'fitted',
  findings: {
    'data.unused-text': {
      severity: 'warning',
      meaning: 'A column holds free text. The model treats each whole text as a category, and so ignores its words.',
      hint: 'Put the stage `text` in `features`, or use `model: auto`.',
    },
    'data.id-like-text': {
      severity: 'warning',
      meaning: 'Most values of a text column are different, as ids are, so the model cannot learn from it.',
      hint: 'Add it to `id` or `ignore`. If it holds amounts, declare its type. If it holds words, use the stage `text`.',
    },
  },
  async run(subject) {
    const { body, final, sample } = subject;
    if (!body.columns.some(({ type }) => type === 'text')) return undefined;
    const { columns, rowCount } = (await sample(final.rows)).data.features;
    const searched = searchedColumns(subject);
    const unused = columns
      .filter((column) => seldomRepeats(column, rowCount))
      .filter(({ name }) => !searched.includes(name) && body.columns.some((column) => column.name === name));
    const [free, idLike] = [true, false].map((isFree) =>
      unused.filter(({ levels }) => isFreeText(levels) === isFree).map(({ name }) => name),
    );
    const findings = [
      {
        code: 'data.unused-text' as const,
        message: `The words of ${listOf(free)} are left out, because each whole text is treated as a category. To use them, put the stage text in features, or use "model: auto".`,
        columns: free,
      },
      {
        code: 'data.id-like-text' as const,
        message: `Most values of ${listOf(idLike)} are different text, like ids, so the model cannot learn from them. Add them to id or ignore. If they are amounts, declare the type. If they are words, use the stage text.`,
        columns: idLike,
      },
    ];
    return { findings: findings.filter((finding) => finding.columns.length > 0) };
  },
});
