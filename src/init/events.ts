// An experiment that predicts from an order table who buys again, who does not, or what each spends.
import { SILENT } from '../core/context.js';
import { AssayError, counted } from '../core/errors.js';
import { dayText } from '../prep/events/days.js';
import { readEvents } from '../prep/events/event-table.js';
import { StageInput } from '../prep/stage-input.js';
import { type Draft, inline, sqlName, sqlText } from './draft.js';
import { needed } from './guess.js';
import type { OrderFlags } from './orders/columns.js';
import { type OrderTable, otherCustomerHint, readOrders } from './orders/table.js';
import type { Profile } from './profile.js';
import { strayFindings } from './stray-days.js';

const TASKS = {
  'repeat-purchase': { label: 'buys', value: () => 'count(*) > 0', question: 'who buys again', isAmount: false },
  churn: { label: 'churns', value: () => 'count(*) = 0', question: 'who buys nothing', isAmount: false },
  spend: {
    label: 'spend',
    value: (amount: string) => `sum(${amount})`,
    question: 'what each customer spends',
    isAmount: true,
  },
};
export type EventTask = keyof typeof TASKS;

const LABEL_WINDOWS = [90, 60, 30, 14, 6];
/** The data should span four label windows: history, training cut-offs (which inner folds need), a gap, and the test. */
const WINDOWS_WANTED = 4;
const MAX_CUTOFFS = 16;
/** Shallow trees with a low learning rate are safe here. The gap leaves few rows for early stopping, and the labels are noisy. */
const TREES = 'type: gbt, maxDepth: 3, maxIter: 100, stepSize: 0.05';

/** Leaves out the columns that must not become features, by the shorter of the two lists. */
function selection({ fit, unfit }: OrderTable): string[] {
  if (unfit.length === 0) return [];
  const [list, which] =
    unfit.length < fit.length ? [`drop: ${inline(unfit)}`, 'these'] : [`columns: ${inline(fit)}`, 'the others'];
  return [`  - { type: select, ${list} } # ${which} may be filled in later, or are no features`];
}

export async function draftEvents(
  profile: Profile,
  task: EventTask,
  given: OrderFlags & { horizon?: number },
): Promise<Draft> {
  const { label, value, question, isAmount } = TASKS[task];
  const { session, relation, columns } = profile;
  const orders = await readOrders(profile, given);
  const { time, customer, amount, noRepeats } = orders;
  if (noRepeats) throw new AssayError('INVALID_DATA', noRepeats, { hint: otherCustomerHint(profile) });
  if (isAmount) needed(amount, 'amount', columns);
  const work = new StageInput('init', { ...SILENT, session, input: relation, tables: new Map(), timezone: 'UTC' });
  const events = await readEvents({ entity: customer.name, time: time.name }, work, 'rows');
  const { days = { first: 0, end: 0 } } = events;
  const span = days.end - days.first;
  const within = given.horizon ?? LABEL_WINDOWS.find((days) => WINDOWS_WANTED * days <= span) ?? 1;
  if (within < 1 || span <= 2 * within) {
    throw new AssayError(
      'TOO_FEW_ROWS',
      `The orders span ${counted(span, 'day')}, too few to look ${counted(within, 'day')} ahead.`,
      {
        hint: 'Training and testing each take one such window, after some history. Add older orders, or lower --horizon.',
      },
    );
  }
  const steps = [3, 2, 1].find((parts) => within % parts === 0) as number;
  const every = within / steps;
  const count = Math.min(Math.max(Math.floor((span - 2 * within) / every), steps) + 1, MAX_CUTOFFS);
  const last = dayText(days.end - within);
  return {
    task: isAmount ? 'regression' : 'classification',
    purpose: `Predicts ${question} in the next ${counted(within, 'day')}. Check that the columns are the right ones.`,
    lines: [
      'prep:',
      ...orders.prep,
      ...selection(orders),
      '  - type: snapshots',
      `    entity: ${inline(customer.name)}`,
      `    time: ${inline(time.name)}`,
      amount
        ? `    where: ${sqlText(`${sqlName(amount)} > 0`)} # a refund is no purchase`
        : '    # where: CONDITION # if some rows are no purchase',
      `    cutoffs: { last: ${last}, every: ${every}, count: ${count} } # the last whose label the data covers`,
      `    windows: [${[...new Set([every, within, 2 * within])].join(', ')}]`,
      '    # The usual features come from every column. Drop first any that is filled in later, such as a final status.',
      '    labels:',
      `      ${label}: { within: ${within}, value: ${sqlText(value(sqlName(amount ?? '')))} }`,
      `label: ${label}`,
      `split: { type: time, column: cutoff, from: ${last} } # trains on cut-offs ${counted(within, 'day')} or more before`,
      ...(isAmount
        ? [
            'limits: { min: 0 } # nobody spends less than nothing',
            'grid: # each value is a run of its own',
            '  model:',
            '    - { type: linear-regression, regParam: 0.01 } # unlike trees, it can follow the biggest spenders',
            `    - { ${TREES}, lossType: poisson } # a loss for amounts that are often 0`,
          ]
        : [`model: { ${TREES} } # or auto, which tries several`]),
    ],
    findings: [...orders.findings, ...strayFindings(events.days, time.name, 'The cut-offs follow the rest.')],
  };
}
