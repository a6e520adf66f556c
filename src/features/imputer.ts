import { z } from 'zod';
import { commonFinding } from '../core/common-findings.js';
import { raise } from '../core/context.js';
import { listOf } from '../core/errors.js';
import { defineFeature } from '../core/stage/feature.js';
import { type Answers, after, type Summary, type TrainingColumn } from '../core/stage/summaries.js';
import { nameList } from '../core/validate.js';
import { chosenNumbers } from './columns.js';

const options = z.strictObject({
  columns: nameList.optional().describe('Default: every number column.'),
  strategy: z
    .enum(['median', 'mean', 'mode'])
    .default('median')
    .describe(
      'If there are two middle values, the median is the lower one, as in Spark. Categorical columns always take the mode.',
    ),
});

export interface ImputerState {
  columns: { name: string; fill: number }[];
}

const isNumber = (column: { kind: string }): boolean => column.kind === 'number';

type FillKind = 'mode' | 'moments' | 'quantiles';

function requestFor(
  { name: column, categories }: TrainingColumn,
  strategy: z.output<typeof options>['strategy'],
): Summary<FillKind> {
  if (categories || strategy === 'mode') return { kind: 'mode', column };
  return strategy === 'mean' ? { kind: 'moments', column } : { kind: 'quantiles', column, shares: [0.5] };
}

/** Undefined where no training row has a value. */
function fillOf(answer: Answers[FillKind]): number | undefined {
  if ('mean' in answer) return answer.count ? answer.mean : undefined;
  return 'values' in answer ? answer.values[0] : answer.value;
}

export const imputer = defineFeature({
  type: 'imputer',
  summary: 'Fills blanks with a value learned from the training rows.',
  options,

  plan(columns, { columns: names }) {
    chosenNumbers(columns, names, isNumber);
    return columns;
  },

  learn(rows, { columns: names, strategy }, context) {
    const chosen = chosenNumbers(rows.columns, names, isNumber);
    const asked = chosen.filter(({ indicatorOf }) => !indicatorOf);
    return after(rows.summarise(asked.map((column) => requestFor(column, strategy))), (answers): ImputerState => {
      const fills = new Map(asked.map((column, at) => [column, fillOf(answers[at])]));
      const empty = asked.filter((column) => fills.get(column) === undefined).map(({ name }) => name);
      if (empty.length)
        raise(
          context,
          commonFinding(
            'data.constant-column',
            `No training row has a value in ${listOf(empty)}, so 0 is used. Add it to ignore.`,
            { columns: empty, subject: 'imputer' },
          ),
        );
      return { columns: chosen.map((column) => ({ name: column.name, fill: fills.get(column) ?? 0 })) };
    });
  },

  operations: ({ columns }) => [{ kind: 'fill', columns: columns.map(({ name, fill }) => ({ name, value: fill })) }],
});
