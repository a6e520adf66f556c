import { promoteRun, promotions, rollBack } from '../library/promote.js';
import { plainText, renderTable } from '../report/terminal.js';
import { moment } from '../report/wording.js';
import type { Promotion } from '../runs/release/aliases.js';
import { sayChoice } from './chosen.js';
import { terminalListeners } from './findings.js';
import { type CommonFlags, print, printJson } from './output.js';

interface ChangeFlags extends CommonFlags {
  as?: string;
  by?: string;
  note?: string;
}

function printChange(change: Promotion, { json }: CommonFlags): void {
  if (json) printJson(change);
  else
    print(
      plainText(
        `${change.name} is ${change.action === 'rollback' ? 'back at ' : ''}run ${change.run}${change.runName ? `: ${change.runName}` : ''}`,
      ),
    );
}

export const promote = async (run: string, flags: ChangeFlags): Promise<void> =>
  printChange(await promoteRun(run, { ...flags, ...terminalListeners, ...sayChoice }), flags);

export const rollback = async (name: string, flags: ChangeFlags): Promise<void> =>
  printChange(await rollBack(name, { ...flags, ...terminalListeners }), flags);

export function history(name: string | undefined, flags: CommonFlags): void {
  const changes = promotions(name, flags);
  const rows = changes.map(({ name, action, run, runName = '', by, at, note = '' }) => [
    name,
    action,
    run,
    runName,
    by,
    moment(at),
    note,
  ]);
  if (flags.json) printJson({ changes });
  else
    print(
      rows.length
        ? renderTable(['name', 'change', 'run', 'run name', 'by', 'when', 'note'], rows)
        : 'Nothing is promoted.',
    );
}
