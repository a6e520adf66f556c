import type { GroupOptions } from '../fairness/groups.js';
import { leastRatio, unanimousRows } from '../fairness/impact.js';
import type { Metric } from '../metric.js';

/** The key `protected`, whatever the order and the letter case of its columns. */
const definitionOf = (columns: unknown): string =>
  Object.entries<GroupOptions>(Object(columns))
    .map(([name, { reference, edges }]) => JSON.stringify([name.toLowerCase(), reference?.toString(), edges]))
    .sort()
    .join();

export const impactRatio: Metric = {
  name: 'impactRatio',
  label: 'Impact ratio',
  meaning:
    "The lowest approval rate of any protected group, divided by that of its column's reference group. Under 0.8 fails the four-fifths rule.",
  tasks: ['classification'],
  better: 'higher',
  isShare: true,
  needsTwoClasses: true,
  isAddedToTables: true,
  needs: {
    what: 'a protected column',
    hint: 'Name one, as in "protected: [sex]".',
    keys: ['protected'],
    isMet: ({ settings }) => settings.protected !== undefined,
  },
  isWonBy: 'a model that approves everybody',
  conditions: ({ config }) => [[definitionOf(config.protected), 'a different `protected`']],
  of: ({ approvals }) => approvals && (leastRatio(approvals)?.value ?? null),
  trials: ({ approvals = [] }) => unanimousRows(approvals),
};
